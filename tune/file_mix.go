package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/opponent"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/mix"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Up to fewChannels each get their own decision on the noise. The components of more, if they are
// images, get a brief search, with probes that come to about briefSamples.
const fewChannels, briefSamples = 16, 1 << 12

// planMix settles which kind of mix the file's channels may get. Colours that need nothing done
// before theirs are rotated at once, and their components are then the file's signals.
func (b *Batch) planMix(ctx context.Context, f *openFile) (err error) {
	s, saved := &b.settings, b.savedMix()
	hasErrors := slices.ContainsFunc(f.Signals, func(s dataio.Signal) bool { return s.Errors != nil })
	switch {
	case len(f.Signals) < 2 || s.Joint == Apart || s.Joint == AutoJoint && (saved.Kind == NoMix || hasErrors):
		return nil
	case hasErrors:
		return diag.SettingsErrorf("%s: channels with error bars cannot be denoised together: leave out --joint yes", f.Name())
	case f.IsColour() && saved.Kind != ComponentMix:
		return b.planColour(ctx, f)
	case s.Joint == AutoJoint && !b.choosesJoint() && saved.Kind != ComponentMix:
		return nil
	}
	var obstacle string
	switch {
	case f.data(0).Complex != nil:
		obstacle = "are complex"
	case b.channelSettings(f, 0).Deconvolution != nil:
		obstacle = "are deconvolved"
	case len(f.Signals) > mix.MostChannels:
		obstacle = fmt.Sprint("are more than ", mix.MostChannels)
	case f.data(0).Len() < mix.LeastSamples:
		obstacle = fmt.Sprint("have fewer samples than ", mix.LeastSamples)
	default:
		f.kind = ComponentMix
	}
	if obstacle != "" && s.Joint == Together {
		return diag.SettingsErrorf("%s: channels that %s cannot be denoised together: leave out --joint yes", f.Name(), obstacle)
	}
	return nil
}

// savedMix is zero unless a saved setting has one.
func (b *Batch) savedMix() Mix {
	if b.saved == nil || b.saved.Mix == nil {
		return Mix{}
	}
	return *b.saved.Mix
}

func (b *Batch) planColour(ctx context.Context, f *openFile) error {
	s := b.channelSettings(f, 0)
	planes := make([]Data, len(f.Signals))
	for c := range planes {
		planes[c] = f.data(c)
	}
	isPlain := s.Repairs == Repairs{} && b.savedMix().Kind != ColourMix
	if b.saved != nil && b.saved.Mix == nil && len(b.saved.Channels) == len(planes) {
		s = b.settings // the saved noise is that of the components
	} else if isPlain = isPlain && mix.HaveSameGaps(planes); isPlain && s.Sigma == 0 && s.Deconvolution == nil && (s.Noise == AutoNoise && b.measuresNoise() || b.choosesJoint()) &&
		s.Noise != JPEG && !model.ShowsJPEG(planes) {
		if err := b.measureChannels(ctx, f); err != nil {
			return err
		} else if b.choosesJoint() && !mix.SuitColours(noiseOf(f.measured)) {
			f.kind = ComponentMix
			return nil
		}
		isPlain = f.measured[0].data.Noise.Change() == nil
	}
	if f.kind = ColourMix; !isPlain || s.Noise == Poisson || s.Detector != nil {
		return nil
	}
	f.kind, f.measured, f.rotation = "", nil, mix.Rotate(planes)
	f.signals, f.names = f.rotation.Signals, opponent.Names[:]
	rotateCompanions(f.settings, func(s *Settings) **Data { return &s.Truth })
	rotateCompanions(f.settings, func(s *Settings) **Data { return &s.NoiseOnly })
	return nil
}

// measuresNoise is false for a λ in the data's units, which takes the noise to be white.
func (b *Batch) measuresNoise() bool {
	return b.saved == nil || b.saved.Recipe.LambdaOverSigma > 0 || b.saved.Recipe.TargetAlpha > 0
}

// rotateCompanions leaves a companion that is one for all the channels as it is.
func rotateCompanions(settings []Settings, field func(*Settings) **Data) {
	var planes []Data
	for c := range settings {
		if d := *field(&settings[c]); d != nil && len(d.Real) > 0 {
			planes = append(planes, *d)
		}
	}
	if len(planes) < len(settings) || &planes[0].Real[0] == &planes[1].Real[0] {
		return
	}
	for c, d := range mix.Rotate(planes).Signals {
		*field(&settings[c]) = &d
	}
}

// channelSettings returns those of one of the file's own channels, with what a saved setting says of repairs and noise.
func (b *Batch) channelSettings(f *openFile, c int) Settings {
	s := f.settings[c]
	if b.saved == nil {
		return s
	}
	r := f.recipe(b.saved, c).pinnedBy(&s)
	if b.saved.Mix == nil && len(b.saved.Channels) == len(f.Signals) && f.IsColour() { // its noise is a component's
		r.Noise, r.Detector = s.Noise, s.Detector
	}
	s.Repairs, s.Deconvolution, s.MaxReduction, s.Noise = r.Repairs, r.Deconvolution, r.MaxReduction, r.Noise
	if r.Noise == r.DetectedNoise {
		s.Noise = AutoNoise
	}
	if r.SigmaSource != SigmaFromData && s.NoiseOnly == nil {
		if s.Detector = r.Detector; r.Detector == nil {
			s.Sigma = r.Sigma
		}
	}
	return s
}

// measureChannels repairs the file's own channels, and measures their noise. Of many channels, and
// of colours, a few settle the model for all.
func (b *Batch) measureChannels(ctx context.Context, f *openFile) error {
	const examined = 8
	n := len(f.Signals)
	f.measured = make([]*tuner, n)
	measure := func(places []int, model NoiseModel) error {
		return parallel.For(ctx, b.settings.Workers, len(places), func(ctx context.Context, _, i int) (err error) {
			c := places[i]
			s := b.channelSettings(f, c)
			s.Deconvolution, s.Progress, s.Workers = nil, nil, max(1, parallel.Workers(s.Workers)/len(places))
			if like := s; model != AutoNoise && s.Noise == AutoNoise && s.Detector == nil && s.Sigma == 0 && s.NoiseOnly == nil {
				like.Noise = model
				if f.measured[c], err = newTuner(ctx, f.data(c), &like); err == nil {
					f.measured[c].Settings = &s // the model was found, not pinned
					return nil
				}
			}
			if f.measured[c], err = newTuner(ctx, f.data(c), &s); err != nil {
				return fmt.Errorf("%s: %w", f.label(c), err)
			}
			return nil
		})
	}
	var first, rest []int
	for c := range n {
		if n <= fewChannels || (c+1)*examined/n > c*examined/n {
			first = append(first, c)
		} else {
			rest = append(rest, c)
		}
	}
	if err := measure(first, AutoNoise); err != nil {
		return err
	}
	votes, common := map[NoiseModel]int{}, White
	for _, c := range first {
		kind := f.measured[c].data.Noise.Model()
		if votes[kind]++; votes[kind] > votes[common] {
			common = kind
		}
	}
	if n > fewChannels && common == White { // texture makes a few of many look coloured
		rest = append(rest, slices.DeleteFunc(first, func(c int) bool { return f.measured[c].data.Noise.Model() == White })...)
	} else if f.IsColour() && votes[Poisson] > 0 { // the colours are counts, or none is
		rest = slices.DeleteFunc(first, func(c int) bool { return (f.measured[c].data.Noise.Model() == Poisson) == (common == Poisson) })
	}
	if err := measure(rest, common); err != nil || !f.IsColour() {
		return err
	}
	return f.shareDetector(ctx)
}

// shareDetector gives colours that are counts the one detector that fits them all, if there is one.
func (f *openFile) shareDetector(ctx context.Context) error {
	detector := mix.CommonDetector(noiseOf(f.measured[:3]))
	for c := 0; c < 3 && detector != nil; c++ {
		own := f.measured[c].data
		nd, err := model.New(own.Input, own.Repairs, own.Workers)
		if err == nil {
			err = decide.Noise(ctx, nd, model.Request{Model: Poisson, Detector: detector})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.label(c), err)
		}
		nd.Noise.Source, f.measured[c].data = SigmaFromData, nd
	}
	return nil
}

func noiseOf(measured []*tuner) []*model.Data {
	channels := make([]*model.Data, len(measured))
	for c, t := range measured {
		channels[c] = t.data
	}
	return channels
}

// findMix returns nil if the file's signals are each denoised alone.
func (b *Batch) findMix(ctx context.Context, f *openFile, workers int) (*mix.Mix, error) {
	if f.kind == "" || b.compares {
		return nil, nil
	} else if f.measured == nil {
		if err := b.measureChannels(ctx, f); err != nil {
			return nil, err
		}
	}
	channels, saved := noiseOf(f.measured), b.savedMix()
	if f.kind == ColourMix {
		return mix.Colours(channels), nil
	}
	r := mix.Request{Forced: b.settings.Joint == Together, KeepsEvents: b.saved == nil && len(b.settings.Lambdas) == 0 || saved.KeepsEvents, Workers: workers}
	if saved.Kind == ComponentMix && len(b.saved.Channels) == len(channels) {
		r.Forced = true
		for c := range channels {
			if !slices.Contains(saved.Channels, c) {
				channels[c] = nil
			}
		}
	}
	return mix.Principal(ctx, channels, r)
}

// componentsOf returns the file as its components show it: each with its settings, and with its recipe if there is a saved one.
func (b *Batch) componentsOf(f *openFile, m *mix.Mix) (*openFile, error) {
	noiseOnly, err := m.NoiseOnly()
	if err != nil {
		return nil, err
	}
	view, own := &openFile{dividedFile: f.dividedFile}, b.channelSettings(f, m.Channels[0])
	for j, level := range m.Levels {
		data, err := m.Component(j)
		if err != nil {
			return nil, err
		}
		s := own
		s.Repairs, s.Detector, s.Truth, s.NoiseOnly, s.MapShapes = Repairs{}, nil, nil, nil, false
		if m.Kind != ColourMix || m.HasCounts() || level > 0 {
			s.Sigma = level
		}
		if noiseOnly != nil {
			s.Sigma, s.NoiseOnly = 0, &noiseOnly[j]
		}
		if m.IsWhite && (m.HasCounts() || m.Kind != ColourMix && noiseOnly == nil) {
			s.Noise = White
		} else if s.Noise == Poisson {
			s.Noise = AutoNoise
		}
		if m.Kind != ColourMix && len(m.Channels) > fewChannels && len(f.Shape()) > 1 {
			s.brief, s.Probes = true, cmp.Or(s.Probes, 1+briefSamples/data.Len())
		}
		// The components of series are few and cheap, and a blend gains them about 0.15 dB.
		s.Blend = s.Blend || m.Kind == ComponentMix && len(f.Shape()) == 1 && b.choosesJoint() && s.Method == SURE && data.Len() <= samples.ScreenLimit
		view.signals, view.names, view.settings = append(view.signals, data), append(view.names, m.Name(j)), append(view.settings, s)
		if b.saved != nil {
			view.recipes = append(view.recipes, b.saved.componentRecipe(m, j))
		}
	}
	return view, nil
}

// componentRecipe has the filter that was saved for component j, or else for the last or for all. Its noise is left to the settings.
func (saved *Saved) componentRecipe(m *mix.Mix, j int) Recipe {
	r := saved.Recipe
	switch {
	case saved.Mix != nil && saved.Mix.Kind == m.Kind && len(saved.Components) > 0:
		r = saved.Components[min(j, len(saved.Components)-1)]
	case saved.Mix == nil && m.Kind == ColourMix && j < len(saved.Channels):
		r = saved.Channels[j]
	}
	r.Repairs, r.NoiseTones, r.Detector, r.SigmaSource = Repairs{}, nil, nil, SigmaFromData
	if r.Noise == Poisson {
		r.Noise = AutoNoise
	}
	return r
}

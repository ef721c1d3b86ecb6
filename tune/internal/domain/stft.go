package domain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// stftDomain groups the coefficients of a spectrogram. Its K is frequency × time.
// It hands arrays on to framesDomain.
type stftDomain struct{}

// LongestFrame is the most that a search tries.
const LongestFrame = 8192

func (stftDomain) takes() []setting { return []setting{frameSetting, shiftSetting, wienerSetting} }

func (stftDomain) schema(f Filter) int {
	if f.TwoSided {
		return 2
	}
	return 1
}

func (d stftDomain) claims(f Filter, l *samples.Layout) bool {
	return f.has(d.takes()...) || inBlocks(f) ||
		l != nil && (len(f.K) == 0 && l.IsAudio() || len(f.K) == 2 && l.Rank() == 1 && !l.FitsSamples(f.K))
}

func (stftDomain) check(f Filter) error {
	if len(f.K) == 1 || len(f.K) > 2 && f.Frame > 0 { // without a frame, the data may be a volume
		return fmt.Errorf("in the STFT, K is frequency × time, such as 8x2, not %v", f.K)
	}
	return nil
}

func (stftDomain) complete(f Filter, l samples.Layout) (Filter, error) {
	if l.Rank() > 1 {
		return framesDomain{}.complete(f, l)
	}
	f.TwoSided = l.Parts == 2
	if len(f.K) == 0 {
		f.K = ogs.Shape{8, 2}
	}
	f.Frame = cmp.Or(f.Frame, l.DefaultFrame())
	return f, CheckFilter(f)
}

func (stftDomain) describe(f Filter) Description {
	frame := strconv.Itoa(f.Frame)
	return Description{
		Name: "STFT", Spectral: true, Axes: []Axis{{"bins", "frequency"}, {"frames", "time"}},
		Parameters: []Parameter{{"frame", frame, float64(f.Frame)}}, Options: []Option{{"frame", frame}},
	}
}

func (stftDomain) table(f Filter, l samples.Layout) tables.Spec {
	return f.tableOf(noise.Model{Kind: noiseKind(l), Frame: f.Frame})
}

func (stftDomain) seedK(l samples.Layout) (ogs.Shape, bool) {
	if l.Rank() > 1 {
		return framesDomain{}.seedK(l)
	}
	return ogs.Shape{4, 2}, l.Samples() >= 4*samples.ShortestFrame
}

// searchesFrames is false where K and λ are both given: they were meant for one
// frame length, the usual one if no other is named.
func (sp Space) searchesFrames() bool {
	return len(sp.Frames) == 0 && (len(sp.K) == 0 || !sp.HasLambdas)
}

func (sp Space) allowsFrame(frame int) bool {
	return frame >= samples.ShortestFrame && frame <= min(LongestFrame, sp.Samples()/2)
}

func (stftDomain) spread(sp Space, seeds []*Filter) []Filter {
	frames, usual := sp.Frames, 1<<int(math.Round(math.Log2(float64(seeds[0].Frame))))
	for _, f := range seeds {
		f.Wiener = sp.Wiener == nil || *sp.Wiener
		if sp.searchesFrames() {
			f.Frame = usual
		}
	}
	if sp.searchesFrames() && len(sp.K) == 0 { // a given K was meant for a frame near the usual one
		frames = slices.DeleteFunc([]int{usual / 16, usual / 4, usual * 4}, func(n int) bool { return !sp.allowsFrame(n) })
	}
	return withFrames(*seeds[len(seeds)-1], frames)
}

func withFrames(f Filter, frames []int) (filters []Filter) {
	for _, f.Frame = range frames {
		filters = append(filters, f)
	}
	return filters
}

// allowsK also keeps the margins of a long recording's blocks small.
func (stftDomain) allowsK(f Filter, l samples.Layout) bool {
	span := (f.K[1] - 1) * f.Frame / 2
	return f.K[0] <= min(32, f.Frame/2) && f.K[1] <= 16 && span <= l.Samples()/2 && (span <= 4096 || l.Samples() <= samples.WholeLimit)
}

func (stftDomain) steps(sp Space, f Filter, up, fine bool) []Filter {
	if f.Frame /= 2; up {
		f.Frame *= 4
	}
	if !sp.searchesFrames() || !sp.allowsFrame(f.Frame) {
		return nil
	}
	if len(sp.K) > 0 || fine {
		return []Filter{f}
	}
	samePatch := f // of the time-frequency plane
	samePatch.K = ogs.Shape{stepLength(f.K[0], up, false), stepLength(f.K[1], !up, false)}
	return []Filter{f, samePatch}
}

func (stftDomain) alternatives(sp Space, f Filter) []Filter {
	others := withFrames(f, sp.Frames)
	if f.Wiener = !f.Wiener; sp.Wiener == nil {
		others = append(others, f)
	}
	return others
}

// polished averages two alignments of the frames. A caller who gives the frame or K
// gets the plain STFT that the paper describes.
func (stftDomain) polished(sp Space, f Filter) (Filter, bool) {
	if sp.Shifts != 0 || len(sp.Frames) > 0 || len(sp.K) > 0 {
		return f, false
	}
	f.Shifts = 2
	return f, true
}

func (stftDomain) transform(f Filter, _ samples.Layout) (Transform, error) {
	if f.TwoSided {
		return blockFrames{f, ogs.Shape{f.Frame}}, nil
	}
	t, err := stft.New(f.Frame)
	return shiftedSTFT{f, t}, err
}

// shiftedSTFT is the STFT at each of a filter's alignments.
type shiftedSTFT struct {
	Filter
	stft *stft.Transform
}

func (t shiftedSTFT) Margins() Margins {
	return Margins{Halo: (t.Iterations*(t.K[1]-1) + 4) * t.stft.Hop(), Align: t.stft.Hop()}
}

type spectrograms struct {
	shiftedSTFT
	shifts []spectrogram
}

type spectrogram struct {
	delay int
	coef  []complex128
	power []float64 // whitened
	// memory holds coef, and a frame either side.
	memory []complex128
}

func (t shiftedSTFT) Analyze(x Excerpt, spare Analysis, w *Workspace) Analysis {
	a := recycled[spectrograms](spare)
	a.shiftedSTFT = t
	for len(a.shifts) < t.Shifts {
		a.shifts = append(a.shifts, spectrogram{})
	}
	hop, bins := t.stft.Hop(), t.stft.Bins()
	for shift := range t.Shifts {
		g := &a.shifts[shift]
		g.delay = shift * hop / t.Shifts
		// The wave spans the frames that hold x, which are all of its own but the outer two.
		frames := t.stft.Frames(g.delay + len(x.Values))
		w.wave = x.continued(w.wave, hop+g.delay, (frames+1)*hop)
		g.memory = t.stft.Forward(g.memory, w.wave)
		g.coef = g.memory[bins:][:frames*bins]
		g.power = numeric.Reuse(g.power, len(g.coef))
		for i, c := range g.coef {
			g.power[i] = real(c)*real(c) + imag(c)*imag(c)
		}
		if x.Noise.Levels != nil {
			for frame, variance := range x.Noise.Levels.OfBlocks([]int{t.Frame}, []int{g.delay}, []int{frames}) {
				floats.Scale(1/variance, g.power[frame*bins:][:bins])
			}
		}
		if x.Noise.isWhite() {
			continue
		}
		level := make([]float64, bins)
		for frame := range frames {
			if x.Noise.Varies || frame == 0 {
				x.Noise.PowerAt(level, frame*hop-g.delay)
			}
			floats.Div(g.power[frame*bins:][:bins], level)
		}
	}
	return a
}

func (a *spectrograms) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	bins := a.stft.Bins()
	return a.synthesize(dst, w, func(_ int, g spectrogram) ([]float64, error) {
		// Coefficients are stored frame by frame.
		return a.gain(g.power, ogs.Shape{len(g.power) / bins, bins}, ogs.Shape{a.K[1], a.K[0]}, lambda, sigma, w)
	})
}

// synthesize averages the shifts, each under its own gains.
func (a *spectrograms) synthesize(dst []float64, w *Workspace, gains func(shift int, g spectrogram) ([]float64, error)) error {
	for shift, g := range a.shifts[:a.Shifts] {
		gain, err := gains(shift, g)
		if err != nil {
			return err
		}
		if shift == 0 {
			a.stft.InverseWithGain(dst, g.coef, gain, len(dst))
			continue
		}
		w.wave = a.stft.InverseWithGain(w.wave, g.coef, gain, g.delay+len(dst))
		floats.Add(dst, w.wave[g.delay:])
	}
	if a.Shifts > 1 {
		floats.Scale(1/float64(a.Shifts), dst)
	}
	return nil
}

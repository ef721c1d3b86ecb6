package tune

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
)

// stftDomain groups the coefficients of a spectrogram. Its K is frequency × time.
// It hands arrays on to framesDomain.
type stftDomain struct{}

// The frames that a search tries.
const shortestFrame, longestFrame = 16, 8192

func (stftDomain) claims(f Filter, l *layout) bool {
	return f.Frame > 0 || f.inBlocks() || f.Shifts > 1 || f.Wiener ||
		l != nil && (len(f.K) == 0 && l.isAudio() || len(f.K) == 2 && l.rank() == 1 && !l.fitsSamples(f.K))
}

func (stftDomain) check(f Filter) error {
	if len(f.K) == 1 || len(f.K) > 2 && f.Frame > 0 { // without a frame, the data may be a volume
		return fmt.Errorf("in the STFT, K is frequency × time, such as 8x2, not %v", f.K)
	}
	return nil
}

func (stftDomain) complete(f Filter, l layout) (Filter, error) {
	if l.rank() > 1 {
		return framesDomain{}.complete(f, l)
	}
	f.TwoSided = l.parts == 2
	if len(f.K) == 0 {
		f.K = ogs.Shape{8, 2}
	}
	f.Frame = cmp.Or(f.Frame, l.defaultFrame())
	return f, f.check()
}

func (l layout) defaultFrame() int {
	if l.isAudio() {
		return stft.SmoothLength(int(min(math.Round(numeric.AudioFrame*l.rate), stft.MaxFrame)))
	}
	frame := 512
	for frame > shortestFrame && frame > l.samples()/8 {
		frame /= 2
	}
	return frame
}

func (stftDomain) describe(f Filter) Description {
	frame := strconv.Itoa(f.Frame)
	return Description{
		Name: "STFT", Spectral: true, Axes: []Axis{{"bins", "frequency"}, {"frames", "time"}},
		Parameters: []Parameter{{"frame", frame, float64(f.Frame)}}, Options: []Option{{"frame", frame}},
	}
}

func (stftDomain) table(f Filter, l layout) tables.Spec {
	return f.tableOf(noise.Model{Kind: l.noiseKind(), Frame: f.Frame})
}

func (stftDomain) seedK(l layout) (ogs.Shape, bool) {
	if l.rank() > 1 {
		return framesDomain{}.seedK(l)
	}
	return ogs.Shape{4, 2}, l.samples() >= 4*shortestFrame
}

// searchesFrames is false where K and λ are both given: they were meant for one
// frame length, the usual one if no other is named.
func (sp searchSpace) searchesFrames() bool {
	return len(sp.Frames) == 0 && (len(sp.K) == 0 || len(sp.Lambdas) == 0)
}

func (sp searchSpace) allowsFrame(frame int) bool {
	return frame >= shortestFrame && frame <= min(longestFrame, sp.samples()/2)
}

func (stftDomain) spread(sp searchSpace, seeds []*Filter) []Filter {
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
func (stftDomain) allowsK(f Filter, l layout) bool {
	span := (f.K[1] - 1) * f.Frame / 2
	return f.K[0] <= min(32, f.Frame/2) && f.K[1] <= 16 && span <= l.samples()/2 && (span <= 4096 || l.samples() <= wholeLimit)
}

func (stftDomain) steps(sp searchSpace, f Filter, up, fine bool) []Filter {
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

func (stftDomain) alternatives(sp searchSpace, f Filter) []Filter {
	others := withFrames(f, sp.Frames)
	if f.Wiener = !f.Wiener; sp.Wiener == nil {
		others = append(others, f)
	}
	return others
}

// polished averages two alignments of the frames. A caller who gives the frame or K
// gets the plain STFT that the paper describes.
func (stftDomain) polished(sp searchSpace, f Filter) (Filter, bool) {
	if sp.Shifts != 0 || len(sp.Frames) > 0 || len(sp.K) > 0 {
		return f, false
	}
	f.Shifts = 2
	return f, true
}

func (stftDomain) transform(f Filter, _ layout) (transform, error) {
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

func (t shiftedSTFT) margins() margins {
	return margins{halo: (t.Iterations*(t.K[1]-1) + 4) * t.stft.Hop(), align: t.stft.Hop()}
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

func (t shiftedSTFT) analyze(x excerpt, spare analysis, w *workspace) analysis {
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
		frames := t.stft.Frames(g.delay + len(x.values))
		w.wave = x.continued(w.wave, hop+g.delay, (frames+1)*hop)
		g.memory = t.stft.Forward(g.memory, w.wave)
		g.coef = g.memory[bins:][:frames*bins]
		g.power = numeric.Reuse(g.power, len(g.coef))
		for i, c := range g.coef {
			g.power[i] = real(c)*real(c) + imag(c)*imag(c)
		}
		if x.noise.isWhite() {
			continue
		}
		level := make([]float64, bins)
		for frame := range frames {
			if x.noise.varies || frame == 0 {
				x.noise.powerAt(level, frame*hop-g.delay)
			}
			floats.Div(g.power[frame*bins:][:bins], level)
		}
	}
	return a
}

func (a *spectrograms) shrink(dst []float64, lambda, sigma float64, w *workspace) error {
	bins := a.stft.Bins()
	return a.synthesize(dst, w, func(_ int, g spectrogram) ([]float64, error) {
		// Coefficients are stored frame by frame.
		return a.gain(g.power, ogs.Shape{len(g.power) / bins, bins}, ogs.Shape{a.K[1], a.K[0]}, lambda, sigma, w)
	})
}

// synthesize averages the shifts, each under its own gains.
func (a *spectrograms) synthesize(dst []float64, w *workspace, gains func(shift int, g spectrogram) ([]float64, error)) error {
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

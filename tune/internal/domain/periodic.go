package domain

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// periodicDomain joins patches of a spectrogram that lie one period apart into a
// group, after He, Ding, Zi and Selesnick. Its K is frequency × time × periods.
// Frames are short, and forgive a period that is not whole or that wanders.
type periodicDomain struct{ stftDomain }

// The periods, in samples, that groups can have.
const shortestPeriod, longestPeriod = 4, 1 << 20

func (d periodicDomain) takes() []setting { return append(d.stftDomain.takes(), periodSetting) }

func (periodicDomain) schema(Filter) int { return 2 }

func (periodicDomain) claims(f Filter, _ *samples.Layout) bool { return f.has(periodSetting) }

func (periodicDomain) check(f Filter) error {
	switch {
	case len(f.K) != 0 && len(f.K) != 3:
		return fmt.Errorf("with a period, K is frequency × time × periods, such as 2x1x8, not %v", f.K)
	case f.Period != 0 && f.Period != AutoPeriod && !(f.Period >= shortestPeriod && f.Period <= longestPeriod):
		return fmt.Errorf("a period must be from %d to %d samples, not %g", shortestPeriod, longestPeriod, f.Period)
	}
	return nil
}

func (periodicDomain) complete(f Filter, l samples.Layout) (Filter, error) {
	switch {
	case !l.IsSeries():
		return f, diag.SettingsErrorf("periodic groups need real data of rank 1, and these are %s", l.Describe())
	case f.Period <= 0:
		return f, diag.SettingsErrorf("periodic groups need a period")
	case 2*f.Period > float64(l.Samples()):
		return f, diag.SettingsErrorf("a period of %g samples does not repeat in the data's %d", f.Period, l.Samples())
	case float64(f.Frame) > f.Period:
		return f, diag.SettingsErrorf("a frame of %d samples is longer than the period of %g", f.Frame, f.Period)
	}
	if len(f.K) == 0 {
		f.K = ogs.Shape{2, 1, 8}
	}
	f.Frame = cmp.Or(f.Frame, max(shortestPeriod, min(1<<int(math.Log2(f.Period/4)), LongestFrame)))
	return f, CheckFilter(f)
}

func (d periodicDomain) describe(f Filter) Description {
	plain := d.stftDomain.describe(f)
	period := strconv.FormatFloat(f.Period, 'g', -1, 64)
	return Description{
		Name: "periodic STFT", Spectral: true, Axes: append(plain.Axes, Axis{"repeats", "periods"}),
		Parameters: append(plain.Parameters, Parameter{"period", period, f.Period}), Options: append(plain.Options, Option{"period", period}),
	}
}

func (periodicDomain) table(f Filter, _ samples.Layout) tables.Spec {
	return f.tableOf(noise.Model{Frame: f.Frame, Periodic: true})
}

func (periodicDomain) seedK(samples.Layout) (ogs.Shape, bool) { return ogs.Shape{2, 1, 8}, false }

func (d periodicDomain) spread(sp Space, seeds []*Filter) []Filter {
	for _, f := range seeds {
		f.Wiener = sp.Wiener == nil || *sp.Wiener
	}
	f := *seeds[len(seeds)-1]
	if !sp.searchesFrames() {
		return d.alternatives(sp, f)
	}
	return d.within(withFrames(f, []int{f.Frame / 8, f.Frame / 2}))
}

// within keeps the filters whose frames suit their period.
func (periodicDomain) within(filters []Filter) (kept []Filter) {
	for _, f := range filters {
		if f.Frame >= shortestPeriod && float64(f.Frame) <= min(f.Period, LongestFrame) {
			kept = append(kept, f)
		}
	}
	return kept
}

// allowsK also keeps the margins of a long recording's blocks small.
func (periodicDomain) allowsK(f Filter, l samples.Layout) bool {
	span := float64(f.K[2]-1) * f.Period
	return f.K[0] <= min(16, f.Frame/2) && float64(f.K[1]*f.Frame/2) <= f.Period && f.K[1] <= 8 && f.K[2] <= 32 &&
		span <= float64(l.Samples()/2) && (span <= samples.TileSize || l.Samples() <= samples.WholeLimit)
}

func (d periodicDomain) steps(sp Space, f Filter, up, _ bool) []Filter {
	if !sp.searchesFrames() {
		return nil
	} else if up {
		return d.within(withFrames(f, []int{2 * f.Frame}))
	}
	return d.within(withFrames(f, []int{f.Frame / 2}))
}

func (d periodicDomain) alternatives(sp Space, f Filter) []Filter {
	return d.within(d.stftDomain.alternatives(sp, f))
}

func (periodicDomain) transform(f Filter, _ samples.Layout) (Transform, error) {
	t, err := stft.New(f.Frame)
	if err != nil {
		return nil, err
	}
	// As a ratio of whole numbers the period is right to 0.1 %, and the rows fall
	// alike in every block that starts at a multiple of so many frames.
	perPeriod := f.Period / float64(t.Hop())
	periods := int(math.Ceil(512 / perPeriod))
	return foldedSTFT{shiftedSTFT{f, t}, int(math.Round(perPeriod * float64(periods))), periods}, nil
}

// foldedSTFT cuts the spectrogram into rows of one period. So many frames make so many periods.
type foldedSTFT struct {
	shiftedSTFT
	frames, periods int
}

func (t foldedSTFT) rowStart(row int) int { return (row*t.frames + t.periods/2) / t.periods }

// columns is the length of a row. It reaches into the rows on either side, so that
// a group may lie across the cut.
func (t foldedSTFT) columns() int { return (t.frames+t.periods-1)/t.periods + 2*(t.K[1]-1) }

func (t foldedSTFT) Margins() Margins {
	rows := t.Iterations*(t.K[2]-1) + 3
	return Margins{Halo: (t.rowStart(rows) + 2*t.K[1] + 4) * t.stft.Hop(), Align: t.frames * t.stft.Hop()}
}

type foldedSpectrograms struct {
	foldedSTFT
	*spectrograms
	// folded holds the power of each shift as column × bin × row.
	folded [][]float64
}

func (t foldedSTFT) Analyze(x Excerpt, spare Analysis, w *Workspace) Analysis {
	a := recycled[foldedSpectrograms](spare)
	if a.spectrograms == nil {
		a.spectrograms = new(spectrograms)
	}
	a.foldedSTFT, a.spectrograms = t, t.shiftedSTFT.Analyze(x, a.spectrograms, w).(*spectrograms)
	for shift, g := range a.shifts[:t.Shifts] {
		if shift == len(a.folded) {
			a.folded = append(a.folded, nil)
		}
		bins, shape := t.stft.Bins(), t.shape(g)
		folded := numeric.Reuse(a.folded[shift], shape.Size())
		clear(folded)
		for row := range shape[2] {
			first := t.rowStart(row) - (t.K[1] - 1)
			for frame := max(0, first); frame < min(first+shape[0], len(g.power)/bins); frame++ {
				for bin, power := range g.power[frame*bins:][:bins] {
					folded[((frame-first)*bins+bin)*shape[2]+row] = power
				}
			}
		}
		a.folded[shift] = folded
	}
	return a
}

func (t foldedSTFT) shape(g spectrogram) ogs.Shape {
	bins := t.stft.Bins()
	return ogs.Shape{t.columns(), bins, len(g.power)/bins*t.periods/t.frames + 1}
}

func (a *foldedSpectrograms) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	t := a.foldedSTFT
	return a.synthesize(dst, w, func(shift int, g spectrogram) ([]float64, error) {
		bins, shape := t.stft.Bins(), t.shape(g)
		folded, err := t.gain(a.folded[shift], shape, ogs.Shape{t.K[1], t.K[0], t.K[2]}, lambda, sigma, w)
		if err != nil {
			return nil, err
		}
		w.unfolded = numeric.Reuse(w.unfolded, len(g.power))
		for row := range shape[2] {
			first := t.rowStart(row) - (t.K[1] - 1)
			for frame := t.rowStart(row); frame < min(t.rowStart(row+1), len(g.power)/bins); frame++ {
				for bin := range bins {
					w.unfolded[frame*bins+bin] = folded[((frame-first)*bins+bin)*shape[2]+row]
				}
			}
		}
		return w.unfolded, nil
	})
}

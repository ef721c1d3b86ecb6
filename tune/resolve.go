package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
)

// resolve fills in f's defaults for data of this layout, and checks that it suits them.
func (l layout) resolve(f Filter) (Filter, error) {
	f = f.clone()
	if f.Domain == AutoDomain {
		f.Domain = Signal
		if f.needsSTFT() || len(f.K) == 0 && l.isAudio() || len(f.K) == 2 && l.hasSTFT() && !l.fitsSamples(f.K) {
			f.Domain = STFT
		}
	}
	f.Iterations = cmp.Or(f.Iterations, ogs.DefaultIterations)
	f.Beta = cmp.Or(f.Beta, new(1.0))
	f.Shifts = max(f.Shifts, 1)
	if f.Domain == STFT {
		if !l.hasSTFT() {
			return f, settingsErrorf("the STFT needs real data of rank 1, and these are %s", l.describe())
		}
		if len(f.K) == 0 {
			f.K = ogs.Shape{8, 2}
		}
		f.Frame = cmp.Or(f.Frame, l.defaultFrame())
		return f, f.check()
	}
	if len(f.K) == 0 {
		f.K = []ogs.Shape{{5}, {3, 3}, {3, 3, 3}}[l.rank()-1]
	}
	if len(f.K) != l.rank() {
		if !l.fitsSamples(f.K) {
			return f, settingsErrorf("K = %v has rank %d, but the data are %s", f.K, len(f.K), l.describe())
		}
		f.K = l.squeeze(f.K)
	}
	return f, nil
}

// fitsSamples reports whether k is a group shape for the samples themselves. It
// may have an axis of length 1 wherever the data were given one.
func (l layout) fitsSamples(k ogs.Shape) bool {
	return len(k) == l.rank() || len(k) == len(l.given) && l.squeeze(k).Size() == k.Size()
}

func (l layout) squeeze(k ogs.Shape) ogs.Shape {
	var kept ogs.Shape
	for axis, n := range l.given {
		if n > 1 {
			kept = append(kept, k[axis])
		}
	}
	return kept
}

func (l layout) describe() string {
	return []string{"real", "complex"}[l.parts-1] + " of shape " + l.shape.String()
}

func (l layout) defaultFrame() int {
	if l.isAudio() {
		return stft.SmoothLength(int(min(math.Round(0.032*l.rate), stft.MaxFrame)))
	}
	frame := 512
	for frame > shortestFrame && frame > l.samples()/8 {
		frame /= 2
	}
	return frame
}

// sameFilter reports whether two resolved filters differ in λ alone.
func sameFilter(a, b Filter) bool {
	return a.Domain == b.Domain && a.Frame == b.Frame && a.Shifts == b.Shifts && slices.Equal(a.K, b.K) &&
		a.Penalty == b.Penalty && *a.Beta == *b.Beta && a.Iterations == b.Iterations && a.Wiener == b.Wiener
}

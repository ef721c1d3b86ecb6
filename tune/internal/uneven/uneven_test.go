package uneven

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/wavelet"
)

func raggedLevels(shape ogs.Shape) *Levels {
	l := &Levels{Shape: shape, Variance: synth.White(shape.Size(), 1)}
	for i, v := range l.Variance {
		l.Variance[i] = math.Exp(v)
	}
	return l
}

// byImpulses adds up what each sample's noise brings to each coefficient.
func byImpulses(l *Levels, powers func(x []float64) []float64) (sum []float64) {
	for i, variance := range l.Variance {
		x := make([]float64, len(l.Variance))
		x[i] = math.Sqrt(variance)
		if sum == nil {
			sum = powers(x)
		} else {
			floats.Add(sum, powers(x))
		}
	}
	return sum
}

func TestBandsHaveTheVarianceThatImpulsesGive(t *testing.T) {
	for _, shape := range []ogs.Shape{{300}, {30, 34}} {
		l, levels := raggedLevels(shape), 6-2*len(shape)
		plan, err := wavelet.New("db2", shape, levels)
		if err != nil {
			t.Fatal(err)
		}
		for band, b := range plan.Bands() {
			want := byImpulses(l, func(x []float64) []float64 {
				c := plan.ForwardBand(nil, x, band, new(wavelet.Workspace))
				return floats.MulTo(c, c, c)
			})
			// Inside the edges, the two finest levels are exact, and the others binned.
			got, reach, tolerance := l.OfBand("db2", b), wavelet.Wavelet("db2").Reach(b.Level), 1e-9
			if b.Level > 2 {
				tolerance = math.Ln2
			}
			for i := range want {
				width := b.Shape[len(shape)-1]
				inside := i%width >= reach && i%width < width-reach && (len(shape) == 1 || i/width >= reach && i/width < shape[0])
				if inside && math.Abs(math.Log(got[i]/want[i])) > tolerance {
					t.Fatalf("%v, band %d: coefficient %d has the variance %g, not %g", shape, band, i, got[i], want[i])
				}
			}
		}
	}
}

func TestBlocksHaveTheVarianceThatImpulsesGive(t *testing.T) {
	l, frame, delay := raggedLevels(ogs.Shape{24, 9}), []int{8, 3}, []int{2, 0}
	g, err := stft.NewGrid(l.Shape, frame, delay)
	if err != nil {
		t.Fatal(err)
	}
	got := l.OfBlocks(frame, delay, g.Blocks())
	want := byImpulses(l, func(x []float64) (powers []float64) {
		for _, c := range g.Forward(nil, x)[:len(got)] {
			powers = append(powers, real(c)*real(c)+imag(c)*imag(c))
		}
		return powers
	})
	if inside := 2 * g.Blocks()[1]; !floats.EqualApprox(got[inside:3*inside], want[inside:3*inside], 1e-9) {
		t.Errorf("got %.3g, want %.3g", got, want)
	}
}

func TestSplineFollowsTrueTimeAndIgnoresWhatHasNoWeight(t *testing.T) {
	times := synth.Nights(400, 1)
	steps, weights, y := make([]float64, len(times)-1), slices.Repeat([]float64{1}, len(times)), make([]float64, len(times))
	for i, at := range times {
		if y[i] = 1e6 + math.Sin(at); i > 0 {
			steps[i-1] = 200 * (at - times[i-1])
		}
	}
	want := slices.Clone(y)
	y[100], weights[100] = -1e9, 0
	s, err := NewSpline(steps, weights, 100)
	if err != nil {
		t.Fatal(err)
	}
	if s.Smooth(y, 1); floats.Distance(y, want, math.Inf(1)) > 0.01 {
		t.Errorf("it strays by %g", floats.Distance(y, want, math.Inf(1)))
	}
}

func TestSplinePassesHalfOfAWaveOfTwoSpans(t *testing.T) {
	const n, span = 3000, 60
	y := synth.Drawn(n, func(i float64) float64 { return math.Sin(math.Pi * i / span) })
	s, err := NewSpline(nil, slices.Repeat([]float64{1}, n), span)
	if err != nil {
		t.Fatal(err)
	}
	if s.Smooth(y, 1); math.Abs(floats.Max(y[n/3:2*n/3])-0.5) > 0.1 {
		t.Errorf("it passes %g", floats.Max(y[n/3:2*n/3]))
	}
}

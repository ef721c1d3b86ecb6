package sure_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/sure"
)

// rootShrink is far from linear: it soft-thresholds the root of each count about its neighbours' mean root.
func rootShrink(dst, y []float64, lambda float64) error {
	for i := range y {
		mean := 0.0
		for k := -4; k <= 4; k++ {
			mean += math.Sqrt(max(0, y[(i+k+len(y))%len(y)])+0.375) / 9
		}
		gap := math.Sqrt(max(0, y[i])+0.375) - mean
		root := mean + math.Copysign(max(0, math.Abs(gap)-lambda), gap)
		dst[i] = root*root - 0.25
	}
	return nil
}

func drawCounts(n int, level float64, seed uint64) (y, x []float64) {
	source := rand.NewPCG(seed, 1)
	for i := range n {
		x = append(x, level*(1+0.9*math.Sin(float64(i)/20)))
		y = append(y, distuv.Poisson{Lambda: x[i], Src: source}.Rand())
	}
	return y, x
}

func countRisk(t *testing.T, p sure.Problem, s *sure.Settings) sure.Point {
	t.Helper()
	e, err := sure.NewEstimator(p, s)
	if err != nil {
		t.Fatal(err)
	}
	points, err := e.Curve(t.Context(), sure.Func(rootShrink), []float64{0.6})
	if err != nil {
		t.Fatal(err)
	}
	return points[0]
}

func TestCountProbesFindPURE(t *testing.T) {
	for _, level := range []float64{0.3, 3, 300} {
		y, _ := drawCounts(300, level, 1)
		f, less := make([]float64, len(y)), make([]float64, len(y))
		rootShrink(f, y, 0.6)
		want := 0.0
		for i, count := range y {
			fewer := slices.Clone(y)
			fewer[i]--
			rootShrink(less, fewer, 0.6)
			want += ((f[i]-count)*(f[i]-count) - count + 2*count*(f[i]-less[i])) / float64(len(y))
		}
		got := countRisk(t, sure.Problem{Y: y, Sigma: 7, Counts: &sure.Counts{Gain: 1}}, &sure.Settings{Probes: 1000}).MSE
		if math.Abs(got-want) > 0.03*level {
			t.Errorf("at %g counts the risk is %g, and PURE written out is %g", level, got, want)
		}
	}
}

func TestCountRiskIsUnbiasedAndCovered(t *testing.T) {
	const draws = 100
	for _, level := range []float64{0.1, 2, 1e4} {
		var errs []float64
		covered := 0
		for seed := range uint64(draws) {
			y, x := drawCounts(1000, level, seed)
			scale := make([]float64, len(y))
			for i := range y {
				scale[i] = float64(i / 250) // the first quarter holds no noise
				y[i], x[i] = y[i]*scale[i]/2, x[i]*scale[i]/2
			}
			p := countRisk(t, sure.Problem{Y: y, Truth: x, Sigma: 1, Counts: &sure.Counts{Gain: 0.5, Scale: scale}}, &sure.Settings{Seed: seed, Probes: 4})
			errs = append(errs, (p.MSE-p.TrueMSE)/p.StdError)
			if in := p.Interval(); in[0] <= p.TrueMSE && p.TrueMSE <= in[1] {
				covered++
			}
		}
		if mean, sd := stat.MeanStdDev(errs, nil); math.Abs(mean) > 0.4 || sd < 0.55 || covered < 90 {
			t.Errorf("at %g counts the error is %.2f ± %.2f standard errors, and %d of %d are covered", level, mean, sd, covered, draws)
		}
	}
}

func TestBadCountsAreRefused(t *testing.T) {
	y := []float64{1, 2}
	for name, p := range map[string]sure.Problem{
		"no gain":   {Y: y, Counts: &sure.Counts{}},
		"complex":   {Y: y, Complex: true, Counts: &sure.Counts{Gain: 1}},
		"scales":    {Y: y, Counts: &sure.Counts{Gain: 1, Scale: []float64{1}}},
		"no counts": {Y: []float64{0, 0}, Counts: &sure.Counts{Gain: 1}},
	} {
		p.Sigma = 1
		if _, err := sure.NewEstimator(p, nil); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

package noise_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

// hills returns n levels from a tenth of mean to 1.9 times it, above dark.
func hills(n int, mean, dark float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = dark + mean*(1+0.9*math.Sin(9*float64(i)/float64(n)))
	}
	return x
}

func TestUnstabilizeInvertsTheMean(t *testing.T) {
	d := noise.Detector{Gain: 2, Dark: 5}
	for _, counts := range []float64{0.02, 0.1, 1, 4, 30, 500} {
		var mean, square float64
		for k := range 1000 {
			z := []float64{d.Dark + d.Gain*float64(k)}
			d.Stabilize(z, 3)
			p := distuv.Poisson{Lambda: counts}.Prob(float64(k))
			mean, square = mean+p*z[0], square+p*z[0]*z[0]
		}
		if sd := math.Sqrt(square - mean*mean); counts >= 4 && math.Abs(sd/3-1) > 0.01 {
			t.Errorf("%g counts are stabilised to a level of %g, want 3", counts, sd)
		}
		level := []float64{mean}
		if d.Unstabilize(level, 3); math.Abs((level[0]-d.Dark)/d.Gain-counts) > min(0.025, 0.03*counts) {
			t.Errorf("%g counts come back as the level %g", counts, level[0])
		}
	}
}

func TestRecordHasTheDetectorsMoments(t *testing.T) {
	d := noise.Detector{Gain: 3, ReadNoise: 2, Dark: 10}
	y := slices.Repeat([]float64{16}, 40000)
	cut := slices.Clone(y)
	d.Record(1)(y)
	if mean, variance := stat.MeanVariance(y, nil); math.Abs(mean-16) > 0.1 || math.Abs(variance/22-1) > 0.03 {
		t.Errorf("mean %g and variance %g, want 16 and 22", mean, variance)
	}
	record := d.Record(1)
	record(cut[:77])
	if record(cut[77:]); !slices.Equal(cut, y) {
		t.Error("the counts depend on how the levels are cut")
	}
}

func TestFitDetectorFindsIt(t *testing.T) {
	for _, c := range []struct {
		d    noise.Detector
		mean float64
	}{
		{noise.Detector{Gain: 1}, 0.1}, {noise.Detector{Gain: 1}, 1e4}, {noise.Detector{Gain: 0.1}, 0.3},
		{noise.Detector{Gain: 2.5, ReadNoise: 10}, 100}, {noise.Detector{Gain: 2, ReadNoise: 3, Dark: 100}, 60},
	} {
		for _, shape := range [][]int{{13824}, {96, 144}, {24, 24, 24}} {
			y := hills(13824, c.mean, c.d.Dark)
			c.d.Record(3)(y)
			fit, err := noise.FitDetector(y, shape, nil, nil)
			if err != nil || !fit.Evident || (fit.RelativeError == 0) != (c.d.ReadNoise == 0) {
				t.Errorf("%+v at %g in %v: got %+v, %v", c.d, c.mean, shape, fit, err)
			}
			for _, level := range []float64{c.d.Dark + c.mean/2, c.d.Dark + 1.5*c.mean} {
				if ratio := fit.Variance(level) / c.d.Variance(level); math.Abs(ratio-1) > 0.12 {
					t.Errorf("%+v in %v: the variance at %g is off by a factor of %g", c.d, shape, level, ratio)
				}
			}
		}
	}
}

func TestOtherDataAreNotTakenForCounts(t *testing.T) {
	const n = 8192
	white := synth.White(n, 1)
	others := map[string]func(i int, level float64) float64{
		"whole, with the variance of their mean": func(i int, level float64) float64 { return math.Round(level + 10*white[i]) },
		"spikes on a flat level":                 func(i int, _ float64) float64 { return 10 + white[i] + 20*max(0, math.Floor(white[n-1-i]/2)) },
		"a regular trigger":                      func(i int, _ float64) float64 { return float64(max(0, 1-i%10) * (1 + i/4096)) },
		"clipped at zero":                        func(i int, level float64) float64 { return max(0, level-100+10*white[i]) },
		"texture that grows with the level": func(i int, level float64) float64 {
			return level + math.Sqrt(level)*floats.Sum(white[max(0, i-2):i+1])
		},
	}
	for name, at := range others {
		y := hills(n, 100, 0)
		for i, level := range y {
			y[i] = at(i, level)
		}
		if fit, _ := noise.FitDetector(y, nil, nil, nil); fit.Evident {
			t.Errorf("%s: taken for %+v", name, fit)
		}
	}
	for i, c := range synth.Cases(5) {
		if i%7 > 0 {
			continue
		}
		y, _, _ := c.Data()
		floats.AddConst(-floats.Min(y), y)
		if fit, _ := noise.FitDetector(y, nil, nil, nil); fit.Evident {
			t.Errorf("%v: taken for %+v", c, fit)
		}
	}
}

func TestFitDetectorChecksItsInput(t *testing.T) {
	if _, err := noise.FitDetector(noise.AddGaussian(nil, hills(1000, 10, -10), 1, 1), nil, nil, nil); !errors.Is(err, noise.ErrNotCounts) {
		t.Errorf("negative levels: got %v", err)
	}
	if _, err := noise.FitDetector([]float64{1, 2}, []int{3}, nil, nil); err == nil {
		t.Error("a wrong shape is accepted")
	}
	y := hills(4000, 400, 0)
	noise.Detector{Gain: 4}.Record(1)(y)
	if fit, _ := noise.FitDetector(y, nil, nil, &noise.Detector{Gain: 1}); fit.Gain != 1 || fit.Misfit < 1.5 {
		t.Errorf("a given gain of 1 for one of 4: got %+v", fit)
	}
}

package tune_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestNeitherAnOffsetNorTallPeaksMakeDataClean(t *testing.T) {
	peaks := synth.Standard("Bumps", 8192)
	for _, sigma := range []float64{0.7, 0.07} {
		var gains []float64
		for _, offset := range []float64{0, 5000 * sigma} {
			y := noise.AddGaussian(nil, peaks, sigma, 1)
			floats.AddConst(offset, y)
			r := mustTune(t, tune.Data{Real: y}, tune.Settings{Sigma: sigma, Domain: tune.Wavelet, K: []ogs.Shape{{2}}, Lambdas: []float64{1.5}, LambdasOverSigma: true})
			if r.Gain() == nil {
				t.Fatalf("σ = %g on %g: no gain is stated; %v", sigma, offset, r.Warnings)
			}
			if gains = append(gains, *r.Gain()); *r.Gain() < 4 || has(r.Diagnostics, tune.CodeAlreadyClean) {
				t.Errorf("σ = %g on %g: the gain is %.1f dB; %v", sigma, offset, *r.Gain(), r.Warnings)
			}
		}
		if math.Abs(gains[0]-gains[1]) > 0.25 {
			t.Errorf("σ = %g: an offset changes the gain from %.2f to %.2f dB", sigma, gains[0], gains[1])
		}
	}
}

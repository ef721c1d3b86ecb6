package tune_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

const photoSide = 96

func photo(values []float64) tune.Data {
	return tune.Data{Shape: ogs.Shape{photoSide, photoSide}, Real: values}
}

func oneWaveletFilter() tune.Settings {
	return tune.Settings{Wavelets: []wavelet.Wavelet{wavelet.Haar}, Levels: 3, K: []ogs.Shape{{2, 2}}, Baseline: tune.Offset, Probes: 1}
}

func gainOf(clean, noisy, output []float64) float64 {
	return synth.SNR(clean, output) - synth.SNR(clean, noisy)
}

// checkSavedAsSchema3 also applies what was saved.
func checkSavedAsSchema3(t *testing.T, r *tune.Result, data tune.Data) {
	t.Helper()
	var saved tune.Recipe
	if err := json.Unmarshal(encode(t, r), &saved); err != nil || saved.Schema != 3 {
		t.Fatalf("schema %d, %v", saved.Schema, err)
	}
	if !slices.Equal(applied(t, data, saved), values(t, r.Output())) {
		t.Error("the saved result gives other samples")
	}
}

func TestNoiseThatJPEGHasSmoothedIsRemoved(t *testing.T) {
	x := synth.Picture(photoSide, photoSide, 1)
	for sigma, least := range map[float64]float64{0: 0, 4: 1.5, 12: 3} {
		y := synth.ThroughJPEG(synth.Plus(x, sigma, synth.White(len(x), 1)), photoSide, 75)
		r := mustTune(t, photo(y), oneWaveletFilter())
		if gain := gainOf(x, y, values(t, r.Output())); r.Noise != tune.JPEG || gain < least || r.MSE <= 0 {
			t.Errorf("σ = %g is read as %v noise of %g; the gain is %.2f dB and the MSE %g", sigma, r.Noise, r.Sigma, gain, r.MSE)
		}
		if !r.MSEIsLowerBound || !has(r.Diagnostics, tune.CodeCompressed) {
			t.Errorf("σ = %g: the error is not marked: %v", sigma, r.Diagnostics)
		}
		checkSavedAsSchema3(t, r, photo(y))
	}
}

func TestWhatIsPinnedOfAJPEGsNoiseHolds(t *testing.T) {
	y := synth.ThroughJPEG(synth.Plus(synth.Picture(photoSide, photoSide, 1), 5, synth.White(photoSide*photoSide, 1)), photoSide, 75)
	if r, err := tune.MeasureNoise(t.Context(), photo(y), &tune.Settings{Noise: tune.White}); err != nil || r.Noise != tune.White {
		t.Errorf("%+v, %v", r, err)
	}
	s := oneWaveletFilter()
	s.Noise, s.Sigma = tune.JPEG, 6
	r := mustTune(t, photo(y), s)
	if r.Noise != tune.JPEG || r.Sigma != 6 || r.SigmaEstimated {
		t.Errorf("%v noise of %g", r.Noise, r.Sigma)
	}
	checkSavedAsSchema3(t, r, photo(y))
	if _, err := tune.Tune(t.Context(), tune.Data{Real: y}, &tune.Settings{Noise: tune.JPEG}); !errors.Is(err, tune.ErrSettings) {
		t.Errorf("a series as a JPEG: %v", err)
	}
}

func TestANightPictureDoesAsWellAsWhenToldSigma(t *testing.T) {
	const sigma = 30
	x := synth.Picture(photoSide, photoSide, 1)
	floats.Scale(0.2, x)
	y := synth.EightBit(synth.Plus(x, sigma, synth.White(len(x), 1)))
	s := oneWaveletFilter()
	blind := mustTune(t, photo(y), s)
	s.Sigma = sigma
	told := mustTune(t, photo(y), s)
	if behind := gainOf(x, values(t, blind.Output()), values(t, told.Output())); behind > 0.3 || math.Abs(blind.Sigma/sigma-1) > 0.07 {
		t.Errorf("σ is read as %g, which loses %.2f dB", blind.Sigma, behind)
	}
	if !blind.MSEIsLowerBound || !has(blind.Diagnostics, tune.CodeClipped) {
		t.Errorf("the error is not marked: %v", blind.Diagnostics)
	}
	checkSavedAsSchema3(t, blind, photo(y))
}

func TestWhatCannotBeRemovedFromAnArrayIsNamed(t *testing.T) {
	x, e, other := synth.Picture(photoSide, photoSide, 1), synth.White(photoSide*photoSide, 1), synth.White(photoSide*photoSide, 2)
	striped, magnitude := make([]float64, len(x)), make([]float64, len(x))
	for i, v := range x {
		striped[i] = v + 6*e[i] + 6*other[i/photoSide]
		magnitude[i] = math.Hypot(v*float64(min(1, i/(len(x)/3)))+8*e[i], 8*other[i])
	}
	for code, y := range map[tune.DiagnosticCode][]float64{tune.CodeStripes: striped, tune.CodeMagnitudeFloor: magnitude} {
		if r := mustTune(t, photo(y), oneWaveletFilter()); !r.MSEIsLowerBound || !has(r.Diagnostics, code) {
			t.Errorf("no %s in %v", code, r.Diagnostics)
		}
	}
}

func TestAZeroFilledSpectrumKeepsItsLines(t *testing.T) {
	const recorded, filled = 512, 2048
	spectrum := func(sigma float64, seed uint64) []float64 {
		z, e := make([]complex128, filled), synth.White(2*recorded, seed)
		for i := range recorded {
			at := float64(i)
			for _, line := range [][2]float64{{1, 0.21}, {0.4, 0.24}, {0.7, 0.62}} {
				z[i] += cmplx.Rect(line[0]*math.Exp(-at/70), 2*math.Pi*line[1]*at)
			}
			z[i] = (z[i] + complex(sigma*e[2*i], sigma*e[2*i+1])) * complex(math.Exp(-at/300), 0)
		}
		y := make([]float64, filled)
		for i, c := range fourier.NewCmplxFFT(filled).Coefficients(nil, z) {
			y[i] = real(c)
		}
		return y
	}
	x := spectrum(0, 0)
	for seed := range uint64(3) {
		y := spectrum(0.2, seed)
		r := mustTune(t, tune.Data{Real: y}, tune.Settings{})
		if gain := gainOf(x, y, values(t, r.Output())); gain < 7 || r.MSEInterval[1] > r.Sigma*r.Sigma {
			t.Errorf("draw %d: %v noise, a gain of %.1f dB, and an MSE of %g, within %g", seed, r.Noise, gain, r.MSE, r.MSEInterval)
		}
	}
}

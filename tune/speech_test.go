package tune_test

import (
	"fmt"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func recording(t *testing.T, name string) []float64 {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: real recordings")
	}
	array, err := dataio.Read(t.Context(), shareddata.Path(t, "data/"+name), dataio.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return array.Real
}

// The paper finds λ ≈ 0.33σ for its male speaker, and 16.58 dB at 0.3585σ.
func TestThePapersSpeechSetting(t *testing.T) {
	const files = 30
	var lambda, snr float64
	for i := range files {
		clean := recording(t, fmt.Sprintf("arctic/bdl/arctic_a%04d.wav", i+1))
		y, sigma := synth.Mix(clean, synth.White(len(clean), uint64(i)), 10)
		data := tune.Data{Real: y, SampleRate: 16000}
		r := mustTune(t, data, tune.Settings{Sigma: sigma, K: []ogs.Shape{{8, 2}}, Frames: []int{512}, Wiener: new(false)})
		lambda += r.LambdaOverSigma / files
		r.LambdaOverSigma = 0.3585
		snr += synth.SNR(clean, applied(t, data, r.Recipe)) / files
	}
	if lambda < 0.31 || lambda > 0.35 || snr < 16.5 || snr > 16.7 {
		t.Errorf("mean λ = %.3fσ, and %.2f dB at 0.3585σ", lambda, snr)
	}
}

func TestSpeechInRecordedCarNoise(t *testing.T) {
	const files = 5
	snr := 0.0
	for i := range files {
		clean := recording(t, fmt.Sprintf("noizeus/clean/sp%02d.wav", i+1))
		noisy := recording(t, fmt.Sprintf("noizeus/car_5dB/sp%02d_car_sn5.wav", i+1))
		snr += synth.SNR(clean, values(t, mustTune(t, tune.Data{Real: noisy, SampleRate: 8000}, tune.Settings{}).Output())) / files
	}
	if snr < 10 {
		t.Errorf("%.2f dB, want 10", snr)
	}
}

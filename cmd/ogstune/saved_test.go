package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

// The files in testdata/schema1 are frozen: users keep saved results for years,
// and every release must apply them. Never write them again.

func applySaved(t *testing.T, name string) []float64 {
	out := filepath.Join(t.TempDir(), "out.npy")
	mustRun(t, "denoise", exampleData+"/noisy.wav", "-o", out, "--params", "testdata/schema1/"+name)
	return readArray(t, out).Real
}

func TestSchema1BlendGivesTheSameSamples(t *testing.T) {
	const stride = 250
	got, want := applySaved(t, "blend.json"), readArray(t, "testdata/schema1/blend_every_250th.csv").Real
	if len(got) != stride*len(want) {
		t.Fatalf("got %d samples", len(got))
	}
	for i, v := range want {
		if math.Abs(got[stride*i]-v) > 1e-10 {
			t.Fatalf("sample %d is %g, want %g", stride*i, got[stride*i], v)
		}
	}
}

// These measure σ, which a release may do better, so only their effect is fixed.
func TestSchema1PooledSettingsStillDenoise(t *testing.T) {
	clean := readArray(t, exampleData+"/clean.wav").Real
	for _, name := range []string{"channels.json", "dataset.json"} {
		if snr := synth.SNR(clean, applySaved(t, name)); snr < 18.5 {
			t.Errorf("%s gives %.2f dB", name, snr)
		}
	}
}

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

// The files in testdata/schema1 are frozen: users keep saved results for years,
// and every release must apply them. Never write them again.
const schema1 = "testdata/schema1/"

func applySaved(t *testing.T, name, input string) []float64 {
	out := filepath.Join(t.TempDir(), "out.npy")
	mustRun(t, "denoise", input, "-o", out, "--params", schema1+name+".json")
	return readArray(t, out).Real
}

func TestSchema1GivesTheSameSamples(t *testing.T) {
	for _, c := range []struct {
		name, input string
		stride      int
		// What the STFT takes to lie beyond the data is not frozen, so this many samples at each end may differ.
		ends int
	}{
		{"blend", exampleData + "/noisy.wav", 250, 4000},
		{"single", exampleData + "/noisy.wav", 250, 4000},
		{"noise_only", schema1 + "colored.wav", 100, 3000},
		{"signal", exampleData + "/bursts.csv", 10, 0},
		{"offset", schema1 + "drift.csv", 10, 0},
		{"drift", schema1 + "drift.csv", 10, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, want := applySaved(t, c.name, c.input), readArray(t, fmt.Sprintf("%s%s_every_%dth.csv", schema1, c.name, c.stride)).Real
			if len(got) != c.stride*len(want) {
				t.Fatalf("got %d samples", len(got))
			}
			for i := c.ends; i < len(got)-c.ends; i += c.stride {
				if !(math.Abs(got[i]-want[i/c.stride]) <= 1e-10) {
					t.Fatalf("sample %d is %g, want %g", i, got[i], want[i/c.stride])
				}
			}
		})
	}
}

// These measure σ, which a release may do better, so only their effect is fixed.
func TestSchema1MeasuredSettingsStillDenoise(t *testing.T) {
	clean := readArray(t, exampleData+"/clean.wav").Real
	for _, name := range []string{"measured", "channels", "dataset"} {
		if snr := synth.SNR(clean, applySaved(t, name, exampleData+"/noisy.wav")); snr < 18.5 {
			t.Errorf("%s gives %.2f dB", name, snr)
		}
	}
	excerpt := clean[4000:16000]
	before := synth.SNR(excerpt, readArray(t, schema1+"colored.wav").Real)
	if gain := synth.SNR(excerpt, applySaved(t, "colored", schema1+"colored.wav")) - before; gain < 4.5 {
		t.Errorf("colored gains %.2f dB", gain)
	}
}

// apidiff does not see JSON names, so the frozen results stand for them.
func TestJSONKeepsTheFieldsOfSchema1(t *testing.T) {
	var released, now map[string]json.RawMessage
	check(t, json.Unmarshal(readFile(t, schema1+"noise_only.json"), &released))
	out := mustRun(t, "tune", schema1+"colored.wav", "--noise", "colored", "--k", "8x2", "--frame", "256", "--format", "json")
	check(t, json.Unmarshal([]byte(out.stdout), &now))
	for name := range released {
		if now[name] == nil {
			t.Errorf("the field %q is gone", name)
		}
	}
}

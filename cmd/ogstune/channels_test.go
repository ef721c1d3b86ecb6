package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestEachChannelComesOutAsIfAlone(t *testing.T) {
	inScratchFolder(t)
	channels := []dataio.Array{noisyBursts(3000, 0.005, 1), noisyBursts(3000, 0.015, 2)}
	for _, c := range []struct {
		path string
		axis int
	}{{"y.wav", 1}, {"y.csv", 1}, {"columns.npy", 1}, {"rows.npy", 0}, {"rows.mat", 0}} {
		writeArray(t, c.path, dataio.Join(channels, c.axis))
		doc := runJSON(t, "tune", c.path, "-o", "x.npy", "--k", "3,5")
		if len(doc.Channels) != 2 || len(doc.Curve) == 0 || doc.Channels[1].Sigma < 2*doc.Channels[0].Sigma {
			t.Fatalf("%s: got %+v", c.path, doc)
		}
		outputs := readArray(t, "x.npy").Split(c.axis)
		for i, y := range readArray(t, c.path).Split(c.axis) {
			writeArray(t, "alone.npy", y)
			alone := runJSON(t, "tune", "alone.npy", "-o", "x.npy", "--k", "3,5")
			if alone.Lambda != doc.Channels[i].Lambda || !slices.Equal(readArray(t, "x.npy").Real, outputs[i].Real) {
				t.Errorf("%s: %s differs from the same signal alone", c.path, doc.Channels[i].Name)
			}
		}
	}
}

func TestChannelsKeepTheirOwnSavedSettings(t *testing.T) {
	inScratchFolder(t)
	first := noisyBursts(1000, 0.005, 1)
	writeArray(t, "one.npy", first)
	writeArray(t, "two.npy", dataio.Join([]dataio.Array{first, noisyBursts(1000, 0.03, 2)}, 1))
	tuned := runJSON(t, "tune", "two.npy", "--k", "2,6", "--probes", "2", "--save", "saved.json")
	applied := runJSON(t, "denoise", "two.npy", "-o", "x.npy", "--params", "saved.json")
	for c, want := range tuned.Channels {
		if got := applied.Channels[c]; got.Lambda != want.Lambda || !slices.Equal(got.K, want.K) {
			t.Errorf("%s gets %+v, want %+v", got.Name, got.Filter, want.Filter)
		}
	}
	alone := runJSON(t, "denoise", "one.npy", "-o", "x.npy", "--params", "saved.json")
	if alone.LambdaOverSigma != tuned.LambdaOverSigma || len(alone.Warnings) != 1 {
		t.Errorf("a lone channel gets λ/σ = %g, not the pooled %g; warnings %q", alone.LambdaOverSigma, tuned.LambdaOverSigma, alone.Warnings)
	}
}

func TestHowAMatrixIsDivided(t *testing.T) {
	inScratchFolder(t)
	for _, c := range []struct {
		path     string
		shape    []int
		flags    string
		channels int // 0 for one signal or array
		told     bool
	}{
		{"y.npy", []int{30, 20}, "", 0, false},
		{"y.npy", []int{30, 20}, "--k 3", 20, true},
		{"y.npy", []int{30, 20}, "--k 3 --channels rows", 30, false},
		{"y.npy", []int{20, 30}, "--domain stft", 20, true},
		{"y.npy", []int{3, 200}, "", 3, true},
		{"y.npy", []int{200, 1, 3}, "", 3, true},
		{"y.npy", []int{3, 200}, "--k 2x5", 0, false},
		{"y.npy", []int{3, 200}, "--k 2x5 --frame 16", 3, true},
		{"y.npy", []int{3, 200}, "--channels none", 0, false},
		{"y.npy", []int{1, 200}, "--k 5", 0, false},
		{"y.npy", []int{1, 200}, "--k 1x5", 0, false},
		{"y.npy", []int{4, 5, 6}, "", 0, false},
		{"y.csv", []int{30, 20}, "", 20, false},
		{"y.csv", []int{30, 20}, "--k 2x2", 0, true},
		{"y.csv", []int{30, 20}, "--k 2x2 --domain signal", 0, true},
		{"y.csv", []int{30, 20}, "--k 2x2 --domain stft", 20, false},
		{"y.csv", []int{2, 200}, "", 200, true},
		{"y.csv", []int{2, 200}, "--channels rows", 2, false},
		{"y.wav", []int{200, 2}, "--k 8x2", 2, false},
		{"y.wav", []int{200, 2}, "--k 8x2 --domain signal", 0, true},
	} {
		y := noisyBursts(ogs.Shape(c.shape).Size(), 0.02, 1)
		y.Shape = c.shape
		writeArray(t, c.path, y)
		args := append([]string{"denoise", c.path, "-o", "x.npy", "--lambda", "0.01"}, strings.Fields(c.flags)...)
		channels, told := len(runJSON(t, args...).Channels), strings.Contains(mustRun(t, args...).stdout, "--channels")
		if shape := readArray(t, "x.npy").Shape; channels != c.channels || told != c.told || !slices.Equal(shape, c.shape) {
			t.Errorf("%+v: %d channels, told %v, shape %v", c, channels, told, shape)
		}
	}
}

func TestComplexArraysAreTuned(t *testing.T) {
	inScratchFolder(t)
	clean := dataio.Array{Complex: synth.ComplexBursts(3000, 1)}
	writeArray(t, "clean.npy", clean)
	const sigma = 0.1
	mustRun(t, "noise", "add", "clean.npy", "-o", "y.npy", "--sigma", "0.1")
	doc := runJSON(t, "tune", "y.npy", "-o", "x.npy", "--k", "5", "--truth", "clean.npy")
	after := synth.SNR(clean.Floats(), readArray(t, "x.npy").Floats())
	if math.Abs(doc.Sigma/sigma-1) > 0.1 || after < *doc.TrueSNRBefore+4 || math.Abs(after-*doc.TrueSNRAfter) > 1e-6 {
		t.Errorf("σ = %g, and the SNR goes from %g to %g dB; reported %g", doc.Sigma, *doc.TrueSNRBefore, after, *doc.TrueSNRAfter)
	}
}

func TestLongChannelsAreReadInPlaceToTheSameSamples(t *testing.T) {
	inScratchFolder(t)
	const n = 1<<20 + 12345 // two channels are too long to load, and each takes two blocks
	channels := []dataio.Array{noisyBursts(n, 0.01, 1), noisyBursts(n, 0.02, 2)}
	for path, axis := range map[string]int{"y.wav": 1, "columns.npy": 1, "rows.npy": 0} {
		writeArray(t, path, dataio.Join(channels, axis))
		mustRun(t, "denoise", path, "-o", "x.npy", "--lambda", "1sigma", "--k", "3", "--iters", "3", "--noise", "white", "--noise-range", "8000:16000")
		outputs := readArray(t, "x.npy").Split(axis)
		for c, y := range readArray(t, path).Split(axis) {
			recipe := tune.Recipe{Noise: tune.White, Filter: tune.Filter{K: []int{3}, Iterations: 3, LambdaOverSigma: 1}}
			output, err := tune.Apply(t.Context(), tune.Data{Real: y.Real}, recipe, &tune.Options{NoiseOnly: &tune.Data{Real: y.Real[8000:16000]}})
			check(t, err)
			want, err := output.Data(t.Context())
			check(t, err)
			if !slices.Equal(outputs[c].Real, want.Real) {
				t.Errorf("%s: channel %d differs from one run in memory", path, c+1)
			}
		}
	}
}

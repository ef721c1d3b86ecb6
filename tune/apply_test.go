package tune_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
)

type sliceSource []float64

func (s sliceSource) Len() int { return len(s) }

func (s sliceSource) ReadAt(dst []float64, offset int) error {
	copy(dst, s[offset:offset+len(dst)])
	return nil
}

func TestBlocksGiveTheSamplesOfOneWholeRun(t *testing.T) {
	y, sigma := inWhiteNoise(synth.Syllables(300_001, 1), 10)
	var w ogs.Workspace
	want, err := w.Denoise(nil, y, nil, ogs.Params{K: ogs.Shape{5}, Lambda: sigma})
	if err != nil {
		t.Fatal(err)
	}
	source := tune.Data{Source: sliceSource(y)}
	if !slices.Equal(applied(t, source, tune.Recipe{Filter: tune.Filter{K: ogs.Shape{5}, Lambda: sigma}}), want) {
		t.Error("signal domain: blocks differ from one run of the solver")
	}

	transform, err := stft.New(256)
	if err != nil {
		t.Fatal(err)
	}
	continued := slices.Concat(make([]float64, 128), y, make([]float64, 256))
	for _, guess := range predict.Missing(y, nil, math.MinInt, math.MaxInt) {
		guess.AddTo(continued, -128)
	}
	coef := transform.Forward(nil, continued)[transform.Bins():][:transform.Frames(len(y))*transform.Bins()]
	power := make([]float64, len(coef))
	for i, c := range coef {
		power[i] = real(c)*real(c) + imag(c)*imag(c)
	}
	gain, err := w.Gain(nil, power, ogs.Shape{transform.Frames(len(y)), transform.Bins()}, ogs.Params{K: ogs.Shape{3, 8}, Lambda: 0.25 * sigma})
	if err != nil {
		t.Fatal(err)
	}
	want = transform.InverseWithGain(nil, coef, gain, len(y))
	if !slices.Equal(applied(t, source, tune.Recipe{Filter: tune.Filter{K: ogs.Shape{8, 3}, Frame: 256, Lambda: 0.25 * sigma}}), want) {
		t.Error("STFT: blocks differ from one run of the solver")
	}
}

func TestPartsOfAnElaborateOutputMatchTheWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: long data")
	}
	const n = 600_000
	swelling := synth.Modulated(synth.Colored(n, 1, synth.Pink), func(t float64) float64 { return 2 + math.Sin(60*t) })
	y, _ := synth.Mix(synth.Syllables(n, 2), swelling, 5)
	clear(y[69_998:75_000])
	recipe := tune.Recipe{Noise: tune.Colored, Baseline: 500, Blend: []tune.Term{
		{Weight: 0.6, Filter: tune.Filter{K: ogs.Shape{4, 2}, Frame: 360, Shifts: 3, Wiener: true, LambdaOverSigma: 0.5}},
		{Weight: 0.4, Filter: tune.Filter{K: ogs.Shape{7}, LambdaOverSigma: 0.5}},
	}}
	whole := applied(t, tune.Data{Real: y}, recipe)
	o, err := tune.Apply(t.Context(), tune.Data{Source: sliceSource(y)}, recipe, &tune.Options{Workers: 3})
	if err != nil {
		t.Fatal(err)
	}
	for _, span := range [][2]int{{0, 70_000}, {70_000, 70_001}, {199_999, 345_678}, {n - 5, n}} {
		part := make([]float64, span[1]-span[0])
		if err := o.Read(t.Context(), part, span[0]); err != nil || !slices.Equal(part, whole[span[0]:span[1]]) {
			t.Errorf("samples %v differ (error: %v)", span, err)
		}
	}
	if synth.RMS(whole[69_998:75_000]) != 0 {
		t.Error("the silence did not stay zero")
	}
	if o.Read(t.Context(), make([]float64, 10), n-5) == nil {
		t.Error("reading past the end gave no error")
	}
}

func TestLongDataAreTunedOnASample(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: long data")
	}
	for _, c := range []struct {
		clean []float64
		shape ogs.Shape
		k     ogs.Shape
	}{
		{synth.Bursts(1_300_000, 1), nil, ogs.Shape{4}},
		{synth.Blobs([]int{257, 5000}, 1), ogs.Shape{257, 5000}, ogs.Shape{2, 2}},
	} {
		y, _ := inWhiteNoise(c.clean, 10)
		r := mustTune(t, tune.Data{Real: y, Shape: c.shape}, tune.Settings{K: []ogs.Shape{c.k}})
		if r.TunedSamples >= r.Samples/2 || !mentions(r.Notes, "sample of") {
			t.Errorf("tuned on %d of %d samples, with the notes %q", r.TunedSamples, r.Samples, r.Notes)
		}
		if snr := synth.SNR(c.clean, values(t, r.Output())); math.Abs(snr-*r.SNRAfter) > 0.4 {
			t.Errorf("shape %v: %.2f dB, estimated %.2f", c.shape, snr, *r.SNRAfter)
		}
	}
}

func TestZeroLambdaReturnsTheInput(t *testing.T) {
	y := []float64{0, 1, -2}
	for _, domain := range []tune.Domain{tune.Signal, tune.STFT} {
		if got := applied(t, tune.Data{Real: y}, tune.Recipe{Filter: tune.Filter{Domain: domain}}); !slices.Equal(got, y) {
			t.Errorf("%v: got %v", domain, got)
		}
	}
}

func TestTargetAlphaLeavesThatMuchNoise(t *testing.T) {
	t.Setenv("OGSTUNE_CACHE_DIR", t.TempDir())
	data := tune.Data{Real: synth.White(400_000, 1), SampleRate: 16000}
	for _, domain := range []tune.Domain{tune.Signal, tune.STFT} {
		left := synth.RMS(applied(t, data, tune.Recipe{TargetAlpha: 0.05, Filter: tune.Filter{Domain: domain}}))
		if math.Abs(left/0.05-1) > 0.15 {
			t.Errorf("%v: %g is left, want 0.05", domain, left)
		}
	}
}

func TestAKeptOutputIsNotTheCallersToChange(t *testing.T) {
	y, _ := inWhiteNoise(synth.Bursts(4096, 1), 10)
	for _, shape := range []ogs.Shape{{4096}, {64, 64}} {
		data := tune.Data{Real: y, Shape: shape}
		r := mustTune(t, data, tune.Settings{Domain: tune.Signal})
		clear(values(t, r.Output()))
		if !slices.Equal(values(t, r.Output()), applied(t, data, r.Recipe)) {
			t.Errorf("shape %v: the output is not that of its recipe", shape)
		}
	}
}

package tune

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// quickly pins the filter, which the repairs have no part in.
func quickly(s Settings) *Settings {
	s.Domain, s.Frames, s.K, s.Wiener, s.Probes = STFT, []int{64}, []ogs.Shape{{2, 2}}, new(false), 4
	return &s
}

func tunedOutput(t *testing.T, data Data, s *Settings) (*Result, []float64) {
	t.Helper()
	r, err := Tune(t.Context(), data, s)
	if err != nil {
		t.Fatal(err)
	}
	out, err := r.Output().Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r, append(out.Real, numeric.Floats(out.Complex)...)
}

// checkSaved applies r's JSON afresh.
func checkSaved(t *testing.T, r *Result, data Data, want []float64, schema int) {
	t.Helper()
	text, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	saved, err := ReadSaved(text)
	if err != nil {
		t.Fatal(err)
	}
	o, err := Apply(t.Context(), data, saved.Recipe, &Options{Workers: 3})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := o.Data(t.Context()); err != nil || !floats.Same(append(got.Real, numeric.Floats(got.Complex)...), want) || r.Schema != schema {
		t.Errorf("the saved result, of schema %d, gives another output: %v", r.Schema, err)
	}
}

func TestGapsStayMissingAndOutOfTheEstimates(t *testing.T) {
	const n = 8100
	series, image := synth.Heartbeats(n, 500, 1), synth.Blobs([]int{90, 90}, 1)
	floats.Scale(30, series)
	floats.AddConst(200, series)
	array := &Settings{Domain: Signal, K: []ogs.Shape{{3, 3}}}
	for name, c := range map[string]struct {
		x        []float64
		shape    ogs.Shape
		length   int
		settings *Settings
	}{
		"scattered": {series, nil, 1, quickly(Settings{})}, "short": {series, nil, 20, quickly(Settings{})}, "long": {series, nil, 300, quickly(Settings{})},
		"pixels": {image, ogs.Shape{90, 90}, 1, array}, "traces": {image, ogs.Shape{90, 90}, 90, array},
	} {
		data := Data{Shape: c.shape, Real: synth.WithGaps(synth.Plus(c.x, 1, synth.White(n, 2)), 0.15, c.length, 3)}
		r, out := tunedOutput(t, data, c.settings)
		var gap, observed float64
		for i, v := range out {
			if math.IsNaN(v) != math.IsNaN(data.Real[i]) {
				t.Fatalf("%s: sample %d was %g and is %g", name, i, data.Real[i], v)
			} else if !math.IsNaN(v) {
				gap, observed = gap+(v-c.x[i])*(v-c.x[i]), observed+1
			}
		}
		if mse := gap / observed; math.Abs(r.Sigma-1) > 0.04 || mse > 0.5 || math.Abs(r.MSE-mse) > 0.06 {
			t.Errorf("%s: σ = %.3f, and an MSE of %.3f is estimated as %.3f", name, r.Sigma, mse, r.MSE)
		}
		if r.Missing != n-int(observed) || r.Diagnostics[0].Code != CodeGaps {
			t.Errorf("%s: %d missing, and %v", name, r.Missing, r.Diagnostics)
		}
		checkSaved(t, r, data, out, 1)
	}
}

func TestAComplexSampleIsMissingWhole(t *testing.T) {
	y := synth.Plus(numeric.Floats(synth.ComplexBursts(1000, 1)), 0.1, synth.White(2000, 1))
	y[101] = math.NaN()
	r, out := tunedOutput(t, Data{Complex: numeric.Complex(y)}, &Settings{K: []ogs.Shape{{5}}, Domain: Signal})
	if r.Missing != 1 || !floats.Same(out[100:102], y[100:102]) || floats.Count(math.IsNaN, out) != 1 {
		t.Errorf("%d missing; %v became %v", r.Missing, y[100:102], out[100:102])
	}
}

func TestWhatCannotBeRepairedIsRefused(t *testing.T) {
	nan := math.NaN()
	for want, data := range map[string]Data{"every sample is missing": {Real: []float64{nan, nan}}, "+Inf at index [1]": {Real: []float64{nan, math.Inf(1)}}} {
		if _, err := Tune(t.Context(), data, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, r := range []Repairs{{Dehum: true}, {Mains: 50}, {Dehum: true, Mains: -1}} {
		if _, err := Tune(t.Context(), Data{Shape: ogs.Shape{8, 8}, Real: synth.White(64, 1)}, &Settings{Repairs: r}); !errors.Is(err, ErrSettings) {
			t.Errorf("%+v: %v", r, err)
		}
	}
}

func TestRepairsComeNearTheResultWithoutTheFault(t *testing.T) {
	x := synth.Heartbeats(8000, 500, 1)
	sound := synth.Plus(x, 0.02, synth.White(len(x), 2))
	_, out := tunedOutput(t, Data{Real: sound}, quickly(Settings{}))
	best, hum := synth.SNR(x, out), synth.WithHum(sound, 60.02/500, 0.001, 0.15, 0, 0.03)
	for name, c := range map[string]struct {
		data    Data
		repairs Repairs
		code    DiagnosticCode
		cost    float64
	}{
		"spikes":       {Data{Real: synth.WithClicks(sound, 24, 1, 0.8, 1)}, Repairs{Despike: true}, CodeSpikes, 0.3},
		"hum":          {Data{Real: hum, SampleRate: 500}, Repairs{Dehum: true}, CodeHum, 0.5},
		"hum, no rate": {Data{Real: hum}, Repairs{Dehum: true}, CodeHum, 0.5},
		"neither":      {Data{Real: sound, SampleRate: 500}, Repairs{Despike: true, Dehum: true, Mains: 50}, "", 0},
	} {
		r, out := tunedOutput(t, c.data, quickly(Settings{Repairs: c.repairs, Truth: &Data{Real: x}}))
		if snr := synth.SNR(x, out); snr < best-c.cost || math.Abs(*r.TrueSNRAfter-snr) > 1e-6 || math.Abs(*r.TrueSNRBefore-synth.SNR(x, c.data.Real)) > 1e-6 {
			t.Errorf("%s: %.2f dB, stated as %.2f, against %.2f without the fault", name, snr, *r.TrueSNRAfter, best)
		}
		if (r.Repaired[0].Samples > 0) != (c.code != "") || c.code == CodeSpikes && r.Repaired[0].Stretches != 24 {
			t.Errorf("%s: %+v", name, r.Repaired)
		}
		checkSaved(t, r, c.data, out, 2)
		unasked, err := MeasureNoise(t.Context(), c.data, nil)
		if err != nil || c.code != "" && !slices.ContainsFunc(unasked.Diagnostics, func(d Diagnostic) bool { return d.Code == c.code }) {
			t.Errorf("%s is not named: %v", name, err)
		}
	}
}

func TestHumThatTheRateHidesIsNotCalledAbsent(t *testing.T) {
	for rate, want := range map[float64]string{100: "50 Hz was not sought", 120: "60 Hz was not sought", 10: "no hum sought"} {
		o, err := Apply(t.Context(), Data{Real: synth.White(3000, 1), SampleRate: rate}, Recipe{Repairs: Repairs{Dehum: true}}, nil)
		if err != nil {
			t.Fatal(err)
		} else if got := o.Recipe.Repaired[0].Text; !strings.Contains(got, want) {
			t.Errorf("at %g Hz: %s", rate, got)
		}
	}
}

func TestAToneInASampleOfTheNoiseIsSubtracted(t *testing.T) {
	const n, rate = 24000, 8000.0
	x := make([]float64, n)
	copy(x[n/3:], synth.Syllables(n/2, 1))
	sound := synth.Plus(x, synth.RMS(x)/10, synth.White(n, 2))
	y := synth.WithHum(synth.WithHum(sound, 50/rate, 0, synth.RMS(x), 0, synth.RMS(x)/2), 1234/rate, 0, synth.RMS(x)/4)
	data := Data{Real: y, SampleRate: rate}
	r, out := tunedOutput(t, data, quickly(Settings{NoiseOnly: &Data{Real: y[:n/3], SampleRate: rate}}))
	if left := floats.Distance(r.Output().RepairedInput().Real, sound, 2) / floats.Distance(y, sound, 2); left > 0.03 || len(r.NoiseTones) != 2 {
		t.Errorf("%.3f of the tones is left; found %v", left, r.NoiseTones)
	}
	checkSaved(t, r, data, out, 2)
}

// wandering is a long Source with a gap now and then.
type wandering int

func (w wandering) Len() int { return int(w) }

func (w wandering) ReadAt(dst []float64, offset int) error {
	for i := range dst {
		if dst[i] = math.Sin(float64(offset+i) / 50); (offset+i)%samples.BlockSize < 3 {
			dst[i] = math.NaN()
		}
	}
	return nil
}

func TestALongSourceIsRepairedOnDisk(t *testing.T) {
	o, err := Apply(t.Context(), Data{Source: wandering(samples.LongChannel + 1000)}, Recipe{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	const offset = samples.LongChannel - 10
	want, got, mended := make([]float64, 20), make([]float64, 20), make([]float64, 20)
	if err := errors.Join(wandering(0).ReadAt(want, offset), o.Read(t.Context(), got, offset), o.RepairedInput().Source.ReadAt(mended, offset)); err != nil {
		t.Fatal(err)
	}
	if !floats.Same(got, want) || math.Abs(mended[11]-math.Sin((offset+11)/50.0)) > 1e-4 || o.Recipe.Missing != 3*17 {
		t.Errorf("got %v through %v, with %d missing", got, mended, o.Recipe.Missing)
	}
}

package tune_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func periodicOutput(t *testing.T, y []float64, r tune.Recipe) (*tune.Output, []float64) {
	t.Helper()
	output, err := tune.Apply(t.Context(), tune.Data{Real: y}, r, nil)
	if err != nil {
		t.Fatal(err)
	}
	out, err := output.Data(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return output, out.Real
}

func TestAPeriodIsFoundAndGains(t *testing.T) {
	const n, period = 9000, 150.4
	clean := synth.Knocks(n, period, 0.01, 1)
	y, _ := synth.Mix(clean, synth.White(n, 1), -10)
	result, tuned, gain := tunedGain(t, tune.Data{Real: y}, clean, &tune.Settings{Period: tune.AutoPeriod, Probes: 1})
	_, _, plain := tunedGain(t, tune.Data{Real: y}, clean, &tune.Settings{Domain: tune.STFT, Probes: 1})
	if math.Abs(result.Period/period-1) > 0.01 || gain < plain+1.5 || result.Schema != 2 {
		t.Errorf("a period of %g gains %.1f dB, against %.1f without; schema %d", result.Period, gain, plain, result.Schema)
	}
	if e := result.Envelope; *e.LineAfter < *e.LineBefore+6 {
		t.Errorf("the envelope's line stands %.1f dB high before, and %.1f after", *e.LineBefore, *e.LineAfter)
	}
	if _, again := periodicOutput(t, y, result.Recipe); !floats.Equal(again, tuned) {
		t.Error("the recipe gives other samples")
	}
}

func TestGroupsOfOnePeriodAreThoseOfTheSTFT(t *testing.T) {
	y := synth.White(3000, 1)
	f := tune.Filter{Frame: 16, K: ogs.Shape{3, 1}, Lambda: 0.6}
	_, want := periodicOutput(t, y, tune.Recipe{Filter: f})
	f.K, f.Period = ogs.Shape{3, 1, 1}, 77.7
	if _, got := periodicOutput(t, y, tune.Recipe{Filter: f}); !floats.EqualApprox(got, want, 1e-12) {
		t.Error("the outputs differ")
	}
}

func TestPeriodicBlocksMatchTheWhole(t *testing.T) {
	const n, offset = 40000, 21111
	y, _ := synth.Mix(synth.Knocks(n, 61.3, 0.01, 2), synth.White(n, 2), 0)
	output, whole := periodicOutput(t, y, tune.Recipe{Filter: tune.Filter{Period: 61.3, Frame: 8, Shifts: 2, K: ogs.Shape{2, 3, 4}, Iterations: 8, LambdaOverSigma: 0.25}})
	part := make([]float64, 3000)
	if err := output.Read(t.Context(), part, offset); err != nil || !floats.Equal(part, whole[offset:][:len(part)]) {
		t.Errorf("a part differs from the whole: %v", err)
	}
}

func TestNoPeriodIsSaidSo(t *testing.T) {
	y, _ := synth.Mix(synth.Bursts(600, 1), synth.White(600, 1), 0)
	result, err := tune.Tune(t.Context(), tune.Data{Real: y}, &tune.Settings{Period: tune.AutoPeriod, K: []ogs.Shape{{2, 2, 4}}, Probes: 1})
	if err != nil || result.Period != 0 || !slices.ContainsFunc(result.Diagnostics, func(d tune.Diagnostic) bool { return d.Code == tune.CodeNoPeriod }) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestPeriodicShapesAreMapped(t *testing.T) {
	y, _ := synth.Mix(synth.Knocks(400, 40, 0, 1), synth.White(400, 1), 0)
	if result, err := tune.Tune(t.Context(), tune.Data{Real: y}, &tune.Settings{Period: 40, MapShapes: true, Probes: 1}); err != nil || len(result.ShapeMap) < 8 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestBadPeriods(t *testing.T) {
	for _, s := range []tune.Settings{
		{Period: 2}, {Period: math.NaN()}, {Period: 400}, {Period: 50, Domain: tune.Signal}, {Period: 50, K: []ogs.Shape{{5}}}, {Period: 50, Frames: []int{64}},
	} {
		if _, err := tune.Tune(t.Context(), tune.Data{Real: synth.White(600, 1)}, &s); !errors.Is(err, tune.ErrSettings) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

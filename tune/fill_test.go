package tune_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// restored makes the repairs alone, with no denoising.
func restored(t *testing.T, data tune.Data, repairs tune.Repairs) ([]float64, *tune.Output) {
	t.Helper()
	o, err := tune.Apply(t.Context(), data, tune.Recipe{Repairs: repairs, Filter: tune.Filter{Domain: tune.Signal}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return values(t, o), o
}

func TestDeclip(t *testing.T) {
	clean := synth.Syllables(6000, 1)
	both := synth.Clipped(clean, 10)
	rail, above := floats.Max(both), slices.Clone(clean)
	for i, v := range above {
		above[i] = min(v, rail)
	}
	for name, c := range map[string]struct {
		y     []float64
		rails [2]float64
	}{"found": {y: both}, "one rail": {y: above}, "given": {both, [2]float64{-1.0001 * rail, 1.0001 * rail}}} {
		x, o := restored(t, tune.Data{Real: c.y, SampleRate: 8000}, tune.Repairs{Declip: true, Rails: c.rails})
		if gain := synth.SNR(clean, x) - synth.SNR(clean, c.y); gain < 12 || !has(o.Diagnostics, tune.CodeRestored) {
			t.Errorf("%s: gained %.1f dB, with %v", name, gain, o.Warnings)
		}
		for i, v := range c.y {
			if math.Abs(v) < 0.99*rail && x[i] != v || math.Abs(x[i]) < math.Abs(v)-0.01*rail {
				t.Fatalf("%s: sample %d went from %g to %g", name, i, v, x[i])
			}
		}
	}
}

func TestRestoringLeavesSoundDataAlone(t *testing.T) {
	noisy, _ := inWhiteNoise(synth.Syllables(3000, 1), 10)
	marked, square, counts := slices.Clone(noisy), make([]float64, 400), make([]float64, 400)
	for i := range square {
		square[i], counts[i], marked[i/20] = float64(i/20%2*2-1), math.Round(max(0, 3*noisy[i+1000])), -9999
	}
	for name, y := range map[string][]float64{"noisy": noisy, "marker": marked, "square": square, "counts": counts} {
		if x, o := restored(t, tune.Data{Real: y}, tune.Repairs{Declip: true, Fill: true}); !slices.Equal(x, y) || len(o.Diagnostics) > 0 {
			t.Errorf("%s: %v", name, o.Recipe.Repaired)
		}
	}
}

func TestFillSeries(t *testing.T) {
	clean := synth.Syllables(5000, 1)
	floats.AddConst(7, clean)
	y := synth.Gapped(floats.AddScaledTo(make([]float64, len(clean)), clean, 0.01, synth.White(len(clean), 1)), 24, 0.1, 1)
	r := mustTune(t, tune.Data{Real: y}, tune.Settings{Repairs: tune.Repairs{Fill: true}, K: []ogs.Shape{{4, 2}}, Frames: []int{256}, Probes: 1})
	x := values(t, r.Output())
	if rms := floats.Distance(clean, x, 2) / math.Sqrt(float64(len(x))); !(rms < 0.012) || !r.MSEIsLowerBound || has(r.Diagnostics, tune.CodeGapTooLong) {
		t.Errorf("the error is %g, with %v", rms, r.Warnings)
	}
	if saved, err := tune.ReadSaved(encode(t, r)); err != nil || !slices.Equal(applied(t, tune.Data{Real: y}, saved.Recipe), x) {
		t.Errorf("the saved result does not repeat the output: %v", err)
	}
}

func TestFillWarnsOfLongGaps(t *testing.T) {
	y := synth.White(120_000, 1)
	floats.AddConst(50, y)
	for i := range y {
		if i >= 20_000 && i < 110_000 { // over whole blocks
			y[i] = math.NaN()
		}
	}
	x, o := restored(t, tune.Data{Real: y}, tune.Repairs{Fill: true})
	if done := o.Recipe.Repaired[0]; done.Samples != 90_000 || done.Stretches != 1 || !has(o.Diagnostics, tune.CodeGapTooLong) {
		t.Errorf("%+v, with %v", done, o.Warnings)
	}
	if slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v-50) < 6) }) {
		t.Errorf("the output spans %g to %g, with %d missing", floats.Min(x), floats.Max(x), floats.Count(math.IsNaN, x))
	}
}

func TestFillDeadTraces(t *testing.T) {
	const rows, columns = 64, 48
	clean, y := make([]float64, rows*columns), synth.White(rows*columns, 1)
	var was, got []float64
	for i := range y {
		clean[i] = math.Sin(0.5*float64(i/columns) + 1.3*float64(i%columns)) // too steep for its neighbours' mean
		if y[i] = clean[i] + 0.2*y[i]; i%columns%7 == 3 {
			y[i] = math.NaN()
		}
	}
	x, o := restored(t, tune.Data{Real: y, Shape: ogs.Shape{rows, columns}}, tune.Repairs{Fill: true})
	for i, v := range y {
		if math.IsNaN(v) {
			was, got = append(was, clean[i]), append(got, x[i])
		}
	}
	if snr := synth.SNR(was, got); !(snr > 14) || has(o.Diagnostics, tune.CodeGapTooLong) {
		t.Errorf("the dead traces are at %.1f dB, with %v", snr, o.Warnings)
	}
}

// A ringing pulse wants its peaks back. A plateau just past the rail has next to nothing to gain, and much to lose.
func TestDeclipSuitsTheData(t *testing.T) {
	const side = 64
	ringing, stripes := make([]float64, 2000), make([]float64, side*side)
	for i := range 1000 {
		ringing[1000+i] = math.Exp(-float64(i)/80) * (1 - math.Cos(float64(i)/3.3))
	}
	for i := range stripes {
		band := math.Sin(float64(i/side)/2 + 2*math.Sin(float64(i%side)/9))
		stripes[i] = 0.5 + 0.5*math.Tanh(8*(band-0.6)) + 0.3*math.Sin(float64(i%side)/20)
	}
	for name, c := range map[string]struct {
		clean      []float64
		shape      ogs.Shape
		rail, gain float64
	}{"ringing": {ringing, nil, 0.8, 8}, "plateaus": {stripes, ogs.Shape{side, side}, 1.2, -1}} {
		y, _ := inWhiteNoise(c.clean, 45)
		for i, v := range y {
			y[i] = min(v, c.rail)
		}
		x, _ := restored(t, tune.Data{Real: y, Shape: c.shape}, tune.Repairs{Declip: true})
		if gain := synth.SNR(c.clean, x) - synth.SNR(c.clean, y); !(gain > c.gain) {
			t.Errorf("%s: gained %.1f dB", name, gain)
		}
	}
}

func TestSpikesDoNotSpreadIntoGaps(t *testing.T) {
	const side = 48
	clean := make([]float64, side*side)
	for i := range clean {
		clean[i] = math.Sin(float64(i) * 2 * math.Pi / side)
	}
	for _, c := range []struct {
		shape    ogs.Shape
		distance int
	}{{nil, 4}, {ogs.Shape{side, side}, 1}, {ogs.Shape{side, side}, side}} {
		y, _ := inWhiteNoise(clean, 40)
		for _, at := range []int{300, 1111, 1500} {
			y[at], y[at+c.distance] = 20, math.NaN()
		}
		for _, fill := range []bool{true, false} {
			x, o := restored(t, tune.Data{Real: y, Shape: c.shape}, tune.Repairs{Despike: true, Fill: fill})
			if worst := floats.Distance(o.RepairedInput().Real, clean, math.Inf(1)); !(worst < 0.1) || floats.HasNaN(x) == fill {
				t.Errorf("%+v, fill %v: an error of %.2f, after %v", c, fill, worst, o.Recipe.Repaired)
			}
		}
	}
}

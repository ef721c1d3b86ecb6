package tune_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// errorFall is how much nearer to clean the output is than noisy, in dB.
func errorFall(clean, noisy, output []float64) float64 {
	return 20 * math.Log10(floats.Distance(noisy, clean, 2)/floats.Distance(output, clean, 2))
}

func TestStillStretchesHoldNoNoise(t *testing.T) {
	const n, first, end = 6400, 4000, 4800
	for name, c := range map[string]struct {
		shape ogs.Shape
		fill  func(gap []float64)
	}{
		"held":            {nil, func(gap []float64) { floats.Span(gap, gap[0], gap[0]) }},
		"interpolated":    {nil, func(gap []float64) { floats.Span(gap, gap[0], gap[len(gap)-1]) }},
		"filled":          {nil, func(gap []float64) { floats.Span(gap, -9999, -9999) }},
		"band of a plane": {ogs.Shape{80, 80}, func(gap []float64) { floats.Span(gap, 255, 255) }},
		"slab of a cube":  {ogs.Shape{16, 20, 20}, func(gap []float64) { floats.Span(gap, 255, 255) }},
	} {
		clean := synth.Syllables(n, 1)
		if c.shape != nil {
			clean = synth.Blobs(c.shape, 1)
		}
		noisy, sigma := inWhiteNoise(clean, 5)
		c.fill(noisy[first:end])
		copy(clean[first:end], noisy[first:end])
		r := mustTune(t, tune.Data{Real: noisy, Shape: c.shape}, tune.Settings{})
		output := values(t, r.Output())
		if fall := errorFall(clean, noisy, output); math.Abs(r.Sigma/sigma-1) > 0.05 || !(fall > 4) {
			t.Errorf("%s: σ = %g, want %g; the error falls by %.1f dB", name, r.Sigma, sigma, fall)
		}
		if !slices.Equal(output[first:end], noisy[first:end]) {
			t.Errorf("%s: the stretch is changed", name)
		}
	}
}

func TestCleanPiecesComeOutUnchanged(t *testing.T) {
	for seed := range uint64(6) {
		var steps []float64
		lengths := synth.White(40, seed+10)
		for i, level := range synth.White(40, seed) {
			steps = append(steps, slices.Repeat([]float64{level}, 5+int(float64(20+40*seed)*math.Abs(lengths[i])))...)
		}
		for name, y := range map[string][]float64{"steps": steps, "ramps": floats.CumSum(make([]float64, len(steps)), steps)} {
			if r := mustTune(t, tune.Data{Real: y}, tune.Settings{}); !slices.Equal(values(t, r.Output()), y) {
				t.Errorf("%s, seed %d: changed, with σ = %g", name, seed, r.Sigma)
			}
		}
	}
}

func TestNoiseUnderOneStepIsRemoved(t *testing.T) {
	const n = 8000
	cases := []struct{ level, offset, step, slow float64 }{
		{0.3, 0, 1, 0}, {0.2, 0, 1, 0}, {0.3, 512, 0.00488, 0}, {0.25, 100.3, 0.1, 0}, {0.25, 0, 1, 3},
	}
	if testing.Short() {
		cases = cases[:1]
	}
	for _, c := range cases {
		clean, noisy := make([]float64, n), synth.White(n, 6)
		var flicker []float64 // the error between the dips, whose own rounding nothing can measure
		for i := range clean {
			fromDip := float64(i%500-250) / 3
			x := c.offset + c.slow*math.Sin(float64(i)/700) - 8*math.Exp(-fromDip*fromDip/2)
			clean[i], noisy[i] = c.step*x, c.step*math.Round(x+c.level*noisy[i])
			if math.Abs(fromDip) > 4 {
				flicker = append(flicker, noisy[i]-clean[i])
			}
		}
		r := mustTune(t, tune.Data{Real: noisy}, tune.Settings{})
		sigma := synth.RMS(flicker)
		if fall := errorFall(clean, noisy, values(t, r.Output())); math.Abs(r.Sigma/sigma-1) > 0.1 || !(fall > 3) {
			t.Errorf("%+v: σ = %g, want %g; the error falls by %.1f dB", c, r.Sigma, sigma, fall)
		}
	}
}

func TestNoiseIsMeasuredWhereverItLiesInSilence(t *testing.T) {
	noisy, sigma := inWhiteNoise(synth.Syllables(40000, 2), 10)
	for _, fill := range []float64{0, 0.25} {
		for _, start := range []int{0, 1_230_000, 4_000_000 - len(noisy)} {
			y := slices.Repeat([]float64{fill}, 4_000_000)
			copy(y[start:], noisy)
			r, err := tune.MeasureNoise(t.Context(), tune.Data{Source: sliceSource(y), SampleRate: 16000}, nil)
			if err != nil || math.Abs(r.Sigma/sigma-1) > 0.03 {
				t.Errorf("from %d, amid %g: got %+v, %v; want σ = %g", start, fill, r, err, sigma)
			}
		}
	}
}

func TestBriefEventInLongData(t *testing.T) {
	if testing.Short() {
		t.Skip("tunes millions of samples")
	}
	const n, start, length = 4_000_000, 1_234_567, 24000
	event := synth.Syllables(length, 3)
	// The one λ must also empty the long quiet part, which costs a faint event more.
	for snr, cost := range map[float64]float64{15: 0.5, -5: 1} {
		t.Run(fmt.Sprint(snr, " dB"), func(t *testing.T) {
			clean := make([]float64, n)
			copy(clean[start:], event)
			noisy := floats.AddScaledTo(make([]float64, n), clean, synth.RMS(event)*math.Pow(10, -snr/20), synth.White(n, 4))
			part := noisy[start:][:length]
			alone := values(t, mustTune(t, tune.Data{Real: part, SampleRate: 16000}, tune.Settings{}).Output())
			r := mustTune(t, tune.Data{Real: noisy, SampleRate: 16000}, tune.Settings{Truth: &tune.Data{Real: clean}})
			output := values(t, r.Output())
			if got, want := errorFall(event, part, output[start:][:length]), errorFall(event, part, alone); got < want-cost {
				t.Errorf("the event gains %.2f dB, and %.2f dB alone", got, want)
			}
			checkRiskIsOfTheWhole(t, r, clean, output)
		})
	}
}

func TestRiskOfMostlySilentDataIsOfTheWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("tunes millions of samples")
	}
	clean, noisy := make([]float64, 3_000_000), make([]float64, 3_000_000)
	event := synth.Syllables(50000, 5)
	part, _ := inWhiteNoise(event, 10)
	copy(clean[700_000:], event)
	copy(noisy[700_000:], part)
	r := mustTune(t, tune.Data{Real: noisy, SampleRate: 16000}, tune.Settings{Truth: &tune.Data{Real: clean}})
	checkRiskIsOfTheWhole(t, r, clean, values(t, r.Output()))
}

func checkRiskIsOfTheWhole(t *testing.T, r *tune.Result, clean, output []float64) {
	t.Helper()
	mse := math.Pow(floats.Distance(output, clean, 2), 2) / float64(len(clean))
	if mse < r.MSEInterval[0] || mse > r.MSEInterval[1] {
		t.Errorf("the MSE of the whole is %g, outside %v", mse, r.MSEInterval)
	}
	if snr := synth.SNR(clean, output); r.TrueSNRAfter == nil || math.Abs(*r.TrueSNRAfter-snr) > 0.5 {
		t.Errorf("the SNR of the whole is %.2f dB, but the result is %s", snr, encode(t, r))
	}
}

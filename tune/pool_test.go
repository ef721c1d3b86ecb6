package tune_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestPoolFollowsTheMethod(t *testing.T) {
	const members, n, sigma = 3, 10000, 0.1
	var set []tune.Data
	for seed := range uint64(members) {
		set = append(set, tune.Data{Real: floats.AddScaledTo(make([]float64, n), synth.Bursts(n, seed), sigma, synth.White(n, seed+10))})
	}
	for _, method := range []tune.Method{tune.LCurve, tune.Discrepancy} {
		s := tune.Settings{Sigma: sigma, K: []ogs.Shape{{5}}, Method: method}
		var results []*tune.Result
		mean := 0.0
		for _, data := range set {
			r := mustTune(t, data, s)
			results, mean = append(results, r), mean+r.Lambda/members
		}
		pooled, err := tune.Pool(t.Context(), results, func(i int) (tune.Data, *tune.Settings, error) { return set[i], &s, nil }, &s)
		if err != nil {
			t.Fatal(err)
		}
		if pooled.Method != method || math.Abs(pooled.Lambda/mean-1) > 0.15 {
			t.Errorf("%v: λ = %g by %v; the members have %g", method, pooled.Lambda, pooled.Method, mean)
		}
		residual := 0.0
		for _, data := range set {
			residual = math.Hypot(residual, floats.Distance(applied(t, data, pooled.Recipe), data.Real, 2)/math.Sqrt(members*n))
		}
		if method == tune.Discrepancy && math.Abs(residual/sigma-1) > 0.02 {
			t.Errorf("the residual is %g, want %g", residual, sigma)
		}
	}
}

// takesAt returns bursts in white noise at each SNR, with their clean signals.
func takesAt(n int, snrs ...float64) (noisy, clean []tune.Data) {
	for i, snr := range snrs {
		x := synth.Bursts(n, uint64(i))
		y, _ := synth.Mix(x, synth.White(n, uint64(50+i)), snr)
		noisy, clean = append(noisy, tune.Data{Real: y}), append(clean, tune.Data{Real: x})
	}
	return noisy, clean
}

func mustPool(t *testing.T, noisy, clean []tune.Data, s tune.Settings) (pooled *tune.Result, members []*tune.Result) {
	t.Helper()
	load := func(i int) (tune.Data, *tune.Settings, error) {
		own := s
		own.Truth = &clean[i]
		return noisy[i], &own, nil
	}
	for i := range noisy {
		data, own, _ := load(i)
		members = append(members, mustTune(t, data, *own))
	}
	return must(tune.Pool(t.Context(), members, load, &s)), members
}

func meanSquaredGap(a, b []float64) float64 {
	return math.Pow(floats.Distance(a, b, 2), 2) / float64(len(a))
}

func textOf(r *tune.Result, code tune.DiagnosticCode) string {
	if i := slices.IndexFunc(r.Diagnostics, func(d tune.Diagnostic) bool { return d.Code == code }); i >= 0 {
		return r.Diagnostics[i].Text
	}
	return ""
}

func TestPooledFiguresAreThoseOfTheOutputs(t *testing.T) {
	noisy, clean := takesAt(4000, 10, 10, 10, 10, 45)
	pooled, members := mustPool(t, noisy, clean, tune.Settings{K: []ogs.Shape{{3}, {6}}, Probes: 2})
	mse, snr := 0.0, 0.0
	for i, data := range noisy {
		x := applied(t, data, pooled.Recipe)
		own := meanSquaredGap(x, clean[i].Real)
		mse, snr = mse+own/5, snr+synth.SNR(clean[i].Real, x)/5
		if loss := 10 * math.Log10(own / *members[i].TrueMSE); math.Abs(*pooled.Losses[i]-loss) > 0.5 {
			t.Errorf("member %d is said to lose %.2f dB, and loses %.2f", i, *pooled.Losses[i], loss)
		}
	}
	if math.Abs(*pooled.TrueMSE/mse-1) > 1e-6 || mse < pooled.MSEInterval[0] || mse > pooled.MSEInterval[1] {
		t.Errorf("the outputs have an MSE of %g; stated: true %g, interval %v", mse, *pooled.TrueMSE, pooled.MSEInterval)
	}
	if math.Abs(*pooled.SNRBefore-17) > 0.5 || math.Abs(*pooled.TrueSNRAfter-snr) > 1e-3 || math.Abs(*pooled.SNRAfter-snr) > 1 {
		t.Errorf("SNR %.1f to %.1f dB, true %.1f; want 17 to %.1f", *pooled.SNRBefore, *pooled.SNRAfter, *pooled.TrueSNRAfter, snr)
	}
	if text := textOf(pooled, tune.CodeOddMember); !strings.HasPrefix(text, "signal 5 ") || strings.Contains(text, "signal 1") {
		t.Errorf("the odd one is pointed out as %q", text)
	}
}

func TestAPoolOfMoreThanItsPanelIsTrueAndHasNoRemarks(t *testing.T) {
	noisy, clean := takesAt(600, slices.Repeat([]float64{8}, 30)...)
	pooled, members := mustPool(t, noisy, clean, tune.Settings{K: []ogs.Shape{{1}, {4}}, Probes: 2, Noise: tune.White, Baseline: tune.NoBaseline})
	widest := 0.0
	for _, r := range members {
		widest = max(widest, r.MSEInterval[1]-r.MSEInterval[0])
	}
	low, high := pooled.MSEInterval[0], pooled.MSEInterval[1]
	if pooled.K.String() != "4" || *pooled.TrueMSE < low || *pooled.TrueMSE > high || high-low > 0.7*widest || len(pooled.Diagnostics) > 0 {
		t.Errorf("K = %v, true MSE %g, interval %v, warnings %q", pooled.K, *pooled.TrueMSE, pooled.MSEInterval, pooled.Warnings)
	}
}

// Each member is best served by a filter that ruins the other, so no vote among their choices finds the one for both.
func TestThePooledFilterIsSearchedFor(t *testing.T) {
	const n = 4096
	var noisy, clean []tune.Data
	for i, x := range [][]float64{synth.Bursts(n, 1), synth.Bursts(n, 2), synth.Drawn(n, func(t float64) float64 { return math.Sin(0.9*t) + math.Sin(2.1*t) })} {
		y, _ := synth.Mix(x, synth.White(n, uint64(i)), 15)
		noisy, clean = append(noisy, tune.Data{Real: y}), append(clean, tune.Data{Real: x})
	}
	score := func(d tune.Domain) (sum float64) {
		pooled, members := mustPool(t, noisy, clean, tune.Settings{Domain: d, Probes: 1, Iterations: 10, Noise: tune.White})
		for i, data := range noisy {
			sum += meanSquaredGap(applied(t, data, pooled.Recipe), clean[i].Real) / (members[i].Sigma * members[i].Sigma)
		}
		return 10 * math.Log10(sum)
	}
	if free, pinned := score(tune.AutoDomain), score(tune.STFT); free > pinned+0.2 {
		t.Errorf("the free search loses %.2f dB to one in the STFT", free-pinned)
	}
}

func TestMixedNoisesAndRatesAreNamed(t *testing.T) {
	noisy, clean := takesAt(8000, 5, 5, 5)
	clean[2].Real = synth.Syllables(8000, 1)
	noisy[2].Real, _ = synth.Mix(clean[2].Real, synth.Colored(8000, 1, synth.Pink), 5)
	noisy[0].SampleRate, noisy[1].SampleRate, noisy[2].SampleRate = 100, 200, 200
	pooled, _ := mustPool(t, noisy, clean, tune.Settings{K: []ogs.Shape{{4}}, Probes: 1})
	for _, want := range []string{"white in signal 1, signal 2; ", " in signal 3.", "200 Hz in signal 2, signal 3; 100 Hz in signal 1"} {
		if text := textOf(pooled, tune.CodeMixedSet); !strings.Contains(text, want) {
			t.Errorf("no %q in %q", want, text)
		}
	}
}

// Its files once had errors of 0.27 and 0.44, and were said to have 0.007 together.
func TestThePooledErrorOfBearingsIsNoLessThanTheirOwn(t *testing.T) {
	paths, _ := filepath.Glob("../../shared/cases/sets/bearing/*.csv")
	if len(paths) == 0 {
		t.Skip("../shared/cases/sets/bearing is absent")
	}
	b := tune.Batch{Paths: paths}
	defer b.Close()
	found := must(b.Tune(t.Context(), nil))
	own := 0.0
	for _, file := range found.Files {
		own += max(0, file.Channels[0].Value.MSE) / float64(len(paths))
	}
	if found.Pooled.MSE < 0.9*own || found.Pooled.MSE < 0.27 {
		t.Errorf("the pooled MSE is %g, and the files' own is %g", found.Pooled.MSE, own)
	}
}

func TestEachMemberIsMeasuredAtItsOwnPeriod(t *testing.T) {
	const n = 8000
	var noisy, clean []tune.Data
	for i, period := range []float64{150, 210} {
		x := synth.Drawn(n, func(t float64) float64 { return math.Exp(-math.Mod(t, period)/8) * math.Sin(1.3*math.Mod(t, period)) })
		y, _ := synth.Mix(x, synth.White(n, uint64(i)), -3)
		noisy, clean = append(noisy, tune.Data{Real: y}), append(clean, tune.Data{Real: x})
	}
	pooled, _ := mustPool(t, noisy, clean, tune.Settings{Period: tune.AutoPeriod, Frames: []int{16}, K: []ogs.Shape{{2, 1, 4}}, Noise: tune.White, Probes: 1})
	mse := 0.0
	for i, data := range noisy {
		mse += meanSquaredGap(applied(t, data, pooled.Recipe), clean[i].Real) / 2
	}
	if pooled.Period == 0 || math.Abs(*pooled.TrueMSE/mse-1) > 0.01 {
		t.Errorf("period %g: the outputs have an MSE of %g, and %g is stated", pooled.Period, mse, *pooled.TrueMSE)
	}
}

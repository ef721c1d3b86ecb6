package sure_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/sure"
)

var soft = sure.Func(func(dst, y []float64, lambda float64) error {
	for i, v := range y {
		dst[i] = penalty.Soft(v, lambda)
	}
	return nil
})

var groups = sure.Func(func(dst, y []float64, lambda float64) error {
	_, err := new(ogs.Workspace).Denoise(dst, y, nil, ogs.Params{K: ogs.Shape{5}, Lambda: lambda})
	return err
})

var complexGroups = sure.Func(func(dst, y []float64, lambda float64) error {
	_, err := new(ogs.Workspace).DenoiseComplex(numeric.Complex(dst), numeric.Complex(y), nil, ogs.Params{K: ogs.Shape{5}, Lambda: lambda})
	return err
})

var spectralGroups = sure.Func(func(dst, y []float64, lambda float64) error {
	transform, err := stft.New(128)
	if err != nil {
		return err
	}
	coef := transform.Forward(nil, y)
	shape := ogs.Shape{transform.Frames(len(y)), transform.Bins()}
	if _, err = new(ogs.Workspace).DenoiseComplex(coef, coef, shape, ogs.Params{K: ogs.Shape{2, 4}, Lambda: lambda}); err == nil {
		transform.Inverse(dst, coef, len(y))
	}
	return err
})

// scaling has the risk (1 − g)²·mean(x²) + g²σ², for g = 1/(1 + λ).
var scaling = sure.Func(func(dst, y []float64, lambda float64) error {
	floats.ScaleTo(dst, 1/(1+lambda), y)
	return nil
})

func burstProblem(n int, seed uint64) sure.Problem {
	x := synth.Bursts(n, seed)
	y, sigma := synth.Mix(x, synth.White(n, seed), 10)
	return sure.Problem{Y: y, Sigma: sigma, Truth: x}
}

func estimator(t *testing.T, p sure.Problem, s *sure.Settings) *sure.Estimator {
	t.Helper()
	e, err := sure.NewEstimator(p, s)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func curve(t *testing.T, e *sure.Estimator, d sure.Denoiser, lambdas ...float64) []sure.Point {
	t.Helper()
	points, err := e.Curve(t.Context(), d, lambdas)
	if err != nil {
		t.Fatal(err)
	}
	return points
}

func TestSoftThresholdMatchesClosedForm(t *testing.T) {
	p := burstProblem(3000, 1)
	e := estimator(t, p, &sure.Settings{Probes: 1})
	for _, point := range curve(t, e, soft, 0, 0.5*p.Sigma, 1.5*p.Sigma, 4*p.Sigma) {
		want := 0.0 // Donoho and Johnstone's formula
		for _, v := range p.Y {
			want += min(v*v, point.Lambda*point.Lambda) + p.Sigma*p.Sigma
			if math.Abs(v) <= point.Lambda {
				want -= 2 * p.Sigma * p.Sigma
			}
		}
		if want /= float64(len(p.Y)); math.Abs(point.MSE-want) > 1e-8*p.Sigma*p.Sigma {
			t.Errorf("λ = %g: got %g, want %g", point.Lambda, point.MSE, want)
		}
	}
}

func TestUnbiasedWithHonestErrors(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: many draws")
	}
	// A moving sum of two, scaled to keep the power.
	smear := func(b []float64) {
		for i := len(b) - 1; i > 0; i-- {
			b[i] = (b[i] + b[i-1]) / math.Sqrt2
		}
	}
	for _, c := range []struct {
		name     string
		clean    []float64
		denoiser sure.Denoiser
		complex  bool
		color    func([]float64)
	}{
		{name: "real", clean: synth.Bursts(2000, 1), denoiser: groups},
		{name: "complex", clean: numeric.Floats(synth.ComplexBursts(1000, 1)), denoiser: complexGroups, complex: true},
		{name: "stft", clean: synth.Syllables(4000, 1), denoiser: spectralGroups},
		{name: "colored", clean: synth.Syllables(4000, 1), denoiser: spectralGroups, color: smear},
	} {
		t.Run(c.name, func(t *testing.T) {
			const draws = 300
			ratios := []float64{0.25, 0.55, 1.2}
			errs, covered := make([][]float64, len(ratios)), make([]float64, len(ratios))
			for seed := range uint64(draws) {
				noise := synth.White(len(c.clean), seed)
				if c.color != nil {
					c.color(noise)
				}
				p := sure.Problem{Truth: c.clean, Complex: c.complex, Color: c.color}
				if p.Y, p.Sigma = synth.Mix(c.clean, noise, 10); c.complex {
					p.Sigma *= math.Sqrt2
				}
				e := estimator(t, p, &sure.Settings{Probes: 1, Seed: seed, Workers: 1})
				for i, point := range curve(t, e, c.denoiser, floats.ScaleTo(make([]float64, 3), p.Sigma, ratios)...) {
					errs[i] = append(errs[i], point.MSE-point.TrueMSE)
					if in := point.Interval(); in[0] <= point.TrueMSE && point.TrueMSE <= in[1] {
						covered[i] += 1.0 / draws
					}
				}
			}
			for i, ratio := range ratios {
				mean, spread := stat.MeanStdDev(errs[i], nil)
				if z := mean / spread * math.Sqrt(draws); math.Abs(z) > 3.5 {
					t.Errorf("λ = %gσ: the mean error is %.1f standard errors from 0", ratio, z)
				}
				if c.color == nil && (covered[i] < 0.90 || covered[i] > 0.99) {
					t.Errorf("λ = %gσ: the interval covers %.1f %%", ratio, 100*covered[i])
				}
			}
		})
	}
}

func TestInterleavedProbesGiveTheExactDivergence(t *testing.T) {
	p := burstProblem(400, 2)
	lambda := 0.65 * p.Sigma
	base, moved := make([]float64, len(p.Y)), make([]float64, len(p.Y))
	if err := groups(base, p.Y, lambda); err != nil {
		t.Fatal(err)
	}
	exact, step := 0.0, 1e-6*p.Sigma
	for i := range p.Y {
		y := append([]float64(nil), p.Y...)
		y[i] += step
		if err := groups(moved, y, lambda); err != nil {
			t.Fatal(err)
		}
		exact += (moved[i] - base[i]) / step
	}
	got := curve(t, estimator(t, p, nil), groups, lambda)[0].Divergence * float64(len(p.Y))
	if math.Abs(got-exact) > 0.1 {
		t.Errorf("divergence %g, by one perturbation for each sample %g", got, exact)
	}
}

func TestProbesAreInterleavedAlongEveryAxis(t *testing.T) {
	// With rows as long as the number of probes, dealing by flat index would put
	// vertical neighbours in one probe. This map's divergence is exactly 0.
	const rows, columns = 20, 16
	above := sure.Func(func(dst, y []float64, _ float64) error {
		clear(dst)
		copy(dst[columns:], y)
		return nil
	})
	p := sure.Problem{Y: synth.White(rows*columns, 1), Shape: []int{rows, columns}, Sigma: 1}
	if got := curve(t, estimator(t, p, &sure.Settings{Probes: 16}), above, 1)[0].Divergence; math.Abs(got) > 1e-8 {
		t.Errorf("divergence %g, want 0", got)
	}
}

func TestSearchFindsTheKnownMinimumFromAfar(t *testing.T) {
	p := burstProblem(20000, 3)
	power := synth.RMS(p.Y) * synth.RMS(p.Y)
	want := p.Sigma * p.Sigma / (power - p.Sigma*p.Sigma) // James and Stein's
	e := estimator(t, p, nil)
	for _, start := range []float64{want / 300, want, want * 300} {
		r, err := e.Search(t.Context(), scaling, start)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(r.Best.Lambda/want-1) > 0.03 || r.Edge != sure.Inside {
			t.Errorf("from %g: λ = %g at edge %v, want %g inside", start, r.Best.Lambda, r.Edge, want)
		}
		if in := r.LambdaInterval; !(want/2 < in[0] && in[0] < want && want < in[1] && in[1] < 2*want) {
			t.Errorf("from %g: the interval %v should be narrow and hold %g", start, in, want)
		}
	}
}

func TestSearchLeavesThePlateauOfZeroOutput(t *testing.T) {
	p := burstProblem(20000, 4)
	r, err := estimator(t, p, nil).Search(t.Context(), soft, 500*p.Sigma)
	if err != nil {
		t.Fatal(err)
	}
	if ratio := r.Best.Lambda / p.Sigma; ratio < 0.5 || ratio > 2 {
		t.Errorf("λ = %gσ", ratio)
	}
}

func TestSelectReportsAnEdge(t *testing.T) {
	p := burstProblem(2000, 5)
	e := estimator(t, p, nil)
	for want, ratios := range map[sure.Edge][]float64{sure.LowerEdge: {3, 2, 1.5}, sure.UpperEdge: {0.05, 0.1}, sure.Inside: {0.1, 0.6, 3}} {
		floats.Scale(p.Sigma, ratios)
		r, err := e.Select(curve(t, e, groups, ratios...))
		if err != nil || r.Edge != want {
			t.Errorf("λ = %v: got %+v, %v; want edge %v", ratios, r, err, want)
		}
	}
}

func TestGapStdErrorMatchesTheSpread(t *testing.T) {
	x := synth.Bursts(3000, 6)
	var scores []float64
	for seed := range uint64(150) {
		y, sigma := synth.Mix(x, synth.White(len(x), seed), 10)
		e := estimator(t, sure.Problem{Y: y, Sigma: sigma, Truth: x}, &sure.Settings{Probes: 2, Seed: seed})
		points := curve(t, e, groups, 0.55*sigma, 0.75*sigma)
		a, b := points[0], points[1]
		scores = append(scores, (a.MSE-b.MSE-(a.TrueMSE-b.TrueMSE))/e.GapStdError(a, b))
	}
	if rms := synth.RMS(scores); rms < 0.7 || rms > 1.2 {
		t.Errorf("the gap's error is %.2f of what is stated", rms)
	}
}

func TestSameResultAtAnyWorkerCount(t *testing.T) {
	p := burstProblem(5000, 7)
	one, err1 := sure.Minimize(t.Context(), p, groups, &sure.Settings{Workers: 1, Seed: 9})
	eight, err8 := sure.Minimize(t.Context(), p, groups, &sure.Settings{Workers: 8, Seed: 9})
	if err := errors.Join(err1, err8); err != nil || !reflect.DeepEqual(one, eight) {
		t.Errorf("results differ (error: %v)", err)
	}
}

func TestBlendIsTheConstrainedMinimum(t *testing.T) {
	p := burstProblem(4000, 8)
	e := estimator(t, p, nil)
	negated := sure.Func(func(dst, y []float64, _ float64) error {
		floats.ScaleTo(dst, -1, y)
		return nil
	})
	var members []sure.Member
	for _, m := range []struct {
		d     sure.Denoiser
		ratio float64
	}{{groups, 0.5}, {groups, 0.9}, {groups, 0.9}, {soft, 1.5}, {negated, 0}} {
		members = append(members, sure.Member{Denoiser: m.d, Point: curve(t, e, m.d, m.ratio*p.Sigma)[0]})
	}
	weights, err := e.Blend(t.Context(), members)
	if err != nil {
		t.Fatal(err)
	}
	risk := func(weights []float64) float64 {
		return curve(t, e, sure.Func(func(dst, y []float64, _ float64) error {
			clear(dst)
			part := make([]float64, len(y))
			for k, m := range members {
				if err := m.Denoiser.Denoise(part, y, m.Point.Lambda); err != nil {
					return err
				}
				floats.AddScaled(dst, weights[k], part)
			}
			return nil
		}), 0)[0].MSE
	}
	least := risk(weights)
	for k, m := range members {
		if weights[k] < 0 || m.Point.MSE < least {
			t.Errorf("member %d has weight %g and risk %g; the blend has %g", k, weights[k], m.Point.MSE, least)
		}
		for _, step := range []float64{-0.02, 0.02} {
			other := append([]float64(nil), weights...)
			if other[k] += step; other[k] >= 0 && risk(other) < least {
				t.Errorf("moving weight %d of %v by %g lowers the risk", k, weights, step)
			}
		}
	}
}

func TestDiscrepancyLeavesTheNoise(t *testing.T) {
	p := burstProblem(20000, 9)
	e := estimator(t, p, nil)
	points := curve(t, e, groups, floats.LogSpan(make([]float64, 40), 0.2*p.Sigma, 4*p.Sigma)...)
	lambda, ok := e.Discrepancy(points)
	if residual := curve(t, e, groups, lambda)[0].Residual; !ok || math.Abs(residual/p.Sigma/p.Sigma-1) > 0.01 {
		t.Errorf("discrepancy: λ = %g, %v leaves a residual of %g, want %g", lambda, ok, residual, p.Sigma*p.Sigma)
	}
	if _, ok := e.Discrepancy(points[:3]); ok {
		t.Error("discrepancy found a λ on a curve that never reaches the noise")
	}
}

func TestLCurveFindsTheCorner(t *testing.T) {
	// In logarithms: flat, then a steep fall as far as λ = 6, then nearly flat.
	var points []sure.Point
	for i, xy := range [][2]float64{{-6, 0}, {-4, 0}, {-2, -0.1}, {-1, -0.5}, {-0.8, -1.5}, {-0.6, -2.5}, {0, -2.6}, {1, -2.8}} {
		points = append(points, sure.Point{Lambda: float64(i + 1), Residual: math.Exp(xy[0]), Divergence: math.Exp(xy[1])})
	}
	if lambda, ok := sure.LCurve(points); !ok || lambda != 6 {
		t.Errorf("got %g, %v; want 6", lambda, ok)
	}
	if _, ok := sure.LCurve(points[:5]); ok {
		t.Error("found a corner on a curve that only steepens")
	}
}

func TestBadInputNamesTheCause(t *testing.T) {
	y := []float64{1, 2, 3}
	broken := sure.Func(func(dst, _ []float64, _ float64) error { dst[0] = math.NaN(); return nil })
	panics := sure.Func(func(dst, _ []float64, _ float64) error { panic("no such luck") })
	for want, c := range map[string]struct {
		p sure.Problem
		d sure.Denoiser
		s sure.Settings
	}{
		"empty":            {p: sure.Problem{Sigma: 1}},
		"σ must be":        {p: sure.Problem{Y: y}},
		"NaN at index 1":   {p: sure.Problem{Y: []float64{0, math.NaN()}, Sigma: 1}},
		"pairs":            {p: sure.Problem{Y: y, Sigma: 1, Complex: true}},
		"does not fit":     {p: sure.Problem{Y: y, Sigma: 1, Shape: []int{2, 2}}},
		"clean signal has": {p: sure.Problem{Y: y, Sigma: 1, Truth: y[:2]}},
		"probes":           {p: sure.Problem{Y: y, Sigma: 1}, s: sure.Settings{Probes: -1}},
		"not finite":       {p: sure.Problem{Y: y, Sigma: 1}, d: broken},
		"no such luck":     {p: sure.Problem{Y: y, Sigma: 1}, d: panics},
	} {
		if _, err := sure.Minimize(t.Context(), c.p, c.d, &c.s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sure.Minimize(ctx, sure.Problem{Y: y, Sigma: 1}, soft, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

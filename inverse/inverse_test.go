package inverse

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestConvolutionIsLinearAndHasItsAdjoint(t *testing.T) {
	const rows, columns = 7, 11
	kernel, origin := synth.White(3*4, 1), []int{1, 3}
	c := must(NewConvolution(kernel, ogs.Shape{3, 4}, origin, ogs.Shape{rows, columns}))
	x, y := synth.White(c.Shape().Size(), 2), make([]float64, rows*columns)
	c.Apply(y, x)
	under := make([]float64, len(y))
	c.Crop(under, x)
	corner, width := slices.Index(x, under[0]), c.Shape()[1]
	for i := range y {
		want := 0.0
		for k, h := range kernel {
			want += h * x[corner+(i/columns+origin[0]-k/4)*width+i%columns+origin[1]-k%4]
		}
		if !(math.Abs(y[i]-want) < 1e-12) {
			t.Fatalf("sample %d is %g, not %g", i, y[i], want)
		}
	}
	w, back := synth.White(len(y), 3), make([]float64, len(x))
	c.Adjoint(back, w)
	if a, b := floats.Dot(y, w), floats.Dot(x, back); !(math.Abs(a-b) < 1e-10) {
		t.Errorf("⟨Ax, w⟩ = %g, but ⟨x, Aᵀw⟩ = %g", a, b)
	}
}

// With K = 1 and abs the problem is the lasso, at whose minimum Aᵀ(y − Ax) is λ·sign(x), or less where x is 0.
func TestBothFitsReachTheLassosMinimum(t *testing.T) {
	const n, lambda = 120, 0.05
	c := must(NewConvolution([]float64{0.5, 0.3, 0.15, 0.05}, ogs.Shape{4}, []int{0}, ogs.Shape{n}))
	y := make([]float64, n)
	c.Apply(y, synth.Bursts(c.Shape().Size(), 1))
	floats.AddScaled(y, 0.03, synth.White(n, 2))
	for name, fit := range map[string]Fit{"spectral": c.Fit(y, nil), "conjugate gradients": LeastSquares(c, y)} {
		x := make([]float64, c.Shape().Size())
		shrink := Groups(nil, ogs.Params{K: ogs.Shape{1}, Penalty: penalty.Abs, Iterations: 400})
		status := must(Solve(t.Context(), x, fit, shrink, Settings{Lambda: lambda, Rho: 0.2, Rounds: 300}))
		residual, slope := make([]float64, n), make([]float64, len(x))
		c.Apply(residual, x)
		c.Adjoint(slope, floats.SubTo(residual, y, residual))
		for i, g := range slope {
			if math.Abs(g) > 1.02*lambda || math.Abs(x[i]) > 0.01 && !(math.Abs(g-math.Copysign(lambda, x[i])) < 0.02*lambda) {
				t.Fatalf("%s: at x[%d] = %g the slope is %g", name, i, x[i], g)
			}
		}
		if !status.Converged() {
			t.Errorf("%s: %+v", name, status)
		}
		clear(x)
		if status := must(Solve(t.Context(), x, fit, shrink, Settings{Lambda: lambda, Rounds: 2})); status.Converged() {
			t.Errorf("%s has converged in two rounds: %+v", name, status)
		}
	}
}

func TestObservedSamplesGivePlainOGS(t *testing.T) {
	y, _ := synth.Mix(synth.Bursts(300, 1), synth.White(300, 2), 10)
	p := ogs.Params{K: ogs.Shape{5}, Lambda: 0.06, Beta: new(0.5), Iterations: 300}
	x := make([]float64, len(y))
	must(Solve(t.Context(), x, Bounds(y, y), Groups(nil, p), Settings{Lambda: p.Lambda, FirstLambda: 1, Rho: 1, Rounds: 200}))
	if snr := synth.SNR(must(ogs.Denoise(y, nil, p)), x); !(snr > 60) {
		t.Errorf("they differ at %.1f dB", snr)
	}
}

func TestBadInput(t *testing.T) {
	y := []float64{1, 2, 3}
	solve := func(ctx context.Context, x []float64, fit Fit, s Settings) error {
		_, err := Solve(ctx, x, fit, Groups(nil, ogs.Params{K: ogs.Shape{2}}), s)
		return err
	}
	c := must(NewConvolution(y[:2], ogs.Shape{2}, []int{0}, ogs.Shape{3}))
	_, outside := NewConvolution(y, ogs.Shape{3}, []int{3}, ogs.Shape{9})
	_, rank := NewConvolution(y, ogs.Shape{3}, []int{0}, ogs.Shape{9, 9})
	for name, err := range map[string]error{
		"origin": outside, "rank": rank,
		"no start":     solve(t.Context(), nil, Bounds(y, y), Settings{}),
		"negative λ":   solve(t.Context(), slices.Clone(y), Bounds(y, y), Settings{Lambda: -1}),
		"few bounds":   solve(t.Context(), make([]float64, 4), Bounds(y, y), Settings{}),
		"unpadded x":   solve(t.Context(), slices.Clone(y), c.Fit(y, nil), Settings{}),
		"unpadded, CG": solve(t.Context(), slices.Clone(y), LeastSquares(c, y), Settings{}),
		"NaN":          solve(t.Context(), make([]float64, c.Shape().Size()), LeastSquares(c, []float64{1, math.NaN(), 1}), Settings{}),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := solve(ctx, slices.Clone(y), Bounds(y, y), Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

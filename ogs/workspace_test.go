package ogs

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ogstune/ogstune/penalty"
)

func TestLambdaZeroReturnsTheInput(t *testing.T) {
	y, p := []float64{0, 1, -2}, Params{K: Shape{2}}
	if x := denoise(t, y, nil, p); !slices.Equal(x, y) {
		t.Errorf("got %v", x)
	}
	if gain, err := new(Workspace).Gain(nil, []float64{0, 1, 4}, nil, p); err != nil || !slices.Equal(gain, []float64{1, 1, 1}) {
		t.Errorf("got gains %v, %v", gain, err)
	}
}

// A lone cell lies in |K| groups, so OGS converges to a scalar threshold at |K|·λ.
func TestToleranceReachesTheClosedForm(t *testing.T) {
	for _, k := range []int{1, 5, 10_000} {
		for _, phi := range penalty.All() {
			var w Workspace
			p := Params{K: Shape{k}, Lambda: 2 / float64(k), Penalty: phi, Tolerance: 1e-13}
			x, err := w.Denoise(nil, []float64{-2.5}, nil, p)
			if want := phi.Threshold(-2.5, 2, 0.5); err != nil || math.Abs(x[0]-want) > 1e-11 {
				t.Errorf("%v, K = %d: got %v, %v; want %v", phi, k, x, err, want)
			}
			if n := w.Iterations(); n < 10 || n > 200 {
				t.Errorf("%v, K = %d: %d iterations", phi, k, n)
			}
			p.Iterations = 3
			if _, err := w.Denoise(nil, []float64{-2.5}, nil, p); err != nil || w.Iterations() != 3 {
				t.Errorf("%v, K = %d: a cap of 3 gave %d iterations, %v", phi, k, w.Iterations(), err)
			}
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	ones, k := []float64{1, 1, 1, 1, 1, 1}, Shape{2}
	for _, c := range []struct {
		y     []float64
		shape Shape
		p     Params
		want  string
	}{
		{nil, nil, Params{K: k}, "empty"},
		{[]float64{1, math.NaN()}, nil, Params{K: k}, "index 1 is NaN"},
		{[]float64{1, 1, 1, 1, 1, math.Inf(-1)}, Shape{2, 3}, Params{K: Shape{1, 1}}, "index 5 (cell [1 2] of 2x3, from 0) is -Inf"},
		{ones, Shape{4}, Params{K: k}, "does not fit 6"},
		{ones, Shape{-2, -3}, Params{K: Shape{1, 1}}, "does not fit 6"},
		{ones, Shape{2, 3}, Params{K: k}, "rank 1"},
		{ones, nil, Params{}, "K is missing"},
		{ones, nil, Params{K: Shape{0}}, "at least 1"},
		{ones, nil, Params{K: Shape{1, 1, 1, 1}}, "4 axes"},
		{ones, nil, Params{K: Shape{math.MaxInt, math.MaxInt}}, "too large"},
		{make([]float64, 1000), Shape{1000, 1}, Params{K: Shape{1, MaxGroupSize}, Lambda: 1}, "too large for data"},
		{ones, nil, Params{K: k, Lambda: -1}, "λ is -1"},
		{ones, nil, Params{K: k, Lambda: math.NaN()}, "λ is NaN"},
		{ones, nil, Params{K: k, Beta: new(1.5)}, "β is 1.5"},
		{ones, nil, Params{K: k, Penalty: 9}, "penalty 9"},
		{ones, nil, Params{K: k, Iterations: MaxIterations + 1}, "iterations is 100001"},
		{ones, nil, Params{K: k, Tolerance: -1}, "tolerance is -1"},
	} {
		dst := make([]float64, len(c.y))
		if _, err := new(Workspace).Denoise(dst, c.y, c.shape, c.p); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
		if slices.ContainsFunc(dst, func(v float64) bool { return v != 0 }) {
			t.Errorf("%q: dst was written to", c.want)
		}
	}
	if _, err := new(Workspace).Gain(nil, []float64{1, 0, -1}, nil, Params{K: k}); err == nil || !strings.Contains(err.Error(), "index 2 is -1") {
		t.Errorf("a negative power gave %v", err)
	}
	if _, err := new(Workspace).DenoiseComplex(nil, []complex128{1, complex(0, math.NaN())}, nil, Params{K: k}); err == nil || !strings.Contains(err.Error(), "index 1 ") {
		t.Errorf("an imaginary NaN gave %v", err)
	}
}

// Each of these would take long to finish, by a different schedule.
func TestCancel(t *testing.T) {
	y := make([]float64, 1<<21)
	for _, c := range []struct {
		workers int
		p       Params
	}{{1, Params{K: Shape{2}}}, {2, Params{K: Shape{2}}}, {1, Params{K: Shape{64}}}, {2, Params{K: Shape{64}}}, {1, Params{K: Shape{2}, RecordCost: true}}} {
		ctx, stop := context.WithTimeout(t.Context(), 30*time.Millisecond)
		w := Workspace{Workers: c.workers, Cancel: ctx.Done()}
		c.p.Lambda, c.p.Iterations = 1, 30_000
		if c.p.K[0] > 2 {
			c.p.Iterations = MaxIterations
		}
		if _, err := w.Denoise(y, y, nil, c.p); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v: got %v", c, err)
		}
		stop()
	}
}

func TestParseShape(t *testing.T) {
	for text, want := range map[string]string{"5": "5", "8x2": "8x2", " 8 × 2": "8x2", "3X3x3": "3x3x3"} {
		if got, err := ParseShape(text); err != nil || got.String() != want {
			t.Errorf("ParseShape(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "x", "8x", "0", "-1", "2.5", "8,2", "2x2x2x2", "2000x2000", "99999999999999999999"} {
		if got, err := ParseShape(text); err == nil {
			t.Errorf("ParseShape(%q) = %v", text, got)
		}
	}
}

func TestNoAllocation(t *testing.T) { onEachKernel(t, testNoAllocation) }

func testNoAllocation(t *testing.T) {
	y := bursts(rand.New(rand.NewPCG(8, 8)), 20_000)
	z, dst := join(y, y), make([]float64, len(y))
	power := slices.Repeat([]float64{2}, len(y))
	for _, c := range []struct {
		shape Shape
		p     Params
	}{
		{nil, Params{K: Shape{5}}},
		{nil, Params{K: Shape{40}, RecordCost: true}},
		{Shape{200, 100}, Params{K: Shape{8, 2}, Tolerance: 1e-9}},
		{Shape{20, 10, 100}, Params{K: Shape{5, 5, 5}}},
	} {
		var w Workspace
		c.p.Lambda, c.p.Iterations = 0.1, 2
		allocations := testing.AllocsPerRun(2, func() {
			_, err1 := w.Denoise(dst, y, c.shape, c.p)
			_, err2 := w.DenoiseComplex(z, z, c.shape, c.p)
			_, err3 := w.Gain(dst, power, c.shape, c.p)
			if err1 != nil || err2 != nil || err3 != nil {
				t.Fatal(err1, err2, err3)
			}
		})
		if allocations != 0 {
			t.Errorf("%+v: %v allocations", c.p, allocations)
		}
	}
}

func TestScratchIsSmallBesideTheData(t *testing.T) {
	y := make([]float64, 1<<19)
	for _, c := range []struct{ shape, k Shape }{{nil, Shape{5}}, {nil, Shape{100}}, {Shape{2048, 256}, Shape{2, 8}}} {
		var w Workspace
		if _, err := w.Denoise(y, y, c.shape, Params{K: c.k, Lambda: 1}); err != nil {
			t.Fatal(err)
		}
		if scratch := cap(w.sweeps[0].memory); scratch > len(y)/10 {
			t.Errorf("K = %v: %d cells of scratch for %d of data", c.k, scratch, len(y))
		}
	}
}

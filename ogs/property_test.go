package ogs

import (
	"fmt"
	"hash/crc64"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/penalty"
)

// forRandomProblems checks a property on seeded problems, on each kernel.
func forRandomProblems(t *testing.T, property func(t *testing.T, random *rand.Rand, y []float64, shape Shape, p Params)) {
	onEachKernel(t, func(t *testing.T) {
		for seed := range uint64(60) {
			random := rand.New(rand.NewPCG(seed, 3))
			y, shape, p := randomProblem(random, 300)
			p.Iterations = 1 + random.IntN(40)
			if property(t, random, y, shape, p); t.Failed() {
				t.Fatalf("seed %d: shape %v, %+v", seed, shape, p)
			}
		}
	})
}

func TestCostNeverRises(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, _ *rand.Rand, y []float64, shape Shape, p Params) {
		var w Workspace
		p.RecordCost = true
		if _, err := w.Denoise(nil, y, shape, p); err != nil || len(w.Cost()) != p.Iterations {
			t.Fatalf("%d costs, error %v", len(w.Cost()), err)
		}
		for i, cost := range w.Cost()[1:] {
			if !(cost <= w.Cost()[i]*(1+1e-13)) {
				t.Errorf("the cost rose from %v to %v", w.Cost()[i], cost)
			}
		}
	})
}

func TestShrinksAndKeepsSignsAndZeros(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, random *rand.Rand, y []float64, shape Shape, p Params) {
		clear(y[:random.IntN(len(y))])
		y[random.IntN(len(y))] = 0
		for i, x := range denoise(t, y, shape, p) {
			if !(math.Abs(x) <= math.Abs(y[i])) || math.Signbit(x) != math.Signbit(y[i]) {
				t.Errorf("%v became %v", y[i], x)
			}
		}
	})
}

func TestKeepsPhases(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, random *rand.Rand, y []float64, shape Shape, p Params) {
		turns, z := make([]complex128, len(y)), make([]complex128, len(y))
		for i := range z {
			turns[i] = cmplx.Rect(1, 2*math.Pi*random.Float64())
			z[i] = turns[i] * complex(y[i], 0)
		}
		got, err := new(Workspace).DenoiseComplex(z, z, shape, p)
		if err != nil {
			t.Fatal(err)
		}
		for i, x := range denoise(t, y, shape, p) {
			if want := turns[i] * complex(x, 0); !(cmplx.Abs(got[i]-want) <= 1e-11*math.Abs(x)) {
				t.Errorf("cell %d is %v, want %v", i, got[i], want)
			}
		}
	})
}

func TestGainIsWhatDenoiseApplies(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, _ *rand.Rand, y []float64, shape Shape, p Params) {
		gain := make([]float64, len(y))
		for i := range y {
			gain[i] = y[i] * y[i]
		}
		if _, err := new(Workspace).Gain(gain, gain, shape, p); err != nil {
			t.Fatal(err)
		}
		for i, x := range denoise(t, y, shape, p) {
			if x != gain[i]*y[i] {
				t.Errorf("cell %d is %v, but its gain gives %v", i, x, gain[i]*y[i])
			}
		}
	})
}

func TestShiftingShifts(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, random *rand.Rand, y []float64, shape Shape, p Params) {
		larger, offset := slices.Clone(shape), make([]int, len(shape))
		for axis := range shape {
			offset[axis] = random.IntN(9)
			larger[axis] += offset[axis] + random.IntN(9)
		}
		shift := func(values []float64) []float64 {
			shifted := make([]float64, larger.Size())
			for i, v := range values {
				at, stride := 0, 1
				for axis := len(shape) - 1; axis >= 0; axis-- {
					at += (i%shape[axis] + offset[axis]) * stride
					i, stride = i/shape[axis], stride*larger[axis]
				}
				shifted[at] = v
			}
			return shifted
		}
		if !slices.Equal(denoise(t, shift(y), larger, p), shift(denoise(t, y, shape, p))) {
			t.Errorf("a shift by %v changed the bits", offset)
		}
	})
}

func scaled(values []float64, scale float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = scale * v
	}
	return out
}

func TestScalingScales(t *testing.T) {
	forRandomProblems(t, func(t *testing.T, random *rand.Rand, y []float64, shape Shape, p Params) {
		want := denoise(t, y, shape, p)
		for _, scale := range []float64{1e-300, 1e-150, math.Pow(10, 300*random.Float64()-150), 1e150, 1e300} {
			q := p
			q.Lambda *= scale
			for i, x := range denoise(t, scaled(y, scale), shape, q) {
				if !(math.Abs(x/scale-want[i]) <= 1e-12) {
					t.Errorf("at scale %g, cell %d is %v, want %v", scale, i, x/scale, want[i])
				}
			}
		}
	})
}

func TestCostScales(t *testing.T) {
	y := bursts(rand.New(rand.NewPCG(4, 4)), 50)
	costs := func(scale float64) []float64 {
		var w Workspace
		if _, err := w.Denoise(nil, scaled(y, scale), nil, Params{K: Shape{4}, Lambda: scale, RecordCost: true}); err != nil {
			t.Fatal(err)
		}
		return scaled(w.Cost(), 1/scale/scale)
	}
	for _, scale := range []float64{1e-150, 1e150} {
		if !slices.EqualFunc(costs(scale), costs(1), func(got, want float64) bool { return math.Abs(got-want) <= 1e-13*want }) {
			t.Errorf("at scale %g the costs are %v, want %v", scale, costs(scale), costs(1))
		}
	}
}

func TestAnyRatioOfDataToLambda(t *testing.T) {
	sizes := []float64{5e-324, 1e-300, 1e-150, 1e-30, 1, 1e30, 1e150, 1e300, math.MaxFloat64}
	onEachKernel(t, func(t *testing.T) {
		var w Workspace
		for _, phi := range penalty.All() {
			for _, size := range sizes {
				for _, lambda := range sizes {
					y := []float64{size, -size, 0, 0, 0, 0, size, size, -size, 0}
					x, err := w.Denoise(nil, y, nil, Params{K: Shape{3}, Lambda: lambda, Penalty: phi, RecordCost: true})
					if err != nil {
						t.Fatal(err)
					}
					removed := math.Abs(x[0]) <= 1e-20*size && x[2] == 0
					if size > lambda*1e20 && !slices.Equal(x, y) || size < lambda/1e20 && !removed || slices.ContainsFunc(append(x, w.Cost()...), math.IsNaN) {
						t.Errorf("%v at λ = %g: %v became %v, at costs %v", phi, lambda, y, x, w.Cost())
					}
				}
			}
		}
	})
}

// A subnormal number would slow many CPUs a hundredfold.
func TestStateStaysNormal(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	y := bursts(random, 1000)
	for i := range y {
		y[i] *= math.Pow(10, float64(i/2-320))
	}
	for _, k := range []int{1, 5, 300} {
		for _, iterations := range []int{1, 3, 500} {
			var w Workspace
			if _, err := w.Denoise(nil, y, nil, Params{K: Shape{k}, Lambda: 1, Iterations: iterations}); err != nil {
				t.Fatal(err)
			}
			for _, v := range w.sweeps[0].memory {
				if v != 0 && !(v >= 0x1p-1022 && v <= math.MaxFloat64) {
					t.Fatalf("K = %d, %d iterations: the state holds %g", k, iterations, v)
				}
			}
		}
	}
}

func TestBlocksWithHalosGiveTheSameBits(t *testing.T) {
	const rows, columns, from, to = 400, 33, 150, 230
	y := bursts(rand.New(rand.NewPCG(6, 6)), rows*columns)
	for _, k := range []Shape{{2, 8}, {4, 2}, {8, 2}, {1, 16}} {
		p := Params{K: k, Lambda: 0.5, Iterations: 10}
		halo := p.Iterations * (k[0] - 1)
		y[(from-halo)*columns-1] = 1e200 // just out of reach
		block := denoise(t, y[(from-halo)*columns:(to+halo)*columns], Shape{to - from + 2*halo, columns}, p)
		if !slices.Equal(block[halo*columns:][:(to-from)*columns], denoise(t, y, Shape{rows, columns}, p)[from*columns:to*columns]) {
			t.Errorf("K = %v: the block differs from the whole", k)
		}
	}
}

// Tables made on different machines are merged, so the bits are frozen.
func TestBitsAreTheSameOnEveryCPU(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	z := make([]complex128, 600)
	for i := range z {
		z[i] = complex(float64(random.IntN(2001)-1000)/300, float64(random.IntN(2001)-1000)/700)
	}
	onEachKernel(t, func(t *testing.T) {
		sum := crc64.New(crc64.MakeTable(crc64.ECMA))
		for _, k := range []Shape{{1, 1, 5}, {1, 8, 2}, {3, 3, 3}, {1, 2, 21}, {5, 4, 7}} {
			for _, phi := range penalty.All() {
				x, err := new(Workspace).DenoiseComplex(nil, z, Shape{3, 10, 20}, Params{K: k, Lambda: 3 / float64(k.Size()), Penalty: phi})
				fmt.Fprint(sum, x, err)
			}
		}
		if got, want := sum.Sum64(), uint64(0xbf4269aeee52166); got != want {
			t.Errorf("the checksum is %#x, want %#x", got, want)
		}
	})
}

package ogs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/ogs/internal/kernel"
	"github.com/ogstune/ogstune/penalty"
)

// bursts returns unit noise with loud stretches.
func bursts(random *rand.Rand, n int) []float64 {
	y := make([]float64, n)
	level := 1.0
	for i := range y {
		if random.IntN(8) == 0 {
			level = []float64{1, 1, 6}[random.IntN(3)]
		}
		y[i] = level * random.NormFloat64()
	}
	return y
}

// randomProblem returns a problem of about n cells, whose groups are at times
// too large for a kernel, or larger than the data.
func randomProblem(random *rand.Rand, n int) ([]float64, Shape, Params) {
	rank := 1 + random.IntN(MaxRank)
	shape, k := make(Shape, rank), make(Shape, rank)
	for axis := range shape {
		shape[axis] = 1 + random.IntN([]int{n, 20, 6}[rank-1])
		k[axis] = 1 + random.IntN([]int{16, 6, 3}[rank-1])
	}
	shape[0] = 1 + random.IntN(max(1, n*shape[0]/shape.Size()))
	if random.IntN(3) == 0 {
		k[random.IntN(rank)] = 1 + random.IntN(36)
	}
	return bursts(random, shape.Size()), shape, Params{
		K:          k,
		Lambda:     (0.2 + 2*random.Float64()) / math.Sqrt(float64(k.Size())),
		Penalty:    penalty.All()[random.IntN(4)],
		Beta:       new(min(1, 1.5*random.Float64())),
		Iterations: 1 + random.IntN(6),
	}
}

func denoise(t testing.TB, y []float64, shape Shape, p Params) []float64 {
	t.Helper()
	x, err := new(Workspace).Denoise(nil, y, shape, p)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// Whatever the kernel, schedule, workers and earlier use of the workspace, and in
// place, the bits are those of plain Go taking one whole iteration at a time.
func TestEveryScheduleGivesTheSameBits(t *testing.T) {
	defer func(small, large, slab int) { smallChunk, largeChunk, minSlab = small, large, slab }(smallChunk, largeChunk, minSlab)
	onEachKernel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 1))
		var w Workspace
		for range 400 {
			y, shape, p := randomProblem(random, 3000)
			set := kernels
			kernels = kernel.Set{}
			monitored := p
			monitored.Tolerance = math.SmallestNonzeroFloat64
			want := denoise(t, y, shape, monitored)
			kernels = set

			smallChunk, largeChunk, minSlab = 8<<random.IntN(6), 8<<random.IntN(8), 8<<random.IntN(6)
			for _, w.Workers = range []int{1, 2, 7} {
				got := slices.Clone(y)
				if _, err := w.Denoise(got, got, shape, p); err != nil || !slices.Equal(got, want) {
					t.Fatalf("shape %v, %+v, %d workers, chunks %d and %d: the output differs (error %v)", shape, p, w.Workers, smallChunk, largeChunk, err)
				}
			}
		}
	})
}

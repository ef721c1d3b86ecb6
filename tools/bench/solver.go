package main

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"slices"
	"time"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

// childArgument makes this program time one solverCase. The kernel is fixed when a
// process starts, so each needs a process of its own.
const childArgument = "-solver-case"

// kernel is a way to run a process. The zero value takes the fastest.
type kernel struct{ title, godebug string }

var kernelTitles = map[string]string{"go": "Plain Go", "avx2": "AVX2", "avx512": "AVX-512", "neon": "NEON"}

func (b *bench) findKernels() error {
	for _, godebug := range []string{"cpu.avx2=off", "cpu.avx512f=off", ""} {
		result, err := b.child(kernel{godebug: godebug}, solverCase{Shape: ogs.Shape{1}, K: ogs.Shape{1}})
		if err != nil {
			return err
		}
		// A switch that changed nothing is dropped.
		title := kernelTitles[result.Kernel]
		b.kernels = slices.DeleteFunc(b.kernels, func(k kernel) bool { return k.title == title })
		b.kernels = append(b.kernels, kernel{title, godebug})
	}
	return nil
}

// solverCase is a run of the solver on bursts in unit noise. Zero fields are ordinary.
type solverCase struct {
	Shape, K            ogs.Shape
	Iterations, Workers int
	Scale               float64 // of the data and λ
	Excess              float64 // of λ over an ordinary one
	Budget              time.Duration
}

type solverResult struct {
	Kernel  string
	Seconds float64 // for one cell and iteration
}

func (b *bench) child(k kernel, c solverCase) (result solverResult, err error) {
	request, err := json.Marshal(c)
	if err != nil {
		return result, err
	}
	u, err := b.once(k, b.self, childArgument, string(request))
	if err != nil {
		return result, err
	}
	err = json.Unmarshal([]byte(u.output), &result)
	return result, err
}

// timeSolver returns the least time for one cell and iteration.
func (b *bench) timeSolver(k kernel, c solverCase) (float64, error) {
	c.Budget = b.budget / 2
	result, err := b.child(k, c)
	return result.Seconds, err
}

func runChild(request string, stdout io.Writer) error {
	c := solverCase{}
	if err := json.Unmarshal([]byte(request), &c); err != nil {
		return err
	}
	scale, excess := cmp.Or(c.Scale, 1), cmp.Or(c.Excess, 1)
	y := noisyBursts(c.Shape.Size(), 1, scale)
	p := ogs.Params{K: c.K, Lambda: scale * excess * 1.5 / math.Sqrt(float64(c.K.Size())), Iterations: c.Iterations}
	w, x := ogs.Workspace{Workers: c.Workers}, make([]float64, len(y))
	least := time.Duration(math.MaxInt64)
	// The first run also pays for fresh memory.
	for i, began := 0, time.Now(); i < 2 || time.Since(began) < c.Budget; i++ {
		start := time.Now()
		if _, err := w.Denoise(x, y, c.Shape, p); err != nil {
			return err
		}
		least = min(least, time.Since(start))
	}
	return json.NewEncoder(stdout).Encode(solverResult{ogs.Kernel(), least.Seconds() / float64(len(y)*w.Iterations())})
}

// noisyBursts returns bursts in noise of level sigma.
func noisyBursts(n int, seed uint64, sigma float64) []float64 {
	y := synth.White(n, 2*seed)
	for i, v := range synth.Bursts(n, 2*seed+1) {
		y[i] = sigma * (y[i] + 7*v)
	}
	return y
}

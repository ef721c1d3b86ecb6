package ogs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// BenchmarkGain reports the least time for one cell and iteration, which is the
// unit that tools/bench/ceiling/ceiling.c prints.
func BenchmarkGain(b *testing.B) {
	for _, c := range []struct{ shape, k Shape }{
		{Shape{1e6}, Shape{5}}, {Shape{1e6}, Shape{16}}, {Shape{1e6}, Shape{31}}, {Shape{1e6}, Shape{32}},
		{Shape{204, 257}, Shape{2, 8}}, {Shape{204, 257}, Shape{4, 2}}, {Shape{204, 257}, Shape{3, 3}}, {Shape{204, 257}, Shape{1, 16}},
		{Shape{204, 257}, Shape{8, 2}}, {Shape{204, 257}, Shape{16, 1}}, {Shape{6000, 9}, Shape{4, 2}}, {Shape{1600, 33}, Shape{8, 2}}, {Shape{50, 1025}, Shape{2, 8}}, {Shape{26, 2049}, Shape{4, 2}},
		{Shape{257, 4000}, Shape{8, 2}}, {Shape{4000, 257}, Shape{2, 8}}, {Shape{4000, 257}, Shape{8, 2}},
		{Shape{1000, 1000}, Shape{5, 5}}, {Shape{100, 100, 100}, Shape{3, 3, 3}},
		{Shape{45}, Shape{5}}, {Shape{21, 69}, Shape{2, 8}}, {Shape{69, 21}, Shape{8, 2}}, {Shape{2000}, Shape{5}},
	} {
		b.Run(fmt.Sprintf("%v/K=%v", c.shape, c.k), func(b *testing.B) {
			power := bursts(rand.New(rand.NewPCG(1, 1)), c.shape.Size())
			for i, y := range power {
				power[i] = y * y
			}
			p := Params{K: c.k, Lambda: 2 / math.Sqrt(float64(c.k.Size()))}
			var w Workspace
			var gain []float64
			least := time.Hour
			for b.Loop() {
				start := time.Now()
				var err error
				if gain, err = w.Gain(gain, power, c.shape, p); err != nil {
					b.Fatal(err)
				}
				least = min(least, time.Since(start))
			}
			b.ReportMetric(float64(least)/float64(len(power)*DefaultIterations), "ns/cell/iteration")
		})
	}
}

package synth

import "math"

// Knocks returns damped knocks about a period apart, as a worn bearing makes. Each
// gap strays from the period by a random share whose standard deviation is wander.
func Knocks(n int, period, wander float64, seed uint64) []float64 {
	const decay = 8 // samples
	random := source(seed, 8)
	x, step := make([]float64, n), between(random, 0.6, 2)
	for at := random.Float64() * period; at < float64(n); at += period * (1 + wander*random.NormFloat64()) {
		size := between(random, 0.7, 1.3)
		for i := int(at) + 1; i < min(n, int(at)+12*decay); i++ {
			x[i] += size * math.Exp((at-float64(i))/decay) * math.Sin(step*(float64(i)-at))
		}
	}
	return x
}

package synth

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Heartbeats returns an electrocardiogram whose R waves are 1 high, at about 75 a minute.
func Heartbeats(n int, rate float64, seed uint64) []float64 {
	waves := []struct{ height, at, width float64 }{{0.12, -0.2, 0.024}, {-0.12, -0.03, 0.01}, {1, 0, 0.012}, {-0.25, 0.03, 0.01}, {0.3, 0.25, 0.05}}
	random, x := rand.New(rand.NewPCG(seed, 0x656367)), make([]float64, n)
	for beat := 0.3; beat*rate < float64(n); beat += 0.8 + 0.04*random.NormFloat64() {
		for _, w := range waves {
			centre, width := (beat+w.at)*rate, w.width*rate
			for i := max(0, int(centre-8*width)); i < min(n, int(centre+8*width)+1); i++ {
				x[i] += w.height * math.Exp(-0.5*math.Pow((float64(i)-centre)/width, 2))
			}
		}
	}
	return x
}

// WithHum adds harmonics of the given amplitudes, from the fundamental up. Its frequency is in
// cycles a sample, and swings once through the data by the fraction drift to each side.
func WithHum(x []float64, frequency, drift float64, amplitudes ...float64) []float64 {
	y, phase := slices.Clone(x), 0.0
	for i := range y {
		phase += 2 * math.Pi * frequency * (1 + drift*math.Sin(2*math.Pi*float64(i)/float64(len(y))))
		for h, amplitude := range amplitudes {
			y[i] += amplitude * math.Sin(float64(h+1)*(phase+1))
		}
	}
	return y
}

// WithClicks adds pulses of either sign, one at a random place in each of count equal stretches.
func WithClicks(x []float64, count, width int, height float64, seed uint64) []float64 {
	random, y, room := rand.New(rand.NewPCG(seed, 0x636c69636b)), slices.Clone(x), len(x)/count
	for k := range count {
		at, signed := k*room+random.IntN(room-2*width), height*float64(2*random.IntN(2)-1)
		for i := range width {
			y[at+i] += signed
		}
	}
	return y
}

// WithGaps makes NaN of about a share of x, in runs of the given length.
func WithGaps(x []float64, share float64, length int, seed uint64) []float64 {
	random, y := rand.New(rand.NewPCG(seed, 0x676170)), slices.Clone(x)
	for run := range slices.Chunk(y, length) {
		if random.Float64() < share {
			for i := range run {
				run[i] = math.NaN()
			}
		}
	}
	return y
}

// Package synth makes seeded signals and noises for tests and studies.
package synth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

func source(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// Bursts returns bursts of 3 to 8 unit Gaussian samples, with 10 to 39 zeros before each.
func Bursts(n int, seed uint64) []float64 {
	random := source(seed, 1)
	x := make([]float64, n)
	for i := 0; i < n; {
		i += 10 + random.IntN(30)
		for end := min(n, i+3+random.IntN(6)); i < end; i++ {
			x[i] = random.NormFloat64()
		}
	}
	return x
}

// ComplexBursts returns [Bursts] with random phases.
func ComplexBursts(n int, seed uint64) []complex128 {
	random := source(seed, 2)
	z := make([]complex128, n)
	for i, v := range Bursts(n, seed) {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		z[i] = complex(v*cos, v*sin)
	}
	return z
}

// Blobs returns a row-major array that is zero but for cubes, 4 cells wide, of
// unit Gaussian values. They fill about a tenth of it.
func Blobs(shape []int, seed uint64) []float64 {
	const side = 4
	random := source(seed, 3)
	size, cells := 1, 1
	for _, n := range shape {
		size, cells = size*n, cells*side
	}
	x := make([]float64, size)
	for range size / cells / 10 {
		corner := make([]int, len(shape))
		for axis, n := range shape {
			corner[axis] = random.IntN(n - side + 1)
		}
		for cell := range cells {
			i := 0
			for axis, n := range shape {
				i, cell = i*n+corner[axis]+cell%side, cell/side
			}
			x[i] = random.NormFloat64()
		}
	}
	return x
}

// Syllables returns harmonic glides of 800 to 2400 samples, with pauses between.
func Syllables(n int, seed uint64) []float64 {
	random := source(seed, 4)
	x := make([]float64, n)
	for start := 400 + random.IntN(800); start < n; {
		length := 800 + random.IntN(1600)
		pitch, glide := 0.015+0.015*random.Float64(), 0.3*(random.Float64()-0.5)
		for harmonic := 1.0; harmonic <= 8; harmonic++ {
			size, phase := random.Float64()/harmonic, 2*math.Pi*random.Float64()
			for i := range min(length, n-start) {
				along := float64(i) / float64(length)
				phase += 2 * math.Pi * harmonic * pitch * (1 + glide*along)
				x[start+i] += size * math.Sin(math.Pi*along) * math.Sin(phase)
			}
		}
		start += length + 400 + random.IntN(1600)
	}
	return x
}

// White returns Gaussian noise of level 1.
func White(n int, seed uint64) []float64 {
	random := source(seed, 5)
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// Colored returns Gaussian noise with an rms of 1, whose power follows a function
// of frequency; 1 is half the sample rate.
func Colored(n int, seed uint64, power func(frequency float64) float64) []float64 {
	size := 2
	for size < n {
		size *= 2
	}
	fft := fourier.NewFFT(size)
	spectrum := fft.Coefficients(nil, White(size, seed))
	for i := range spectrum {
		spectrum[i] *= complex(math.Sqrt(power(float64(i)/float64(size/2))), 0)
	}
	x := fft.Sequence(nil, spectrum)[:n]
	floats.Scale(1/RMS(x), x)
	return x
}

// Pink is a power that falls by 3 dB an octave, from a hundredth of the band on.
func Pink(frequency float64) float64 { return 1 / max(frequency, 0.01) }

// Modulated multiplies x by a function of the share of it that has passed, and
// then scales it to an rms of 1.
func Modulated(x []float64, level func(along float64) float64) []float64 {
	for i := range x {
		x[i] *= level(float64(i) / float64(len(x)))
	}
	floats.Scale(1/RMS(x), x)
	return x
}

// Mix returns clean plus noise of level 1, scaled to lie snr dB below it, and that scale.
func Mix(clean, noise []float64, snr float64) (noisy []float64, sigma float64) {
	sigma = RMS(clean) * math.Pow(10, -snr/20)
	return floats.AddScaledTo(make([]float64, len(clean)), clean, sigma, noise), sigma
}

// RMS returns the root of the mean square.
func RMS(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }

// SNR returns the ratio of clean to the error of estimate, in dB.
func SNR(clean, estimate []float64) float64 {
	return 20 * math.Log10(floats.Norm(clean, 2)/floats.Distance(clean, estimate, 2))
}

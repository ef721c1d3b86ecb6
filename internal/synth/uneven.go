package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An Unevenness draws the level of white noise in each sample.
type Unevenness struct {
	Name string
	// NeedsErrors says that no data could show these levels, so they come as error bars.
	NeedsErrors bool
	draw        func(n int, random *rand.Rand) []float64
}

// The ways in which a level is uneven. The loud places of the first three have 3 to 10 times the level of the quiet.
var (
	Ramp = Unevenness{"ramp", false, func(n int, r *rand.Rand) []float64 {
		ratio, bend := between(r, 3, 10), between(r, 1, 2)
		return eitherWay(r, Drawn(n, func(t float64) float64 { return 1 + (ratio-1)*math.Pow(t/float64(n), bend) }))
	}}
	Step = Unevenness{"step", false, func(n int, r *rand.Rand) []float64 {
		levels := slices.Repeat([]float64{1}, n)
		floats.Scale(between(r, 3, 10), levels[int(between(r, 0.3, 0.75)*float64(n)):])
		return eitherWay(r, levels)
	}}
	Patches = Unevenness{"patches", false, func(n int, r *rand.Rand) []float64 {
		levels := slices.Repeat([]float64{1}, n)
		for third := range 3 {
			length := int(between(r, 0.06, 0.15) * float64(n))
			floats.Scale(between(r, 3, 10), levels[third*(n/3)+r.IntN(n/3-length):][:length])
		}
		return levels
	}}
	Ragged = Unevenness{"ragged", true, func(n int, r *rand.Rand) []float64 {
		spread := between(r, 0.5, 1)
		return Drawn(n, func(float64) float64 { return math.Exp(spread * r.NormFloat64()) })
	}}
	SkyLines = Unevenness{"sky lines", true, func(n int, r *rand.Rand) []float64 {
		levels := slices.Repeat([]float64{1}, n)
		for range 1 + n/200 {
			addBump(levels, between(r, 3, 10), r.Float64()*float64(n), between(r, 1.5, 4))
		}
		return levels
	}}
)

func eitherWay(r *rand.Rand, levels []float64) []float64 {
	if r.IntN(2) == 0 {
		slices.Reverse(levels)
	}
	return levels
}

// Add returns clean in such noise of the rms sigma, and the level in each sample.
func (u Unevenness) Add(clean []float64, sigma float64, seed uint64) (noisy, levels []float64) {
	levels = u.draw(len(clean), source(seed, 21))
	floats.Scale(sigma/RMS(levels), levels)
	noisy = White(len(clean), seed)
	floats.Mul(noisy, levels)
	floats.Add(noisy, clean)
	return noisy, levels
}

// LineSpectrum returns a bent continuum near 10, with lines of emission and absorption up to 10 high.
func LineSpectrum(n int, seed uint64) []float64 {
	r := source(seed, 22)
	x := tones(n, r, 2, 0.2/float64(n), 1.5/float64(n))
	floats.AddConst(10, x)
	for range 4 + r.IntN(8) {
		addBump(x, between(r, 2, 10)*[]float64{1, 1, -0.5}[r.IntN(3)], r.Float64()*float64(n), between(r, 1.5, 6))
	}
	return x
}

// Nights returns the times, in days, of about n observations at random moments of clear nights.
func Nights(n int, seed uint64) (times []float64) {
	const each = 40
	r := source(seed, 23)
	for night := 0.0; len(times) < n; night++ {
		if r.Float64() < 0.7 {
			times = append(times, Drawn(each, func(float64) float64 { return night + 0.3*r.Float64() })...)
		}
	}
	slices.Sort(times)
	return times
}

// LightCurve returns a star near 12 that swings by 0.3 over a few days, with so many flares of up to 1.5.
func LightCurve(times []float64, flares int, seed uint64) []float64 {
	r := source(seed, 24)
	period, x := between(r, 2, 8), make([]float64, len(times))
	for i, t := range times {
		x[i] = 12 + 0.3*math.Sin(2*math.Pi*t/period)
	}
	for range flares {
		start, height, decay := r.IntN(len(times)), between(r, 0.4, 1.5), between(r, 0.02, 0.08)
		for i := start; i < len(x); i++ {
			x[i] += height * math.Exp((times[start]-times[i])/decay)
		}
	}
	return x
}

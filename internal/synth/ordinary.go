package synth

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Shape draws one kind of ordinary signal.
type Shape struct {
	Family, Name string
	draw         func(n int, random *rand.Rand) []float64
}

// Draw returns n samples.
func (s Shape) Draw(n int, seed uint64) []float64 { return s.draw(n, source(seed, 6)) }

// RandomFamily holds the signals that are themselves a steady random process,
// which no data can tell from noise.
const RandomFamily = "steady random"

// Shapes lists signals of the kinds that instruments record.
var Shapes = []Shape{
	{"smooth", "broad bands", func(n int, r *rand.Rand) []float64 { return bumps(n, r, 5, 0.03, 0.12, 0.3) }},
	{"smooth", "narrow peaks", func(n int, r *rand.Rand) []float64 { return bumps(n, r, 12, 0.002, 0.008, 0.05) }},
	{"smooth", "slow waves", func(n int, r *rand.Rand) []float64 { return tones(n, r, 3, 1/float64(n), 8/float64(n)) }},
	{"piecewise", "steps", func(n int, r *rand.Rand) []float64 { return pieces(n, r, 0) }},
	{"piecewise", "ramps", func(n int, r *rand.Rand) []float64 { return pieces(n, r, 2) }},
	{"periodic", "sine", func(n int, r *rand.Rand) []float64 { return tones(n, r, 1, 0.004, 0.05) }},
	{"periodic", "tones", func(n int, r *rand.Rand) []float64 { return tones(n, r, 8, 0.02, 0.4) }},
	{"periodic", "sawtooth", func(n int, r *rand.Rand) []float64 {
		period := between(r, 40, 200)
		return Drawn(n, func(t float64) float64 { return math.Mod(t, period)/period - 0.5 })
	}},
	{"periodic", "ECG", func(n int, r *rand.Rand) []float64 {
		return beats(n, r, [][3]float64{{0.12, -0.25, 0.03}, {-0.12, -0.04, 0.012}, {1, 0, 0.015}, {-0.25, 0.04, 0.012}, {0.3, 0.3, 0.06}})
	}},
	{"periodic", "pulse wave", func(n int, r *rand.Rand) []float64 {
		return beats(n, r, [][3]float64{{1, 0, 0.09}, {0.45, 0.3, 0.14}})
	}},
	{"bursty", "bursts", func(n int, r *rand.Rand) []float64 { return Bursts(n, r.Uint64()) }},
	{"bursty", "knocks", knocks},
	{"bursty", "quake", quake},
	{"chirping", "Doppler", func(n int, _ *rand.Rand) []float64 {
		return Drawn(n, func(t float64) float64 {
			t /= float64(n)
			return math.Sqrt(t*(1-t)) * math.Sin(2.1*math.Pi/(t+0.05))
		})
	}},
	{"chirping", "sweep", func(n int, r *rand.Rand) []float64 {
		top := between(r, 0.05, 0.4)
		return Drawn(n, func(t float64) float64 { return math.Sin(math.Pi * top * t * t / float64(n)) })
	}},
	{"chirping", "siren", func(n int, r *rand.Rand) []float64 {
		centre, period := between(r, 0.03, 0.2), between(r, 300, 3000)
		return Drawn(n, func(t float64) float64 {
			return math.Sin(centre * (2*math.Pi*t + 0.3*period*math.Sin(2*math.Pi*t/period)))
		})
	}},
	{"musical", "plucked notes", func(n int, r *rand.Rand) []float64 { return notes(n, r, 1.0/16000, 0) }},
	{"musical", "bowed notes", func(n int, r *rand.Rand) []float64 { return notes(n, r, 1.0/40000, 0.004) }},
	{RandomFamily, "resonance", func(n int, r *rand.Rand) []float64 {
		centre := between(r, 0.05, 0.4)
		return Colored(n, r.Uint64(), func(f float64) float64 { return 1 / (1 + math.Pow((f-centre)/0.02, 4)) })
	}},
	{RandomFamily, "EEG-like", func(n int, r *rand.Rand) []float64 {
		return Colored(n, r.Uint64(), func(f float64) float64 { return 1/(1e-3+f*f) + 300/(1+math.Pow((f-0.16)/0.015, 2)) })
	}},
}

// A Noise draws one kind of steady Gaussian noise, with an rms of 1.
type Noise struct {
	Name  string
	power func(frequency float64) float64
}

// Draw returns n samples.
func (k Noise) Draw(n int, seed uint64) []float64 { return Colored(n, seed, k.power) }

// Autoregressive is the power spectrum of x[i] = 0.6·x[i−1] + white noise.
func Autoregressive(f float64) float64 { return 1 / (1.36 - 1.2*math.Cos(math.Pi*f)) }

// Noises lists the usual spectra of an instrument's noise.
var Noises = []Noise{
	{"white", func(float64) float64 { return 1 }},
	// A second-order Butterworth filter at 0.6 of the band.
	{"low-passed", func(f float64) float64 { return 1 / (1 + math.Pow(math.Tan(math.Pi*f/2)/math.Tan(0.3*math.Pi), 4)) }},
	{"AR(0.6)", Autoregressive},
	{"pink", Pink},
}

// A Case is an ordinary signal in ordinary noise.
type Case struct {
	Shape
	Noise      Noise
	SNR        float64
	Samples    int
	SampleRate float64
	Seed       uint64
}

func (c Case) String() string {
	return fmt.Sprintf("%s in %s noise at %g dB, %d samples at %g Hz", c.Name, c.Noise.Name, c.SNR, c.Samples, c.SampleRate)
}

// Data returns the signal with and without its noise, and the noise's level.
func (c Case) Data() (noisy, clean []float64, sigma float64) {
	clean = c.Draw(c.Samples, c.Seed)
	noisy, sigma = Mix(clean, c.Noise.Draw(c.Samples, c.Seed), c.SNR)
	return noisy, clean, sigma
}

// Cases returns each shape in each noise at 0 to 50 dB. Each case is short or
// long, and has a sample rate or none, by lot.
func Cases(seed uint64) []Case {
	random := source(seed, 7)
	var cases []Case
	for _, shape := range Shapes {
		for _, noise := range Noises {
			for snr := 0.0; snr <= 50; snr += 10 {
				samples := int(between(random, 600, 2500)) * []int{1, 12}[random.IntN(2)]
				cases = append(cases, Case{shape, noise, snr, samples, []float64{0, 0, 500, 16000}[random.IntN(4)], random.Uint64()})
			}
		}
	}
	return cases
}

// between draws evenly on a log scale.
func between(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func addBump(x []float64, height, centre, width float64) {
	for i := max(0, int(centre-9*width)); i < min(len(x), int(centre+9*width)+1); i++ {
		x[i] += height * math.Exp(-math.Pow((float64(i)-centre)/width, 2)/2)
	}
}

// bumps has widths as shares of the length.
func bumps(n int, r *rand.Rand, count int, narrowest, widest, offset float64) []float64 {
	x := slices.Repeat([]float64{offset}, n)
	for range count {
		addBump(x, between(r, 0.2, 1), r.Float64()*float64(n), between(r, narrowest, widest)*float64(n))
	}
	return x
}

// tones has frequencies in cycles a sample.
func tones(n int, r *rand.Rand, count int, lowest, highest float64) []float64 {
	x := make([]float64, n)
	for range count {
		frequency, phase := between(r, lowest, highest), r.Float64()
		floats.AddScaled(x, between(r, 0.3, 1), Drawn(n, func(t float64) float64 { return math.Sin(2 * math.Pi * (frequency*t + phase)) }))
	}
	return x
}

func pieces(n int, r *rand.Rand, degree int) []float64 {
	x := make([]float64, n)
	for start := 0; start < n; {
		length := int(between(r, 0.02, 0.2) * float64(n))
		for power := range degree + 1 {
			size := r.NormFloat64()
			for i := range min(length, n-start) {
				x[start+i] += size * math.Pow(float64(i)/float64(length), float64(power))
			}
		}
		start += length
	}
	return x
}

// beats repeats waves of a height, place and width, the last two in periods.
func beats(n int, r *rand.Rand, waves [][3]float64) []float64 {
	x, period := make([]float64, n), between(r, 120, 500)
	for beat := -r.Float64() * period; beat < float64(n)+period; beat += period * (1 + 0.05*r.NormFloat64()) {
		for _, w := range waves {
			addBump(x, w[0], beat+w[1]*period, w[2]*period)
		}
	}
	return x
}

func knocks(n int, r *rand.Rand) []float64 {
	x, period, step := make([]float64, n), between(r, 100, 400), between(r, 0.5, 2)
	for at := r.Float64() * period; int(at) < n; at += period * (1 + 0.01*r.NormFloat64()) {
		size := between(r, 0.5, 1)
		for i := range min(n-int(at), int(3*period)) {
			x[int(at)+i] += size * math.Exp(-15*float64(i)/period) * math.Sin(step*float64(i))
		}
	}
	return x
}

func quake(n int, r *rand.Rand) []float64 {
	x := Colored(n, r.Uint64(), func(f float64) float64 { return 1 / (1 + math.Pow((f-0.17)/0.12, 6)) })
	onset, decay := between(r, 0.15, 0.5), between(r, 0.04, 0.2)
	return Modulated(x, func(t float64) float64 {
		if t < onset {
			return 0
		}
		return math.Exp((onset - t) / decay)
	})
}

// notes starts one of eight harmonics every 4000 samples, and lets it ring on.
func notes(n int, r *rand.Rand, decay, vibrato float64) []float64 {
	const apart, rings, vibratoPeriod = 4000, 32000, 2900
	x := make([]float64, n)
	for start := -r.IntN(apart) - apart; start < n; start += apart {
		pitch := 0.01375 * math.Pow(2, []float64{0, 2, 4, 5, 7, 9, 11, 12}[r.IntN(8)]/12)
		for i := max(0, -start); i < min(rings, n-start); i++ {
			t := float64(i)
			phase := pitch * (2*math.Pi*t + vibrato*vibratoPeriod*math.Sin(2*math.Pi*t/vibratoPeriod))
			size, fading := (1-math.Exp(-t/80))*math.Exp(-t*decay)*(1-t/rings), math.Exp(-0.3*t*decay)
			for harmonic := 1.0; harmonic <= 8; harmonic++ {
				size *= fading
				x[start+i] += size * math.Sin(harmonic*phase) / harmonic
			}
		}
	}
	return x
}

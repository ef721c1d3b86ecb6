package main

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	rate    = 16000
	seconds = 2
	peak    = 0.6
)

// formants are the three lowest resonances of a vowel, in Hz.
type formants [3]float64

var (
	ah = formants{730, 1100, 2450}
	ee = formants{280, 2250, 3000}
	eh = formants{530, 1850, 2500}
	oo = formants{310, 870, 2250}
	aw = formants{570, 850, 2400}
)

// A syllable glides from one vowel and pitch to another. Times are in seconds.
type syllable struct {
	start, end         float64
	from, to           formants
	pitchFrom, pitchTo float64
	level              float64
}

// speech returns voiced syllables, hisses and pauses, by the source-filter model of the voice.
func speech() []float64 {
	x := make([]float64, rate*seconds)
	for _, s := range []syllable{
		{0.16, 0.36, eh, eh, 135, 150, 0.8},
		{0.38, 0.62, aw, oo, 165, 120, 1},
		{0.86, 1.10, ah, ee, 128, 158, 0.9},
		{1.18, 1.32, oo, eh, 140, 132, 0.5},
		{1.46, 1.80, ee, ah, 150, 98, 0.8},
	} {
		s.addTo(x)
	}
	floats.Scale(peak/floats.Norm(x, math.Inf(1)), x)
	random := rand.New(rand.NewPCG(3, 4))
	addHiss(x[int(0.76*rate):int(0.87*rate)], 5200, random)
	addHiss(x[int(1.38*rate):int(1.47*rate)], 3300, random)
	return x
}

func (s syllable) addTo(x []float64) {
	x = x[int(s.start*rate):int(s.end*rate)]
	phase := 0.0
	for i := range x {
		t := float64(i) / float64(len(x))
		glide := t * t * (3 - 2*t)
		pitch := s.pitchFrom + (s.pitchTo-s.pitchFrom)*glide
		phase += 2 * math.Pi * pitch / rate
		for harmonic := 1.0; harmonic*pitch < 4500; harmonic++ {
			wave := cmplx.Rect(1/harmonic, harmonic*phase)
			for j := range s.from {
				wave *= resonance(harmonic*pitch, s.from[j]+(s.to[j]-s.from[j])*glide)
			}
			x[i] += s.level * envelope(t) * real(wave)
		}
	}
}

// resonance is the response at frequency f of a damped oscillator tuned to centre.
func resonance(f, centre float64) complex128 {
	bandwidth := 70 + centre/25
	return complex(centre*centre, 0) / complex(centre*centre-f*f, f*bandwidth)
}

// envelope rises quickly and decays slowly over t from 0 to 1.
func envelope(t float64) float64 { return math.Sin(math.Pi * math.Pow(t, 0.7)) }

// addHiss adds noise that rings around a frequency, like an s.
func addHiss(x []float64, centre float64, random *rand.Rand) {
	const radius, level = 0.9, 0.015
	var last, beforeLast float64
	for i := range x {
		last, beforeLast = random.NormFloat64()+2*radius*math.Cos(2*math.Pi*centre/rate)*last-radius*radius*beforeLast, last
		x[i] += level * envelope(float64(i)/float64(len(x))) * last
	}
}

package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune"
)

// A scene is a clean signal, its noisy twin, and a way to look at them.
type scene struct {
	name         string
	heading      string // in the README's picture; empty if it is not there
	clean, noisy []float64
	shape        []int
	rate         float64
	view         view
}

func (s scene) data() tune.Data { return tune.Data{Real: s.noisy, Shape: s.shape, SampleRate: s.rate} }

func (s scene) inWhiteNoise(snr float64, seed uint64) scene {
	s.noisy, _ = synth.Mix(s.clean, synth.White(len(s.clean), seed), snr)
	return s
}

func scenes() []scene {
	picture := scene{name: "image", heading: "An image", clean: synth.Picture(160, 400, 1), shape: []int{160, 400}, view: greys}
	picture.noisy = noise.AddGaussian(nil, picture.clean, 30, 1)
	return []scene{
		speech().inWhiteNoise(5, 1),
		vibration().inWhiteNoise(0, 1),
		heartbeats().inWhiteNoise(5, 1),
		spectrum().inWhiteNoise(15, 1),
		counts(),
		scene{name: "seismic", clean: synth.Section([]int{160, 200}, 1), shape: []int{160, 200}, view: greys}.inWhiteNoise(0, 1),
		picture,
	}
}

func speech() scene {
	return scene{name: "speech", heading: "A voice", clean: synth.Syllables(16000, 1), rate: 8000, view: spectrogram}
}

func vibration() scene {
	return scene{name: "vibration", clean: synth.Knocks(8192, 187.4, 0.01, 1), view: trace(0, 1000)}
}

func heartbeats() scene {
	return scene{name: "ecg", heading: "An ECG", clean: synth.Heartbeats(7200, 360, 1), rate: 360, view: trace(0, 1100)}
}

// spectrum has lines of several widths on a broad glow, as Raman spectra do.
func spectrum() scene {
	lines := [][3]float64{{210, 6, 0.5}, {480, 4, 1}, {515, 5, 0.4}, {900, 25, 0.3}, {1240, 7, 0.7}, {1600, 5, 0.15}}
	clean := synth.Drawn(2000, func(t float64) float64 {
		sum := 0.3 * synth.Bell(t, 700, 700)
		for _, line := range lines {
			sum += line[2] / (1 + math.Pow((t-line[0])/line[1], 2))
		}
		return sum
	})
	return scene{name: "spectrum", clean: clean, view: trace(0, len(clean))}
}

// counts are those of a gamma-ray detector: peaks on a falling continuum.
func counts() scene {
	clean := synth.Drawn(2048, func(t float64) float64 {
		return 2 + 40*math.Exp(-t/500) + 60*synth.Bell(t, 330, 7) + 35*synth.Bell(t, 1170, 12) + 18*synth.Bell(t, 1330, 13)
	})
	noisy, source := make([]float64, len(clean)), rand.NewPCG(1, 1)
	for i, mean := range clean {
		noisy[i] = distuv.Poisson{Lambda: mean, Src: source}.Rand()
	}
	return scene{name: "counts", clean: clean, noisy: noisy, view: trace(0, len(clean))}
}

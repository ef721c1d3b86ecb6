package noise

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Detector is the noise of counted events, such as photons. At a mean level m
// its variance is Gain·(m − Dark) + ReadNoise². Plain counts have a Gain of 1.
type Detector struct {
	// Gain is what one count adds, in the data's units.
	Gain float64 `json:"gain"`
	// ReadNoise is the rms of the Gaussian noise that is there without any counts.
	ReadNoise float64 `json:"read_noise"`
	// Dark is the level without any counts.
	Dark float64 `json:"dark_level"`
}

// Validate reports what is wrong with d. A Gain of 0 stands for one that is not known.
func (d Detector) Validate() error {
	for i, v := range []float64{d.Gain, d.ReadNoise, d.Dark} {
		if !(v >= 0) || v > 1e150 {
			return fmt.Errorf("the %s must be from 0 to 1e150, not %g", []string{"gain", "read noise", "dark level"}[i], v)
		}
	}
	return nil
}

// Variance returns that of the noise about a mean level. Below Dark it may be negative.
func (d Detector) Variance(level float64) float64 {
	return d.Gain*(level-d.Dark) + d.ReadNoise*d.ReadNoise
}

// readCounts is the number of counts whose noise equals the read noise.
func (d Detector) readCounts() float64 { return d.ReadNoise / d.Gain * (d.ReadNoise / d.Gain) }

func anscombe(counts float64) float64 { return 2 * math.Sqrt(max(0, counts+0.375)) }

// Stabilize applies the generalised Anscombe transform in place, less its value at
// Dark. The noise then has the level sigma, or less below about 4 counts.
func (d Detector) Stabilize(y []float64, sigma float64) {
	read := d.readCounts()
	zero := anscombe(read)
	for i, v := range y {
		y[i] = sigma * (anscombe((v-d.Dark)/d.Gain+read) - zero)
	}
}

// Unstabilize turns denoised values of [Detector.Stabilize] into levels, in place.
// None is below Dark. It inverts the transform's mean, not the transform, by the closed
// form of Mäkitalo and Foi (IEEE Trans. Image Processing 20(9), 2011, and 22(1), 2013).
func (d Detector) Unstabilize(z []float64, sigma float64) {
	read := d.readCounts()
	zero, root := anscombe(read), math.Sqrt(1.5)
	for i, v := range z {
		counts := 0.0
		if v = v/sigma + zero; v > root {
			counts = v*v/4 - 0.125 + (root/4+(-1.375+0.625*root/v)/v)/v
		}
		z[i] = d.Dark + d.Gain*max(0, counts-read)
	}
}

// Record returns a function that replaces levels by what d would record of them.
// What it yields depends only on the seed, not on how the levels are cut into calls.
// Levels below Dark give no counts, and NaN stays.
func (d Detector) Record(seed uint64) func(levels []float64) {
	rng := newRand(seed)
	return func(levels []float64) {
		for i, level := range levels {
			if math.IsNaN(level) {
				continue
			}
			const gaussianFrom = 1e12 // beyond which the sampler's logarithms lose their digits
			counts := max(0, level-d.Dark) / d.Gain
			if counts > gaussianFrom {
				counts = math.Round(counts + math.Sqrt(counts)*rng.NormFloat64())
			} else if counts > 0 {
				counts = distuv.Poisson{Lambda: counts, Src: rng}.Rand()
			}
			levels[i] = d.Dark + float64(d.Gain*counts) + float64(d.ReadNoise*rng.NormFloat64())
		}
	}
}

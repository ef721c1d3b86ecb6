// Package tone follows a tone whose frequency and strength drift, with its harmonics,
// under a signal that is not steady, and subtracts it.
//
// Each harmonic is shifted to zero frequency and averaged over short frames, which are
// weighed by how little else they hold. All harmonics share one phase. How fast the phase
// and each amplitude may change is chosen by cross-validation, so a steady tone takes
// next to none of the signal with it.
package tone

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// fewestFrames is the least in which a tone can be told from its surroundings.
const fewestFrames = 12

// A grid lays Hann frames, which overlap by half, on a series. Frame j peaks at sample j·hop,
// and only those that lie wholly in the series are measured.
type grid struct {
	frequency float64 // nominal, in cycles a sample
	// hop is a whole number of cycles, so a frame is blind to an offset and to the other harmonics.
	hop     float64
	samples int
	// silent marks the samples that hold nothing, not even the tone, and dead the frames that reach them. The first may be nil.
	silent, dead []bool
}

// newGrid takes frames at least leastHop apart.
func newGrid(samples int, frequency, leastHop float64) grid {
	const fewestCycles, fewestSamples = 2, 16
	g := grid{frequency: frequency, samples: samples}
	leastHop = max(leastHop, fewestSamples, min(1.5/g.imageDistance(1), float64(samples)/(2*fewestFrames)))
	g.hop = max(fewestCycles, math.Ceil(leastHop*frequency-0.05)) / frequency
	return g
}

// imageDistance is how far a harmonic lies from its mirror image at a negative frequency.
func (g grid) imageDistance(harmonic int) float64 {
	return math.Abs(math.Remainder(2*float64(harmonic)*g.frequency, 1))
}

// resolves reports whether frames part a harmonic from its image. Only the fundamental is sought as an alias.
func (g grid) resolves(harmonic int) bool {
	return (harmonic == 1 || float64(harmonic)*g.frequency < 0.5) && g.imageDistance(harmonic)*g.hop >= 1
}

// without returns the grid for a series with silence.
func (g grid) without(silent []bool) grid {
	g.silent, g.dead = silent, make([]bool, g.frames())
	for i, is := range silent {
		if j := int(float64(i) / g.hop); is {
			g.dead[j], g.dead[j+1] = true, true
		}
	}
	return g
}

func (g grid) frames() int { return int(float64(g.samples-1)/g.hop) + 2 }
func (g grid) isWhole(j int) bool {
	return j > 0 && float64(j+1)*g.hop <= float64(g.samples) && !g.dead[j]
}

// walk visits each sample with the frame before it, how far it is toward the next, and the
// fundamental's carrier there. lead is the phase ahead of nominal at each frame; nil for none.
func (g grid) walk(lead []float64, visit func(i, j int, along float64, carrier complex128)) {
	for j := range g.frames() - 1 {
		first := int(math.Ceil(float64(j) * g.hop))
		phase, step := 2*math.Pi*math.Mod(g.frequency*float64(first), 1), 2*math.Pi*g.frequency
		if lead != nil {
			slope := (lead[j+1] - lead[j]) / g.hop
			phase, step = phase+lead[j]+slope*(float64(first)-float64(j)*g.hop), step+slope
		}
		carrier, turn := cmplx.Rect(1, phase), cmplx.Rect(1, step)
		for i := first; i < min(g.samples, int(math.Ceil(float64(j+1)*g.hop))); i++ {
			if g.silent == nil || !g.silent[i] {
				visit(i, j, float64(i)/g.hop-float64(j), carrier)
			}
			carrier *= turn
		}
	}
}

// demodulate returns the complex amplitude of harmonics 1 to count in each frame. Index 0 is the fundamental.
func (g grid) demodulate(y, lead []float64, count int) [][]complex128 {
	mean, sums := 0.0, make([]complex128, g.frames()*count)
	for _, v := range y {
		mean += v / float64(len(y))
	}
	g.walk(lead, func(i, j int, along float64, carrier complex128) {
		rising := 0.5 - 0.5*math.Cos(math.Pi*along)
		v, back := complex(2*(y[i]-mean)/g.hop, 0), cmplx.Conj(carrier)
		this, next := sums[j*count:][:count], sums[(j+1)*count:][:count]
		for h := range this {
			v *= back
			part := scaled(v, rising)
			this[h], next[h] = this[h]+v-part, next[h]+part
		}
	})
	bands := make([][]complex128, count)
	for h := range bands {
		for j := range g.frames() {
			bands[h] = append(bands[h], sums[j*count+h])
		}
	}
	return bands
}

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }
func power(z complex128) float64                 { return real(z)*real(z) + imag(z)*imag(z) }

// weigh returns the inverse variance of each frame of a band about a fit. Without a fit it
// goes by the changes between frames, from which a steady tone is absent.
func (g grid) weigh(band, fit []complex128) []float64 {
	const reach = 2
	misses := make([]float64, len(band))
	for j := range band {
		if fit != nil {
			misses[j] = power(band[j] - fit[j])
		} else if g.isWhole(j+1) && j+1 < len(band) {
			misses[j] = power(band[j+1]-band[j]) / 2
		} else if j > 0 {
			misses[j] = power(band[j]-band[j-1]) / 2
		}
	}
	variances := make([]float64, len(band))
	var live []float64
	for j := range band {
		if !g.isWhole(j) || misses[j] == 0 {
			continue
		}
		n := 0.0
		for k := j - reach; k <= j+reach; k++ {
			if g.isWhole(k) {
				variances[j], n = variances[j]+misses[k], n+1
			}
		}
		variances[j] /= n
		live = append(live, variances[j])
	}
	if live == nil {
		return variances
	}
	// In steady noise nearly all frames get the same weight.
	floor := 2 * numeric.Quantile(live, 0.25)
	for j, v := range variances {
		if v > 0 {
			variances[j] = 1 / max(v, floor)
		}
	}
	return variances
}

// A line is the strongest frequency near the middle of a band.
type line struct {
	offset    float64 // in cycles a frame
	amplitude complex128
	// clearance is its power over what the frequencies beside it reach by chance, and height over the strongest of them.
	clearance, height float64
}

// salience is over 1 for a tone that is no tooth of a comb, such as a steady rhythm makes.
func (l line) salience() float64 { return min(l.clearance, l.height/2.5) }

// at returns its value in frame j.
func (l line) at(j int) complex128 { return l.amplitude * cmplx.Rect(1, 2*math.Pi*l.offset*float64(j)) }

// findLine looks within so many cycles a frame of zero.
func findLine(band []complex128, weights []float64, within float64) (found line) {
	const padding, nearest, widest, farthest, falseAlarm = 4, 0.02, 0.15, 0.35, 1e-4
	within = min(within, widest)
	size := padding
	for size < padding*len(band) {
		size *= 2
	}
	spectrum := make([]complex128, size)
	transform := func() {
		clear(spectrum)
		for j, z := range band {
			spectrum[j] = scaled(z-found.at(j), weights[j])
		}
		spectrum = fourier.CoefficientsRadix2(spectrum)
	}
	transform()
	at := func(bin int) float64 { return power(spectrum[(bin%size+size)%size]) }
	reach, peak := int(within*float64(size)), 0
	for bin := -reach; bin <= reach; bin++ {
		if at(bin) > at(peak) {
			peak = bin
		}
	}
	height := at(peak)
	if height == 0 {
		return found
	}
	// Uneven weights give the line side lobes, so it is taken out before its surroundings are measured.
	found = line{offset: float64(peak) / float64(size), amplitude: scaled(spectrum[(peak+size)%size], 1/floats.Sum(weights))}
	transform()
	var beside []float64
	for bin := max(reach+1, int(nearest*float64(size))); float64(bin) < farthest*float64(size); bin++ {
		beside = append(beside, at(bin), at(-bin))
	}
	// The mean of few cells is itself unsure, as in Fisher's F.
	cells, tries := float64(len(beside)*len(band))/float64(size), 1+4*within*float64(len(band))
	tooth := slices.Max(beside)
	chance := cells * (math.Pow(tries/falseAlarm, 1/cells) - 1) * numeric.Quantile(beside, 0.5) / math.Ln2
	found.clearance, found.height = height/chance, height/tooth
	return found
}

package lamgen

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// A tilt plants one window of an STFT: it changes the noise's density by the
// factor Eⁿ/mean(Eⁿ), where E is a measure of the window's energy.
type tilt interface {
	// logMoment returns log mean(Eⁿ) for plain noise.
	logMoment(n int) float64
	// plant adds to changes the coefficients whose inverse transform tilts the
	// signal, for the window that starts at frame. It returns by how much E then
	// exceeds its tilted mean, in steps of n.
	plant(changes, coefficients []complex128, rng *rand.Rand, frame, n int) (excess float64)
}

// patch is a window's extent in frames, and its bins from low up to high.
type patch struct {
	*spectrum
	frames, low, high int
}

// gamma draws a Gamma(n) variate.
func gamma(rng *rand.Rand, n int) (sum float64) {
	for range n {
		sum += rng.ExpFloat64()
	}
	return sum
}

// gammaLogMoment returns log mean(Eⁿ) for E ~ Gamma(shape).
func gammaLogMoment(shape float64, n int) float64 {
	above, _ := math.Lgamma(shape + float64(n))
	below, _ := math.Lgamma(shape)
	return above - below
}

// basisTilt takes E from the weights of the orthonormal basis. It is cheap at any
// size, but the basis splits a survivor of a few coefficients over many weights.
type basisTilt struct{ patch }

func (t basisTilt) shape() float64 { return float64(t.frames*(t.high-t.low)) / 2 }

func (t basisTilt) logMoment(n int) float64 { return gammaLogMoment(t.shape(), n) }

func (t basisTilt) plant(changes, coefficients []complex128, rng *rand.Rand, first, n int) float64 {
	each := func(do func(at int, basis complex128, z float64)) {
		for frame := first; frame < first+t.frames; frame++ {
			for bin := t.low; bin < t.high; bin++ {
				at, basis := frame*t.transform.Bins()+bin, t.basis[frame%2][bin]
				do(at, basis, dot(coefficients[at], basis))
			}
		}
	}
	var before float64
	each(func(_ int, _ complex128, z float64) { before += z * z / 2 })
	after := before + gamma(rng, n)
	more := math.Sqrt(after/before) - 1
	each(func(at int, basis complex128, z float64) { changes[at] += complex(more*z, 0) * basis })
	return after - t.shape() - float64(n)
}

// powerTilt takes E = Σ|Y|² over the window, which is what the solver responds to.
// Along the eigenvectors of the coefficients' covariance, E = Σ μₐeₐ with
// independent eₐ ~ Gamma(½). Expanding Eⁿ shows that its tilt adds a Gamma(nₐ)
// variate to each eₐ, where the nₐ sum to n and have odds Π μₐ^nₐ (½)_nₐ / nₐ!.
type powerTilt struct {
	patch
	// weights holds μ, largest last, and modes the eigenvectors.
	weights []float64
	modes   [][]complex128
	// odds[a][k] is the factor of mode a for nₐ = k, and total[a][k] the sum of
	// the products over the modes before a, for counts that sum to k.
	odds, total [][]float64
}

// maxPowerOrder bounds the n of a powerTilt.
const maxPowerOrder = 48

func newPowerTilt(p patch, responses [][2][]complex128) *powerTilt {
	width := p.high - p.low
	cells := p.frames * width
	covariance := mat.NewSymDense(2*cells, nil)
	for i := range cells {
		for j := range cells {
			if apart := j/width - i/width; apart >= -1 && apart <= 1 {
				for part, response := range responses[p.low+i%width] {
					c := response[(apart+1)*(2*responseReach+1)+j%width-i%width+responseReach]
					covariance.SetSym(2*i+part, 2*j, real(c))
					covariance.SetSym(2*i+part, 2*j+1, imag(c))
				}
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		panic("lamgen: the covariance of a window has no eigenvectors")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	t := &powerTilt{patch: p, total: [][]float64{make([]float64, maxPowerOrder+2)}}
	t.total[0][0] = 1
	for a, variance := range eigen.Values(nil) {
		if variance < 1e-9 {
			continue
		}
		mode := make([]complex128, cells)
		for i := range mode {
			mode[i] = complex(vectors.At(2*i, a), vectors.At(2*i+1, a))
		}
		odds, total := make([]float64, maxPowerOrder+2), make([]float64, maxPowerOrder+2)
		odds[0] = 1
		for k := range odds {
			if k > 0 {
				odds[k] = odds[k-1] * 2 * variance * (float64(k) - 0.5) / float64(k)
			}
			for own := range k + 1 {
				total[k] += odds[own] * t.total[len(t.total)-1][k-own]
			}
		}
		t.weights, t.modes = append(t.weights, 2*variance), append(t.modes, mode)
		t.odds, t.total = append(t.odds, odds), append(t.total, total)
	}
	return t
}

func (t *powerTilt) logMoment(n int) float64 {
	return gammaLogMoment(1, n) + math.Log(t.total[len(t.modes)][n])
}

func (t *powerTilt) plant(changes, coefficients []complex128, rng *rand.Rand, first, n int) float64 {
	width, bins := t.high-t.low, t.transform.Bins()
	at := func(i int) int { return (first+i/width)*bins + t.low + i%width }
	var energy float64
	for i := range t.frames * width {
		energy += dot(coefficients[at(i)], coefficients[at(i)])
	}
	for a, left := len(t.modes)-1, n; left > 0; a-- {
		own := 0
		for u := rng.Float64() * t.total[a+1][left]; own < left; own++ {
			if u -= t.odds[a][own] * t.total[a][left-own]; u < 0 {
				break
			}
		}
		if left -= own; own == 0 {
			continue
		}
		var along float64
		for i, m := range t.modes[a] {
			along += dot(m, coefficients[at(i)])
		}
		added := t.weights[a] * gamma(rng, own)
		energy += added
		// The signal's gradient of this mode moves it by its variance, μ/2, and no other mode.
		step := (math.Copysign(math.Sqrt(along*along+added), along) - along) / (t.weights[a] / 2)
		for i, m := range t.modes[a] {
			changes[at(i)] += t.adjoint(complex(step, 0)*m, t.low+i%width)
		}
	}
	return (energy - math.Exp(t.logMoment(n+1)-t.logMoment(n))) / t.weights[len(t.weights)-1]
}

// responseReach is the most bins of a powerTilt.
const responseReach = 24

// responses returns the covariance of the real and of the imaginary part of each
// bin with the coefficients around it: 3 frames of 2·responseReach+1 bins.
func (s *spectrum) responses() [][2][]complex128 {
	t := s.transform
	const frames, middle, width = 5, 2, 2*responseReach + 1
	all := make([][2][]complex128, t.Bins())
	impulse := make([]complex128, frames*t.Bins())
	var signal []float64
	var echo []complex128
	for bin := range all {
		for part, replicate := range []complex128{1, 1i} {
			impulse[middle*t.Bins()+bin] = s.adjoint(replicate, bin)
			signal = t.Inverse(signal, impulse, (frames-1)*t.Hop())
			echo = t.Forward(echo, signal)
			near := make([]complex128, 3*width)
			for i := range near {
				if other := bin + i%width - responseReach; other >= 0 && other < t.Bins() {
					near[i] = echo[(middle-1+i/width)*t.Bins()+other]
				}
			}
			all[bin][part] = near
		}
		impulse[middle*t.Bins()+bin] = 0
	}
	return all
}

package htmlreport

import (
	"cmp"
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune"
	"gonum.org/v1/gonum/stat"
)

// residual is what denoising removed, in units of σ.
//
// It is not the noise itself. A good filter leaves the noise in place where
// the signal is strong, so a good residual is a little weaker than the noise,
// most of all at the signal's times and frequencies, and a strict test would
// reject it on any long input. The checks therefore ask whether it holds more
// than the noise can explain, by a margin that matters and that chance cannot give.
type residual struct {
	excerpt
	result  *tune.Result
	values  []complex128
	live    []bool // not part of a stretch that came out unchanged
	count   int    // of live samples
	rms     float64
	spectra []spectrum // for each axis
	// standard holds the live values, real and imaginary parts apart, sorted
	// and scaled to unit variance.
	standard []float64
}

// check is one test of the residual.
type check struct {
	Name, Value, Meaning string
	Passed               bool
}

const (
	fewestToCheck = 32
	// chance is the number of standard errors that is put down to chance.
	chance = 3.5
	// The margins that matter.
	levelMargin    = 1.15 // in rms
	spectrumMargin = 1.6  // in power: 2 dB
	kurtosisMargin = 1.5
	untouched      = 0.1 // in power: −10 dB
)

// newResidual returns nil if there is no noise, or too little data, to check.
func newResidual(x excerpt, r *tune.Result) *residual {
	if r.Sigma <= 0 {
		return nil
	}
	res := &residual{excerpt: x, result: r, values: x.residual()}
	res.live = liveSamples(res.values)
	var sum float64
	for i, v := range res.values {
		res.values[i] = complex(real(v)/r.Sigma, imag(v)/r.Sigma)
		if res.live[i] {
			res.count++
			sum += power(v, r.Sigma)
		}
	}
	if res.count < fewestToCheck || sum == 0 || math.IsInf(sum, 0) {
		return nil
	}
	res.rms = math.Sqrt(sum / float64(res.count))
	for axis := range x.shape {
		res.spectra = append(res.spectra, newSpectrum(res.values, res.live, x.shape, axis, x.isComplex))
	}
	res.standardize()
	return res
}

// liveSamples marks all of a residual but its stretches of zeros, where the data hold no noise.
func liveSamples(values []complex128) []bool {
	const shortestSilence = 16
	live := make([]bool, len(values))
	for start := 0; start < len(values); {
		end := start
		for end < len(values) && values[end] == 0 {
			end++
		}
		for i := start; i <= min(end, len(values)-1); i++ {
			live[i] = i == end || end-start < shortestSilence
		}
		start = end + 1
	}
	return live
}

// standardize scales noise that changes over time block by block, since a mix
// of levels has heavy tails even if each is Gaussian.
func (r *residual) standardize() {
	r.standard = make([]float64, 0, r.count)
	for i, v := range r.values {
		if r.live[i] {
			r.standard = append(r.standard, real(v))
			if r.isComplex {
				r.standard = append(r.standard, imag(v))
			}
		}
	}
	blocks := 1
	if r.result.NoiseVaries {
		blocks = max(1, len(r.standard)/512)
	}
	for b := range blocks {
		block := r.standard[b*len(r.standard)/blocks : (b+1)*len(r.standard)/blocks]
		mean, deviation := stat.MeanStdDev(block, nil)
		for i, v := range block {
			if block[i] = 0; deviation > 0 {
				block[i] = (v - mean) / deviation
			}
		}
	}
	slices.Sort(r.standard)
}

// independent returns how many independent samples n of the noise are worth.
func (r *residual) independent(n int) float64 {
	var mean, square float64
	for _, p := range r.result.NoiseSpectrum {
		mean, square = mean+p, square+p*p
	}
	if square == 0 {
		return float64(n)
	}
	return max(1, float64(n)*mean*mean/square/float64(len(r.result.NoiseSpectrum)))
}

// levelLimit is the greatest rms that n samples of noise explain.
func (r *residual) levelLimit(n int) float64 {
	return levelMargin * (1 + chance/math.Sqrt(2*r.independent(n)))
}

// drifts says that σ, a mean over all the data, need not be the level of this part of them.
func (r *residual) drifts() bool { return r.result.NoiseVaries && r.isPart() }

func (r *residual) checks() []check {
	var checks []check
	if !r.drifts() {
		checks = append(checks, r.checkLevel())
	}
	if c, ok := r.checkLeak(); ok {
		checks = append(checks, c)
	}
	if c, ok := r.checkSpectrum(); ok {
		checks = append(checks, c)
	}
	return append(checks, r.checkDistribution())
}

// slight is the rms, over σ, below which the filter has done little.
const slight = 0.5

func (r *residual) checkLevel() check {
	c := check{Name: "Level", Value: "rms " + fixed(r.rms, 2) + "σ", Passed: r.rms <= r.levelLimit(r.count)}
	switch {
	case !c.Passed:
		c.Meaning = "More was removed than the noise explains: some signal went too, or σ is too low."
	case r.rms < slight:
		c.Meaning = "Far less than the noise was removed: signal fills most of the data, λ is small, or σ is too high."
	default:
		c.Meaning = "About the size of the noise. A little under σ is usual, since noise stays where the signal is strong."
	}
	return c
}

// checkLeak measures the residual in the tenth of the data where the output is strongest.
func (r *residual) checkLeak() (check, bool) {
	const length, share = 16, 10
	type block struct{ output, residual float64 }
	var blocks []block
	var mean complex128
	for _, v := range r.after {
		mean += v / complex(float64(len(r.after)), 0)
	}
	unit := peak(r.after)
	for start := 0; start+length <= len(r.values); start += length {
		if slices.Contains(r.live[start:start+length], false) {
			continue
		}
		var b block
		for i := start; i < start+length; i++ {
			b.output += power(r.after[i]-mean, unit)
			b.residual += power(r.values[i], 1)
		}
		blocks = append(blocks, b)
	}
	// Where the noise changes, its loud moments reach both the output and the residual.
	if len(blocks) < 2*share || r.result.NoiseVaries {
		return check{}, false
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.output, a.output) })
	blocks = blocks[:len(blocks)/share]
	var sum float64
	for _, b := range blocks {
		sum += b.residual
	}
	n := length * len(blocks)
	rms := math.Sqrt(sum / float64(n))
	c := check{Name: "Under the signal", Value: "rms " + fixed(rms, 2) + "σ", Passed: rms <= r.levelLimit(n)}
	if c.Meaning = "No stronger than the noise where the output is strongest."; !c.Passed {
		c.Meaning = "Stronger than the noise where the output is strongest, so part of the signal was removed."
	}
	return c, true
}

func (r *residual) checkSpectrum() (check, bool) {
	var ratios []float64
	passed := true
	for _, s := range r.spectra {
		if s.segments == 0 {
			continue
		}
		bands, stdError := s.bandRatios(r.result)
		for _, ratio := range bands {
			if r.drifts() {
				ratio /= r.rms * r.rms
			}
			ratios = append(ratios, max(ratio, 1e-10))
			passed = passed && ratio <= spectrumMargin*(1+chance*stdError)
		}
	}
	if len(ratios) == 0 {
		return check{}, false
	}
	levels := inDecibels(ratios)
	c := check{Name: "Whiteness", Value: signed(slices.Min(levels), 1) + " to " + signed(slices.Max(levels), 1) + " dB", Passed: passed}
	model := "white noise of level σ"
	if len(r.result.NoiseSpectrum) > 0 {
		c.Name, model = "Colour", "the measured noise spectrum"
	}
	slices.Sort(ratios)
	switch {
	case !passed:
		c.Meaning = "A band stands out above " + model + ": it holds signal, or the noise has another colour."
	case ratios[len(ratios)/2] < untouched && ratios[len(ratios)-1] > slight:
		c.Passed = false
		c.Meaning = "Some bands lost their noise, but most are all but untouched: signal fills them, or the noise has another colour and was taken for signal."
	default:
		c.Meaning = "No band stands out above " + model + ". Dips are usual at the signal's frequencies."
	}
	return c, true
}

func (r *residual) checkDistribution() check {
	var fourth float64
	for _, v := range r.standard {
		fourth += v * v * v * v
	}
	excess := fourth/float64(len(r.standard)) - 3
	// Gaussian noise that is removed from only a share of the samples has an
	// excess kurtosis of 3/share − 3.
	share := min(1, r.rms*r.rms)
	limit := 3/share - 3 + kurtosisMargin + chance*math.Sqrt(24/r.independent(len(r.standard)))
	c := check{Name: "Distribution", Value: "excess kurtosis " + signed(excess, 2), Passed: excess <= limit}
	switch {
	case !c.Passed:
		c.Meaning = "Heavier tails than Gaussian noise has: spikes, bursts, or signal. The error estimates assume Gaussian noise."
	case excess > 1:
		c.Meaning = "More peaked than a Gaussian, but no more than chance and the noise kept under the signal explain."
	case excess < -0.5:
		c.Meaning = "Lighter tails than a Gaussian's, as is usual where large samples are kept."
	default:
		c.Meaning = "Near enough to Gaussian, for which it is 0."
	}
	return c
}

package sure

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Counts describes noise whose variance is Gain·mean + Intercept: Poisson counts,
// each worth Gain, with any read noise and offset in Intercept.
//
// For such data the unbiased estimate (PURE; Hudson, 1978) takes the response to
// the loss of one count where SURE takes a derivative:
//
//	PURE = ‖f(y) − y‖² − Σ yᵢ + 2 Σ yᵢ (fᵢ(y) − fᵢ(y − eᵢ)).
//
// A probe takes a whole count from a few samples at random, and raises the rest a
// little so that its mean is zero. The estimate is exact for a linear denoiser. For
// others it is that of data with 1 to 10 % more variance in each sample's
// neighbours, which errs on the high side. Read noise is treated as further counts.
type Counts struct {
	Gain, Intercept float64
	// Scale, if not nil, holds what each value of Y was multiplied by after it was
	// counted, as by a flat field or a weight. 0 marks a value without noise.
	Scale []float64
}

func (c *Counts) validate(p Problem) error {
	switch {
	case c == nil:
		return nil
	case p.Complex || p.Color != nil:
		return errors.New("counts can be neither complex nor coloured")
	case !(c.Gain > 0) || math.IsInf(c.Gain, 0):
		return fmt.Errorf("the gain must be positive and finite, not %g", c.Gain)
	case c.Intercept-c.Intercept != 0:
		return fmt.Errorf("the variance at a level of 0 must be finite, not %g", c.Intercept)
	case c.Scale != nil && len(c.Scale) != len(p.Y):
		return fmt.Errorf("there are %d scales for %d counts", len(c.Scale), len(p.Y))
	}
	return checkFinite("the scales", c.Scale)
}

// at returns the number of counts whose variance is that of y, the ith value,
// and what each is worth.
func (c *Counts) at(i int, y float64) (counts, worth float64) {
	worth = c.Gain
	if c.Scale != nil {
		if worth *= c.Scale[i]; worth == 0 {
			return 0, 0
		}
	}
	return y/worth + c.Intercept/c.Gain/c.Gain, worth
}

// countProbes is the default number. They are independent draws, and two are
// the fewest that show their own scatter.
func countProbes(values int) int { return max(2, defaultProbes(values/2+1)) }

// probeShare returns a probe's variance over the noise's. More lowers the
// scatter where few counts are lost, and raises the bias.
func probeShare(total, squares float64, probes int) float64 {
	const least, most, enoughLost = 0.01, 0.1, 8192
	overAllProbes := min(8*total/squares, enoughLost/total)
	return max(least, min(most, overAllProbes/float64(probes)))
}

// drawCountProbes fills in what NewEstimator does for Gaussian noise.
func (e *Estimator) drawCountProbes(count int) error {
	p := e.problem
	var total, squares float64
	e.levels = make([]float64, len(p.Y))
	for i, y := range p.Y {
		u, worth := p.Counts.at(i, y)
		worth /= p.Sigma
		e.noisy += u * worth * worth
		u = max(u, 0)
		total, squares, e.levels[i] = total+u, squares+u*u, math.Sqrt(u)*math.Abs(worth)
	}
	if !(e.noisy > 0) || math.IsInf(e.noisy+squares, 0) {
		return fmt.Errorf("the counts give the noise a variance of %g", e.noisy*e.variance)
	}
	share := probeShare(total, squares, count)
	e.epsilon = math.Sqrt(share) * p.Sigma
	random := rand.New(rand.NewPCG(e.settings.Seed, probeStream))
	for range count {
		change := make([]float64, len(p.Y))
		for i, y := range p.Y {
			u, worth := p.Counts.at(i, y)
			// Of two values, with a mean of 0 and this variance.
			variance := share * max(u, 0)
			down := max(1, math.Sqrt(variance))
			up := variance / down
			if change[i] = up * worth; random.Float64()*(up+down) < up {
				change[i] = -down * worth
			}
		}
		e.inputs = append(e.inputs, floats.AddTo(make([]float64, len(change)), p.Y, change))
		floats.Scale(1/(e.epsilon*float64(count)), change)
		e.probes = append(e.probes, change)
	}
	return nil
}

// countSummary is what the error of PURE needs of one run, beyond what SURE's does.
type countSummary struct {
	// parts holds b·f over each stretch of the data, for each probe that the run serves.
	parts [][]float64
	// own and least are the estimate and the floor of the variance that the noise
	// gives the risk of a fixed output, over σ⁴.
	own, least float64
}

// summarizeCounts also weights output by the noise's level, as its sketch must be.
func (e *Estimator) summarizeCounts(output []float64, input int) (s countSummary, weighted []float64) {
	const stretches = 64
	probes := e.probes
	if input > 0 {
		probes = probes[input-1 : input]
	}
	for _, b := range probes {
		parts := make([]float64, stretches)
		for k := range parts {
			lo, hi := k*len(b)/stretches, (k+1)*len(b)/stretches
			parts[k] = dot(b[lo:hi], output[lo:hi])
		}
		s.parts = append(s.parts, parts)
	}
	if p := e.problem; input == 0 {
		// Bellec and Zhang's 4σ²(f − y)² − 2σ⁴, made unbiased by E[y g(y − 1)] = x E[g(y)].
		for i, y := range p.Y {
			u, worth := p.Counts.at(i, y)
			worth /= p.Sigma
			gap, variance := (output[i]-y)/p.Sigma+worth, max(u, 0)*worth*worth
			squared := variance * max(u-1, 0) * worth * worth
			s.own, s.least = s.own+4*variance*gap*gap-2*squared, s.least+squared
		}
	}
	return s, floats.MulTo(make([]float64, len(output)), output, e.levels)
}

// countVariance returns the variance of the summed PURE about the true loss, over
// σ⁴, and a vector whose squared norm is the probes' part of it. It scales
// response from a sum over the probes to one probe's.
func (e *Estimator) countVariance(base summary, perturbed []summary, response []float64) (variance float64, scatter []float64) {
	count := float64(len(perturbed))
	floats.Scale(1/math.Sqrt(count), response)
	for k := range base.parts[0] {
		first := len(scatter)
		mean := 0.0
		for c, s := range perturbed {
			part := 2 * (s.parts[0][k] - base.parts[c][k]) / e.epsilon
			scatter, mean = append(scatter, part), mean+part/count
		}
		floats.AddConst(-mean, scatter[first:])
	}
	floats.Scale(math.Sqrt(count/(count-1)), scatter)
	return max(base.own+4*dot(response, response), base.least) + dot(scatter, scatter), scatter
}

package sure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
)

// Point is a denoiser's estimated risk at one λ. Its figures are per sample.
type Point struct {
	Lambda float64
	// MSE is the unbiased estimate. It can be negative by chance, or if σ is overstated.
	MSE float64
	// StdError is the standard deviation of MSE about the true MSE.
	StdError float64
	// TrueMSE is measured against [Problem.Truth], and is 0 without it.
	TrueMSE float64
	// Residual is the mean of |f(y) − y|².
	Residual float64
	// Divergence is the share of the degrees of freedom that the denoiser
	// keeps: 1 for the identity, 0 for a constant.
	Divergence float64

	// Sketches of f(y) and of Jb.
	output, response []float64
	scatter          []float64 // of the probes; nil unless the data are counts
}

// An Estimator measures the risk of any number of denoisers on one problem, all
// with the same probes. It is safe for concurrent use.
type Estimator struct {
	problem  Problem
	settings Settings

	probes  [][]float64
	inputs  [][]float64 // Y, then Y + εb for each probe
	epsilon float64
	signs   signBits

	variance float64   // of the noise in one real value
	noisy    float64   // Σ‖b‖², the effective number of noisy values
	spread   float64   // how much colour inflates variances; 1 for white noise
	levels   []float64 // of the noise in each count, over σ

	// One buffer for each worker: holding it is the right to run.
	buffers chan []float64

	mu   sync.Mutex
	runs int
}

// NewEstimator draws the probes for p. It keeps p's slices, which must not change.
func NewEstimator(p Problem, s *Settings) (*Estimator, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	p.Swell = cmp.Or(p.Swell, 1)
	e := &Estimator{problem: p, spread: 1}
	if s != nil {
		e.settings = *s
	}
	n, count := len(p.Y), e.settings.Probes
	if most := max(1, min(MaxProbes, maxProbeValues/n)); count < 0 || count > most {
		return nil, fmt.Errorf("%d probes: data of this size allow 1 to %d", count, most)
	}
	if step := e.settings.Step; !(step >= 0) || math.IsInf(step, 0) {
		return nil, fmt.Errorf("the probe's step must be 0 or more and finite, not %g", step)
	}
	e.signs = newSignBits(n, e.settings.Seed, sketchStream)
	e.variance = p.Sigma * p.Sigma / float64(p.parts())
	e.inputs = [][]float64{p.Y}
	var err error
	if p.Counts != nil {
		err = e.drawCountProbes(max(2, cmp.Or(count, countProbes(n))))
	} else {
		err = e.drawProbes(cmp.Or(count, defaultProbes(n)))
	}
	if err != nil {
		return nil, err
	}
	e.buffers = make(chan []float64, parallel.Workers(e.settings.Workers))
	for range cap(e.buffers) {
		e.buffers <- nil
	}
	return e, nil
}

func (e *Estimator) drawProbes(count int) error {
	p, n := e.problem, len(e.problem.Y)
	e.probes = interleavedProbes(p, min(count, n), e.settings.Seed)
	// Small against the noise, yet well above the rounding of the largest value.
	e.epsilon = max(cmp.Or(e.settings.Step, 1e-5)*p.Sigma, 1e-11*peak(p.Y))
	for _, b := range e.probes {
		if p.Color != nil {
			p.Color(b)
		}
		e.noisy += dot(b, b)
		e.inputs = append(e.inputs, floats.AddScaledTo(make([]float64, n), p.Y, e.epsilon, b))
	}
	if !(e.noisy > 0) || math.IsInf(e.noisy, 0) {
		return fmt.Errorf("the colouring gives the noise a power of %g", e.noisy)
	}
	if p.Color != nil {
		twice := make([]float64, n)
		for _, b := range e.probes {
			floats.Add(twice, b)
		}
		p.Color(twice)
		e.spread = dot(twice, twice) / e.noisy
	}
	return nil
}

// Probes returns the number of perturbed runs for each λ.
func (e *Estimator) Probes() int { return len(e.probes) }

// Inputs returns all that a denoiser will be given: the data, and then the data
// with each probe. They must not be changed.
func (e *Estimator) Inputs() [][]float64 { return e.inputs }

// NoisePower returns the noise's mean power per sample: the risk of doing nothing.
func (e *Estimator) NoisePower() float64 { return e.variance * e.noisy / e.samples() }

func (e *Estimator) samples() float64 { return float64(len(e.problem.Y) / e.problem.parts()) }

// Curve returns d's risk at each of lambdas, in their order.
func (e *Estimator) Curve(ctx context.Context, d Denoiser, lambdas []float64) ([]Point, error) {
	for _, lambda := range lambdas {
		if !(lambda >= 0) || math.IsInf(lambda, 0) {
			return nil, fmt.Errorf("λ must be 0 or more and finite, not %g", lambda)
		}
	}
	each := len(e.inputs)
	summaries := make([]summary, len(lambdas)*each)
	err := parallel.For(ctx, e.settings.Workers, len(summaries), func(_ context.Context, _, i int) error {
		return e.run(d, lambdas[i/each], i%each, func(output []float64) {
			summaries[i] = e.summarize(output, i%each)
		})
	})
	if err != nil {
		return nil, err
	}
	points := make([]Point, len(lambdas))
	for i, lambda := range lambdas {
		points[i] = e.point(lambda, summaries[i*each], summaries[i*each+1:][:each-1])
		if mse := points[i].MSE; mse-mse != 0 {
			return nil, fmt.Errorf("the risk at λ = %g is %g: the denoiser's output is not finite, or too large to square", lambda, mse)
		}
	}
	return points, nil
}

// run denoises one input, and lends the output to use.
func (e *Estimator) run(d Denoiser, lambda float64, input int, use func(output []float64)) error {
	output := <-e.buffers
	defer func() { e.buffers <- output }()
	if output == nil {
		output = make([]float64, len(e.problem.Y))
	}
	denoise, ok := d.(ByInput)
	if !ok {
		denoise = func(dst []float64, i int, lambda float64) error { return d.Denoise(dst, e.inputs[i], lambda) }
	}
	if err := denoise(output, input, lambda); err != nil {
		return err
	}
	use(output)
	if e.settings.Progress != nil {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.runs++
		e.settings.Progress(e.runs)
	}
	return nil
}

// A summary is all that SURE needs of one run, so that runs are independent
// jobs and no output outlives its own.
type summary struct {
	along    float64 // b·f; for the unperturbed run, summed over the probes
	sketch   []float64
	residual float64
	loss     float64
	countSummary
}

func (e *Estimator) summarize(output []float64, input int) summary {
	var s summary
	weighted := output
	if e.problem.Counts != nil {
		s.countSummary, weighted = e.summarizeCounts(output, input)
	}
	s.sketch = sketch(weighted, e.signs)
	if input > 0 {
		s.along = dot(e.probes[input-1], output)
		return s
	}
	for _, b := range e.probes {
		s.along += dot(b, output)
	}
	s.residual = squaredDistance(output, e.problem.Y)
	if e.problem.Truth != nil {
		s.loss = squaredDistance(output, e.problem.Truth)
	}
	return s
}

func (e *Estimator) point(lambda float64, base summary, perturbed []summary) Point {
	along := 0.0
	response := make([]float64, len(base.sketch))
	for _, s := range perturbed {
		along += s.along
		for i, v := range s.sketch {
			response[i] += (v - base.sketch[i]) / e.epsilon
		}
	}
	divergence := (along - base.along) / e.epsilon
	n := e.samples()
	var variance float64
	var scatter []float64
	if e.problem.Counts != nil {
		variance, scatter = e.countVariance(base, perturbed, response)
	} else {
		variance = e.riskVariance(base.residual/e.variance, divergence, dot(response, response))
	}
	variance = e.withSigmaError(variance, divergence)
	return Point{
		Lambda:     lambda,
		MSE:        (base.residual + e.variance*(2*e.problem.Swell*divergence-e.noisy)) / n,
		StdError:   e.variance * math.Sqrt(variance) / n,
		TrueMSE:    base.loss / n,
		Residual:   base.residual / n,
		Divergence: divergence / e.noisy,
		output:     base.sketch,
		response:   response,
		scatter:    scatter,
	}
}

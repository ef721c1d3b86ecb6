package tune

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
)

// An estimator is SURE for data that break one of its two assumptions.
//
// Where tiles stand for unequal shares of the data, it scales each tile's data,
// noise and output by the root of its weight, since every term of SURE is a
// product of two of those. Denoisers see the data unscaled.
//
// Noise under one step of a converter comes in whole steps, and a filter that a
// slight probe does not move may let them all through. So the probe is then a few
// whole steps.
type estimator struct {
	*sure.Estimator
	y     []float64
	roots []float64 // one for each tile; nil for equal weights
	step  float64   // over σ; 0 for a slight probe

	mu     sync.Mutex
	inputs map[*float64]probed // by the input that SURE passes
}

// probed is an input as a denoiser is to see it.
type probed struct {
	y []float64
	// enlarged is the ratio of its probe to SURE's, or 0 if they are the same.
	enlarged float64
}

// newEstimator takes a problem in units of σ.
func (sc *scene) newEstimator(s sample, p sure.Problem, settings *sure.Settings) (_ *estimator, err error) {
	e := &estimator{y: p.Y}
	if step := sc.silence.Step / sc.noise.Sigma; sc.noise.model() == White && step > 1 {
		e.step = step
		p.Color = inTurn(thinning(len(p.Y), step, settings.Seed), p.Color)
	}
	if s.weights != nil {
		for _, weight := range s.weights {
			e.roots = append(e.roots, math.Sqrt(weight))
		}
		p.Y, p.Truth = e.scale(slices.Clone(p.Y), 1), e.scale(slices.Clone(p.Truth), 1)
		p.Color = inTurn(p.Color, func(b []float64) { e.scale(b, 1) })
		p.SigmaFromY = false // it was measured on other tiles
	}
	e.inputs = map[*float64]probed{&p.Y[0]: {y: e.y}}
	e.Estimator, err = sure.NewEstimator(p, settings)
	return e, err
}

// inTurn joins two steps, either of which may be nil.
func inTurn(steps ...func([]float64)) func([]float64) {
	return func(b []float64) {
		for _, step := range steps {
			if step != nil {
				step(b)
			}
		}
	}
}

// thinning gathers the power of a probe of n values into a few of them. They are
// rarer than the noise's own steps where n allows, so that they add little to it.
func thinning(n int, step float64, seed uint64) func([]float64) {
	const enough, rarer, stream = 512, 8, 0x7468696e
	steps := float64(n) / (step * step)
	kept := rand.New(rand.NewPCG(seed, stream)).Perm(n)[:int(math.Ceil(max(min(steps, enough), steps/rarer, 1)))]
	kept = slices.Clone(kept)
	return func(b []float64) {
		dense := slices.Clone(b)
		clear(b)
		for _, i := range kept {
			b[i] = dense[i] * math.Sqrt(float64(n)/float64(len(kept)))
		}
	}
}

// scale multiplies each tile of x by a power of its root, and returns x.
func (e *estimator) scale(x []float64, power float64) []float64 {
	for i, root := range e.roots {
		size := len(x) / len(e.roots)
		floats.Scale(math.Pow(root, power), x[i*size:][:size])
	}
	return x
}

// input converts one of SURE's inputs, to the same slice each time.
func (e *estimator) input(passed []float64) probed {
	e.mu.Lock()
	defer e.mu.Unlock()
	in, known := e.inputs[&passed[0]]
	if known {
		return in
	}
	in.y = e.scale(slices.Clone(passed), -1)
	if size := floats.Distance(in.y, e.y, math.Inf(1)); e.step > 0 && size > 0 {
		in.enlarged = e.step / size
		for i, v := range e.y {
			in.y[i] = v + in.enlarged*(in.y[i]-v)
		}
	}
	e.inputs[&passed[0]] = in
	return in
}

// adapt returns d as SURE is to see it.
func (e *estimator) adapt(d sure.Denoiser) sure.Denoiser {
	if e.roots == nil && e.step == 0 {
		return d
	}
	return sure.Func(func(dst, passed []float64, lambda float64) error {
		in := e.input(passed)
		if err := d.Denoise(dst, in.y, lambda); err != nil {
			return err
		}
		if in.enlarged > 0 {
			plain := make([]float64, len(dst))
			if err := d.Denoise(plain, e.y, lambda); err != nil {
				return err
			}
			for i, v := range plain {
				dst[i] = v + (dst[i]-v)/in.enlarged
			}
		}
		e.scale(dst, 1)
		return nil
	})
}

func (e *estimator) Curve(ctx context.Context, d sure.Denoiser, lambdas []float64) ([]sure.Point, error) {
	return e.Estimator.Curve(ctx, e.adapt(d), lambdas)
}

func (e *estimator) Search(ctx context.Context, d sure.Denoiser, start float64) (*sure.Result, error) {
	return e.Estimator.Search(ctx, e.adapt(d), start)
}

func (e *estimator) Screen(ctx context.Context, d sure.Denoiser, start float64) (sure.Point, error) {
	return e.Estimator.Screen(ctx, e.adapt(d), start)
}

func (e *estimator) Blend(ctx context.Context, members []sure.Member) ([]float64, error) {
	members = slices.Clone(members)
	for i := range members {
		members[i].Denoiser = e.adapt(members[i].Denoiser)
	}
	return e.Estimator.Blend(ctx, members)
}

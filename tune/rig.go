package tune

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/sure"
)

// A rig measures the risk of filters on one sample of a scene, less one
// baseline. Everything on it is in units of σ.
type rig struct {
	*estimator
	sample   sample
	baseline Baseline
	y        []float64
	truth    []float64
	silent   []bool
	noise    noiseAt
	varies   bool
	// kept is the share of the input that is mixed back into every output.
	kept float64
	// guesses holds a func() []predict.Guess for each input, since no filter changes them.
	guesses sync.Map
	// Memory that trials hand on, since fresh pages cost as much as a transform.
	scratch, analyses sync.Pool
}

func (sc *scene) newRig(ctx context.Context, s sample, b Baseline, truth *input, settings sure.Settings) (*rig, error) {
	fitted, err := sc.fitBaseline(b)
	if err != nil {
		return nil, err
	}
	r := &rig{sample: s, baseline: b, noise: sc.noise.seenFrom(s.place), varies: sc.noise.varies()}
	r.scratch.New = func() any { return &scratch{solver: ogs.Workspace{Cancel: ctx.Done()}} }
	r.analyses.New = func() any { return new(trialInput) }
	done := 0
	r.y, err = s.gather(nil, func(dst []float64, offset int) error {
		mask, err := sc.readResidual(dst, offset, fitted)
		if slices.Contains(mask, true) {
			if r.silent == nil {
				r.silent = make([]bool, s.samples()*s.parts)
			}
			copy(r.silent[done:], mask)
		}
		done += len(dst)
		return err
	})
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(r.y, func(v float64) bool { return math.Abs(v) > 1e100*sc.noise.Sigma }); i >= 0 {
		return nil, settingsErrorf("σ = %g is too small to measure beside data as large as %g", sc.noise.Sigma, r.y[i])
	}
	floats.Scale(1/sc.noise.Sigma, r.y)
	if truth != nil {
		if r.truth, err = s.gather(nil, truthReader(sc, truth, fitted)); err != nil {
			return nil, fmt.Errorf("the clean signal: %w", err)
		}
		floats.Scale(1/sc.noise.Sigma, r.truth)
	}
	color, err := r.coloring(sc.probeFrame())
	if err != nil {
		return nil, err
	}
	r.estimator, err = sc.newEstimator(s, sure.Problem{
		Y: r.y, Shape: s.shape, Complex: s.parts == 2, Truth: r.truth, Color: color, Swell: sc.noise.swell(),
		Sigma: 1, SigmaStdError: sc.noise.StdError / sc.noise.Sigma, SigmaFromY: sc.noise.source == SigmaFromData,
	}, &settings)
	return r, err
}

// truthReader takes from the clean signal whatever readResidual takes from the
// data: the baseline, and all of a masked sample.
func truthReader(sc *scene, truth *input, baseline *trend.Trend) func([]float64, int) error {
	return func(dst []float64, offset int) error {
		mask, err := sc.readMasked(dst, offset)
		if err != nil {
			return err
		}
		taken := make([]float64, len(dst))
		baseline.Add(taken, offset, 1)
		mixBack(taken, dst, 0, mask)
		err = truth.read(dst, offset)
		floats.Sub(dst, taken)
		return err
	}
}

// coloring returns what makes a probe look like the noise; nil if it does already.
func (r *rig) coloring(frame int) (func([]float64), error) {
	if r.noise == nil {
		if r.silent == nil {
			return nil, nil
		}
		return func(b []float64) { silence.Clear(b, r.silent) }, nil
	}
	transform, err := stft.New(frame)
	if err != nil {
		return nil, err
	}
	bins := transform.Bins()
	gain := make([]float64, transform.Frames(len(r.y))*bins)
	for j := range len(gain) / bins {
		r.noise(gain[j*bins:][:bins], j*transform.Hop())
	}
	for i, power := range gain {
		gain[i] = math.Sqrt(power)
	}
	return func(b []float64) {
		transform.InverseWithGain(b, transform.Forward(nil, b), gain, len(b))
		silence.Clear(b, r.silent)
	}, nil
}

// A trial is one filter on a rig, as a [sure.Denoiser]. It analyses each input once.
type trial struct {
	rig      *rig
	shrinker *shrinker
	mu       sync.Mutex
	inputs   map[*float64]func() (*trialInput, error)
}

type trialInput struct {
	analysis
	// The part of a perturbation that the baseline would follow. Medians would
	// make the probe noisy, so means stand in for them: they have the same
	// degrees of freedom.
	baseline *trend.Trend
}

func (r *rig) trial(f Filter) (*trial, error) {
	s, err := newShrinker(f, r.sample.parts)
	return &trial{rig: r, shrinker: s, inputs: map[*float64]func() (*trialInput, error){}}, err
}

func (t *trial) Denoise(dst, y []float64, lambda float64) error {
	err := t.shrink(dst, y, lambda)
	mixBack(dst, y, t.rig.kept, nil)
	return err
}

// shrink is Denoise before any of the input is mixed back in.
func (t *trial) shrink(dst, y []float64, lambda float64) error {
	w := t.rig.scratch.Get().(*scratch)
	defer t.rig.scratch.Put(w)
	t.mu.Lock()
	prepared := t.inputs[&y[0]]
	if prepared == nil {
		prepared = sync.OnceValues(func() (*trialInput, error) { return t.prepare(y, w) })
		t.inputs[&y[0]] = prepared
	}
	t.mu.Unlock()
	in, err := prepared()
	if err != nil {
		return err
	}
	err = t.shrinker.run(dst, &in.analysis, lambda, 1, w)
	in.baseline.Add(dst, 0, 1)
	silence.Clear(dst, t.rig.silent)
	return err
}

// release hands the trial's memory on. No run may be under way.
func (t *trial) release() {
	for _, prepared := range t.inputs {
		if in, err := prepared(); err == nil {
			t.rig.analyses.Put(in)
		}
	}
	clear(t.inputs)
}

func (t *trial) prepare(y []float64, w *scratch) (in *trialInput, err error) {
	r := t.rig
	in = r.analyses.Get().(*trialInput)
	in.baseline = nil
	key := &y[0]
	if r.baseline != NoBaseline && key != &r.y[0] {
		moved := floats.SubTo(make([]float64, len(y)), y, r.y)
		in.baseline, err = trend.Fit(trend.Slice(moved, r.silent), r.sample.shape, r.sample.parts, r.baseline.span(), trend.Mean)
		copy(moved, y)
		in.baseline.Add(moved, 0, -1)
		silence.Clear(moved, r.silent)
		y = moved
	}
	var guesses []predict.Guess
	if t.shrinker.Domain == STFT {
		once, _ := r.guesses.LoadOrStore(key, sync.OnceValue(func() []predict.Guess {
			return predict.Missing(y, r.silent, math.MinInt, math.MaxInt)
		}))
		guesses = once.(func() []predict.Guess)()
	}
	t.shrinker.analyze(&in.analysis, y, guesses, r.sample.shape, r.noise, r.varies, w)
	return in, err
}

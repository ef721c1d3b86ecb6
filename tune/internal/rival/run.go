package rival

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// A Job is a contest on one signal, whose noise has been measured.
type Job struct {
	Contest
	Data *model.Data
	// Ours is nil if OGS takes no part.
	Ours  *Tuned
	Blend bool
	Seed  uint64
	// Risks returns an estimator whose probes have this step, and are otherwise always the same.
	Risks func(step float64) (*risk.Estimator, error)
	// Score converts a risk to the data's units. Given its estimator, it also allows for signal that was taken for noise.
	Score func(sure.Point, *risk.Estimator) (Score, error)
	// Starting is told of each stage, and the part of the whole that it spans.
	Starting func(stage string, from, to float64)

	quantum, step float64
	// These have the first estimator's probes at other steps.
	shorter, longer func() (*risk.BlackBox, error)
}

// Tuned is OGS as the search chose and measured it.
type Tuned struct {
	search.Candidate
	LambdaOverSigma float64
	Score           Score
	Curve           []Score
	Output          func(context.Context) (samples.Data, error)
}

// An Outcome is what [Run] found.
type Outcome struct {
	Ranking
	Diagnostics []diag.Diagnostic
	// Output runs the denoiser of this name on all the data.
	Output func(ctx context.Context, name string) (samples.Data, error)
}

// A finalist is a denoiser at its best setting.
type finalist struct {
	Standing
	point sure.Point
	doubt float64
	// posed gives its outputs as SURE sees them, and whole its output for all the data.
	posed sure.ByInput
	whole func(context.Context) ([]float64, error)
}

// Run measures the denoisers, all with the same probes, and ranks them.
func Run(ctx context.Context, j *Job) (_ *Outcome, err error) {
	if j.Data.Noise.Sigma == 0 {
		return j.noiseless(), nil
	}
	if j.quantum, err = quantumOf(j.Data); err != nil {
		return nil, err
	}
	j.step = cmp.Or(j.Step, stepFor(j.quantum/j.Data.Noise.Sigma))
	j.shorter = sync.OnceValues(func() (*risk.BlackBox, error) { return j.blackBox(shorter * j.step) })
	b, err := j.blackBox(j.step)
	if err != nil {
		return nil, err
	}
	j.longer = sync.OnceValues(func() (*risk.BlackBox, error) { return j.blackBox(longerStep(j.step, b.Probes())) })
	o := &Outcome{Ranking: Ranking{Failed: []Failure{}, Probes: b.Probes()}}
	if j.Ours == nil { // the search has not checked the noise
		o.Diagnostics = append(j.Data.Doubts(), j.Data.Check(b.Y, silence.Either(b.Silent, b.Gaps), b.Tiles.Layout)...)
	}
	if b.HasStep() {
		o.Step = j.step
	}
	finalists, err := j.finalists(ctx, b, o)
	if err != nil {
		return nil, err
	}
	for _, f := range finalists {
		if err := j.complete(f, finalists, b); err != nil {
			return nil, err
		}
		o.Denoisers = append(o.Denoisers, f.Standing)
	}
	o.order()
	o.Output = j.outputs(finalists)
	return o, nil
}

func (j *Job) blackBox(step float64) (*risk.BlackBox, error) {
	r, err := j.Risks(step)
	if err != nil {
		return nil, err
	}
	return risk.NewBlackBox(r, j.Data, j.quantum, j.Seed)
}

// finalists gives o the failures and the diagnostics.
func (j *Job) finalists(ctx context.Context, b *risk.BlackBox, o *Outcome) ([]*finalist, error) {
	none := &finalist{Standing: Standing{Name: None}, posed: b.Posed(b.Recorded), whole: j.input}
	var err error
	if none.point, err = once(ctx, b, none.posed); err != nil {
		return nil, err
	}
	finalists := []*finalist{none}
	if j.Ours != nil {
		ours, err := j.ours(ctx, b)
		if err != nil {
			return nil, err
		}
		finalists = append(finalists, ours)
	}
	entrants := slices.DeleteFunc(standard(b.Tiles.Layout, b.NoiseSample(j.Seed)), func(e *entrant) bool { return !j.Includes(e.Name) })
	for _, d := range j.With {
		entrants = append(entrants, &entrant{Denoiser: d})
	}
	for i, e := range entrants {
		j.Starting("trying "+e.Name, float64(i)/float64(len(entrants)), float64(i+1)/float64(len(entrants)))
		f, err := j.enter(ctx, b, e)
		if err != nil {
			return nil, err
		}
		if failure := e.failure(); failure != "" {
			o.Diagnostics = append(o.Diagnostics, diag.Diagnostic{Code: diag.CodeDenoiserFailed, Text: failure})
		}
		if f == nil {
			o.Failed = append(o.Failed, Failure{e.Name, e.failure()})
			continue
		}
		finalists, o.Diagnostics = append(finalists, f), append(o.Diagnostics, e.diagnostics...)
	}
	if !j.Blend {
		return finalists, nil
	}
	mix, err := blend(ctx, b, finalists)
	return append(finalists, mix), err
}

// ours keeps the risk that the search found, so that compare and tune state the same.
func (j *Job) ours(ctx context.Context, b *risk.BlackBox) (*finalist, error) {
	transform, err := j.Ours.Transform(b.Estimator)
	if err != nil {
		return nil, err
	}
	run, outputs := b.Trial(transform).Denoiser.(sure.ByInput), make([][]float64, len(b.Recorded))
	f := &finalist{Standing: Standing{Name: OGS, Parameters: []string{"lambda"}, Score: j.Ours.Score, Curve: j.Ours.Curve}}
	f.posed = func(dst []float64, input int, _ float64) error {
		if outputs[input] != nil {
			copy(dst, outputs[input])
			return nil
		}
		err := run(dst, input, j.Ours.LambdaOverSigma)
		outputs[input] = slices.Clone(dst)
		return err
	}
	f.whole = func(ctx context.Context) ([]float64, error) {
		x, err := j.Ours.Output(ctx)
		if x.Complex != nil {
			return numeric.Floats(x.Complex), err
		}
		return x.Real, err
	}
	f.point, err = once(ctx, b, f.posed)
	f.point.MSE = f.MSE / j.unit()
	return f, err
}

// unit converts a risk in units of σ to a mean over the observed samples, in the data's units.
func (j *Job) unit() float64 {
	return j.Data.PerObserved(sure.Point{MSE: 1}).MSE * j.Data.Noise.Sigma * j.Data.Noise.Sigma
}

// enter returns nil if all of e's settings fail.
func (j *Job) enter(ctx context.Context, b *risk.BlackBox, e *entrant) (*finalist, error) {
	if err := e.explore(ctx, j, b); err != nil {
		return nil, err
	}
	if err := e.choose(ctx, j, b); err != nil || e.best < 0 {
		return nil, err
	}
	if err := e.inspect(ctx, j, b); err != nil {
		return nil, err
	}
	f := &finalist{Standing: Standing{Name: e.Name}, point: e.points[e.best], doubt: e.doubt, posed: b.Posed(e.outputs)}
	f.Values = e.values(e.best)
	for _, r := range e.Ranges {
		f.Parameters = append(f.Parameters, r.Name)
	}
	for _, setting := range e.measured() {
		score, err := j.Score(e.points[setting], nil)
		if err != nil {
			return nil, err
		}
		score.Values = e.values(setting)
		f.Curve = append(f.Curve, score)
	}
	f.whole = func(ctx context.Context) ([]float64, error) {
		if b.Tiles.IsWhole() {
			return slices.Clone(e.outputs[0]), nil
		}
		y, err := j.input(ctx)
		if err != nil {
			return nil, err
		}
		if y, err = e.denoise(ctx, j.Data.Layout, y, e.best); err != nil {
			return nil, fmt.Errorf("%s failed on the whole data: %w", e.at(e.best), err)
		}
		return y, nil
	}
	return f, nil
}

// complete fills in f's standing, but for its place in the order.
func (j *Job) complete(f *finalist, all []*finalist, b *risk.BlackBox) error {
	if f.Name != OGS {
		p := f.point
		p.StdError = math.Hypot(p.StdError, f.doubt)
		on := b.Estimator
		if f.Name == None {
			on = nil // it loses no signal, hidden or not
		}
		score, err := j.Score(p, on)
		if err != nil {
			return err
		}
		score.Values = append([]Value{}, f.Values...)
		f.Score, f.Parameters = score, append([]string{}, f.Parameters...)
		if i := indexOf(f.Curve, f.Values); i >= 0 {
			f.Curve[i] = score
		} else {
			f.Curve = []Score{score}
		}
	}
	f.gaps = map[string]float64{}
	for _, other := range all {
		f.gaps[other.Name] = j.unit() * math.Hypot(b.GapStdError(f.point, other.point), math.Hypot(f.doubt, other.doubt))
	}
	return nil
}

// input returns all the data, after any repairs.
func (j *Job) input(context.Context) ([]float64, error) {
	y := make([]float64, j.Data.Samples()*j.Data.Parts)
	return y, j.Data.Read(y, 0)
}

func (j *Job) outputs(finalists []*finalist) func(context.Context, string) (samples.Data, error) {
	return func(ctx context.Context, name string) (samples.Data, error) {
		i := slices.IndexFunc(finalists, func(f *finalist) bool { return f.Name == name })
		if i < 0 {
			return samples.Data{}, fmt.Errorf("no denoiser named %q was ranked", name)
		}
		x, err := finalists[i].whole(ctx)
		if err != nil {
			return samples.Data{}, err
		}
		return j.Data.Data(x), j.Data.ReopenGaps(x, 0)
	}
}

// noiseless runs nothing, since any change to data without noise is an error.
func (j *Job) noiseless() *Outcome {
	none := Standing{Name: None, Parameters: []string{}, Score: Score{Values: []Value{}}, Tied: true, Curve: []Score{}}
	return &Outcome{
		Ranking: Ranking{Denoisers: []Standing{none}, Failed: []Failure{}},
		Output:  j.outputs([]*finalist{{Standing: none, whole: j.input}}),
	}
}

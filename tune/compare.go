package tune

import (
	"context"
	"errors"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/rival"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/search"
)

// A Comparison is what [Compare] found. Its JSON form is what `ogstune compare --format json` prints for one channel.
type Comparison struct {
	Ranking
	// Sigma and the fields that follow are as in [Result].
	Sigma             float64      `json:"sigma"`
	SigmaStdError     float64      `json:"sigma_std_error"`
	SigmaIsUpperBound bool         `json:"sigma_is_upper_bound,omitempty"`
	SigmaSource       SigmaSource  `json:"sigma_source"`
	Noise             NoiseModel   `json:"noise"`
	NoiseVaries       bool         `json:"noise_varies"`
	MSEIsLowerBound   bool         `json:"mse_is_lower_bound"`
	Samples           int          `json:"samples"`
	Diagnostics       []Diagnostic `json:"diagnostics"`
	// OGS is what [Tune] gives. It is nil if OGS took no part, and in a pooled comparison.
	OGS *Result `json:"ogs,omitempty"`

	output func(context.Context, string) (Data, error)
}

// Compare ranks denoisers by their estimated error on data, each at its best setting, with no clean copy.
// They are OGS, doing nothing, the usual filters, and any in c. Both c and s may be nil. The settings are
// those of [Tune], and pin OGS alone, but Blend adds to the ranking the mix of all that has the least risk.
//
// An error from a denoiser's Run ends the comparison and is wrapped in the one returned, unless the denoiser
// MayFail. An output of another shape, or with a NaN, only leaves that setting out. Other errors are as for Tune.
func Compare(ctx context.Context, data Data, c *Contest, s *Settings) (_ *Comparison, err error) {
	defer heap.Catch(&err)
	var job rival.Job
	var own Settings
	if c != nil {
		job.Contest = *c
	}
	if s != nil {
		own = *s
	}
	if own.Deconvolution != nil {
		return nil, diag.SettingsErrorf("denoisers cannot be compared through a kernel")
	} else if err := job.Validate(); err != nil {
		return nil, err
	}
	report := progressFunc(func(string, float64) {})
	if own.Progress != nil {
		report = own.Progress
	}
	job.Blend, job.Seed, own.Blend, own.Progress = own.Blend, own.Seed, false, report.part(0, 2)
	t, err := newTuner(ctx, data, &own)
	if err != nil {
		return nil, err
	}
	r, found := t.blankResult(Filter{}, NoBaseline), &Comparison{}
	if t.data.Noise.Sigma == 0 {
		r.warn(t.data.NoNoise())
	} else if job.Includes(rival.OGS) {
		if found.OGS, err = t.run(ctx); err != nil {
			return nil, err
		}
		r, job.Ours = new(*found.OGS), t.asRival(found.OGS)
	}
	t.progress = &progress{report: report.part(1, 2)}
	outcome, err := rival.Run(ctx, t.staged(ctx, job, r))
	if err != nil {
		return nil, err
	}
	r.warn(outcome.Diagnostics...)
	found.Ranking, found.output, found.Diagnostics = outcome.Ranking, outcome.Output, r.Diagnostics
	found.Sigma, found.SigmaStdError, found.SigmaSource, found.Samples = r.Sigma, r.SigmaStdError, r.SigmaSource, r.Samples
	found.Noise, found.NoiseVaries, found.MSEIsLowerBound, found.SigmaIsUpperBound = r.Noise, r.NoiseVaries, r.MSEIsLowerBound, r.SigmaIsUpperBound
	report("done", 1)
	return found, nil
}

// staged lets a job measure risks as those of r were measured.
func (t *tuner) staged(ctx context.Context, job rival.Job, r *Result) *rival.Job {
	job.Data = t.data
	job.Risks = func(step float64) (*risk.Estimator, error) {
		t.step = step
		return t.newRiskEstimator(ctx, finalSample, r.Baseline)
	}
	job.Score = func(p sure.Point, on *risk.Estimator) (_ Score, err error) {
		scored := *r
		if scored.Risk = t.risk(p); on != nil {
			err = t.setRisk(&scored, p, on)
		}
		return scored.Risk.score(), err
	}
	job.Starting = t.progress.enter
	return &job
}

func (r Risk) score(lambda ...float64) Score {
	return Score{Values: Numbers("", lambda...).Values, MSE: r.MSE, MSEInterval: r.MSEInterval, TrueMSE: r.TrueMSE}
}

func (t *tuner) asRival(r *Result) *rival.Tuned {
	space := &search.Space{Space: t.space}
	ours := &rival.Tuned{Candidate: space.Candidates(r.Filter)[0], LambdaOverSigma: r.LambdaOverSigma, Score: r.score(r.Lambda), Output: r.Output().Data}
	for _, p := range r.Curve {
		ours.Curve = append(ours.Curve, p.score(p.Lambda))
	}
	return ours
}

// Output returns all the data as the denoiser of this name leaves them, at its best setting.
// The winner's name is Denoisers[0].Name. It fails for a comparison of one of several signals, or of them all.
func (c *Comparison) Output(ctx context.Context, name string) (_ Data, err error) {
	defer heap.Catch(&err)
	if c.output == nil {
		return Data{}, errors.New("this comparison does not hold its data")
	}
	return c.output(ctx, name)
}

// PoolComparisons ranks the denoisers over one or more signals, each at its own best setting, by the
// mean of MSE/σ². Sigma is then their rms, and sets the units. See [Standing] for the one best setting.
func PoolComparisons(first *Comparison, others ...*Comparison) *Comparison {
	pooled := &Comparison{SigmaSource: first.SigmaSource, Diagnostics: []Diagnostic{}}
	var members []rival.Member
	for _, c := range append([]*Comparison{first}, others...) {
		members = append(members, rival.Member{Ranking: &c.Ranking, Samples: c.Samples, Sigma: c.Sigma})
		pooled.Samples, pooled.Noise = pooled.Samples+c.Samples, max(pooled.Noise, c.Noise)
		pooled.NoiseVaries, pooled.MSEIsLowerBound = pooled.NoiseVaries || c.NoiseVaries, pooled.MSEIsLowerBound || c.MSEIsLowerBound
	}
	pooled.Ranking, pooled.Sigma = rival.Pool(members)
	return pooled
}

// Compare runs [Compare] on each channel alone, and writes the output of each one's winner. It keeps no journal.
func (b *Batch) Compare(ctx context.Context, contest *Contest, s *Settings) (*BatchResult[*Comparison], error) {
	if b.Journal != (Journal{}) {
		return nil, diag.SettingsErrorf("a comparison keeps no journal")
	}
	b.start(s)
	b.compares = true
	return job[*Comparison]{name: "compare", work: func(ctx context.Context, f *openFile, c int, s *Settings) (*Comparison, *Output, []Diagnostic, error) {
		found, err := Compare(ctx, f.data(c), contest, s)
		if err != nil {
			return nil, nil, nil, err
		}
		var out *Output
		if b.output(f.index) != "" || len(b.Residuals) > 0 {
			out, err = ready(found.Output(ctx, found.Denoisers[0].Name))
		}
		if b.isDataSet() || len(f.Signals) > 1 {
			found.release()
		}
		return found, out, found.Diagnostics, err
	}}.run(ctx, b)
}

func (c *Comparison) release() {
	if c.output = nil; c.OGS != nil {
		c.OGS.Release()
	}
}

// ready returns the Output of values that have been computed.
func ready(x Data, err error) (*Output, error) {
	if err != nil {
		return nil, err
	}
	in, err := samples.NewInput(x, 1)
	if err != nil {
		return nil, err
	}
	return &Output{data: model.Unmeasured(in, repair.Log{}, 1), whole: in.Values}, nil
}

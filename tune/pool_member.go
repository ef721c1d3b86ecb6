package tune

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// poolSums are sums over members, weighted by their samples, for each point of a pool.
type poolSums struct {
	// The MSE, its variance, and the variance of its gap to each other point, row by row.
	Risk        []float64 `json:"risk"`
	Variance    []float64 `json:"variance"`
	GapVariance []float64 `json:"gap_variance"`
	TrueRisk    []float64 `json:"true_risk"`
	// What the other methods go by. Residuals are over the noise's power.
	Residual   []float64 `json:"residual"`
	Divergence []float64 `json:"divergence"`
}

func newPoolSums(points int) poolSums {
	each := func() []float64 { return make([]float64, points) }
	return poolSums{each(), each(), heap.Make[float64](points * points), each(), each(), each()}
}

func (s *poolSums) all() [][]float64 {
	return [][]float64{s.Risk, s.Variance, s.GapVariance, s.TrueRisk, s.Residual, s.Divergence}
}

// A poolMember is what one signal brings to a pool. The zero value, for one without noise, brings nothing.
type poolMember struct {
	Shape    ogs.Shape `json:"shape"`
	Given    ogs.Shape `json:"given_shape"`
	Parts    int       `json:"parts"`
	Rate     float64   `json:"sample_rate"`
	HasTruth bool      `json:"has_truth"`
	poolSums
	err error
}

func (m *poolMember) layout() samples.Layout {
	return samples.Layout{Shape: m.Shape, Given: m.Given, Parts: m.Parts, Rate: m.Rate}
}

// misfits reports whether m cannot have been measured for p.
func (p *pool) misfits(m poolMember) bool {
	for i, sums := range m.all() {
		if m.Parts != 0 && len(sums) != len(p.sums.all()[i]) {
			return true
		}
	}
	return m.Parts < 0 || m.Parts > 2
}

// digestPoints sums up all that measure takes from p.
func (p *pool) digestPoints() string {
	text, _ := json.Marshal(p.filters) // they came from valid results
	return digest(fmt.Appendln(text, p.result.Baseline, p.result.MaxReduction))
}

// measure tries every point on one member. It does not change p.
func (p *pool) measure(ctx context.Context, data Data, own *Settings) (m poolMember) {
	var quiet Settings
	if own != nil {
		quiet = *own
		quiet.Progress = nil
	}
	quiet.MaxReduction = p.result.MaxReduction
	t, err := newTuner(ctx, data, &quiet)
	if err != nil {
		return poolMember{err: err}
	}
	l := t.data.Layout
	m = poolMember{Shape: l.Shape, Given: l.Given, Parts: l.Parts, Rate: l.Rate, HasTruth: t.truth != nil}
	m.poolSums, m.err = p.measurePoints(ctx, t)
	return m
}

func (p *pool) measurePoints(ctx context.Context, t *tuner) (s poolSums, err error) {
	if t.data.Noise.Sigma == 0 {
		return s, errors.New("it holds no noise, unlike the data that its result came from")
	}
	r, err := t.newRiskEstimator(ctx, poolingSample, p.result.Baseline)
	if err != nil {
		return s, err
	}
	var points []sure.Point
	for len(points) < len(p.filters) {
		f, err := domain.Resolve(t.data.Input.Layout, p.filters[len(points)])
		if err != nil {
			return s, err
		}
		var lambdas []float64
		for _, g := range p.filters[len(points):] {
			if domain.SameFilter(g, p.filters[len(points)]) {
				lambdas = append(lambdas, g.LambdaOverSigma)
			}
		}
		_, space := t.searchJob(ctx, nil)
		transform, err := space.Candidates(f)[0].Transform(r)
		if err != nil {
			return s, err
		}
		trial := r.Trial(transform)
		curve, err := trial.Curve(ctx, lambdas...)
		if err != nil {
			return s, err
		}
		trial.Release()
		points = append(points, curve...)
	}
	n := float64(t.data.Samples())
	s = newPoolSums(len(points))
	for i, a := range points {
		mean, alone := t.data.PerObserved(a), r.Unmixed(a)[0]
		s.Risk[i], s.TrueRisk[i], s.Variance[i] = n*mean.MSE, n*mean.TrueMSE, n*mean.StdError*n*mean.StdError
		s.Residual[i], s.Divergence[i] = n*alone.Residual/r.NoisePower(), n*alone.Divergence
		for j, b := range points[:i] {
			gap := n * r.GapStdError(a, b)
			s.GapVariance[i*len(points)+j], s.GapVariance[j*len(points)+i] = gap*gap, gap*gap
		}
	}
	return s, nil
}

// add takes in member i. Members may come in any order and from any goroutine. They are
// summed in their own order, so that rounding, and which error is met first, never vary.
func (p *pool) add(i int, m poolMember) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.early[i] = &m; p.early[p.next] != nil; p.next++ {
		if err := p.sum(p.early[p.next]); err != nil {
			return fmt.Errorf("signal %d of the data set: %w", p.next+1, err)
		}
		delete(p.early, p.next)
	}
	return nil
}

func (p *pool) sum(m *poolMember) error {
	switch l := m.layout(); {
	case m.Parts == 0:
		return m.err
	case p.samples == 0:
		p.layout = l
	case l.Rank() != p.layout.Rank() || l.Parts != p.layout.Parts:
		return fmt.Errorf("it is %s, and the first is %s", l.Describe(), p.layout.Describe())
	}
	if m.err != nil {
		return m.err
	}
	p.samples += float64(m.Shape.Size())
	p.hasTruth = p.hasTruth && m.HasTruth
	for i, sums := range p.sums.all() {
		floats.Add(sums, m.all()[i])
	}
	return nil
}

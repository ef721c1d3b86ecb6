package pool

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Plan is what is tried on every member.
type Plan struct {
	Baseline model.Baseline `json:"baseline"`
	Options  []Option       `json:"options"`
	// Tried counts the filters that were compared to make it.
	Tried int `json:"tried"`
}

// An Option is a filter at some values of λ/σ, in order.
type Option struct {
	Filter  domain.Filter `json:"filter"`
	Lambdas []float64     `json:"lambdas"`
	// Likeliest is the place among them where the least risk is expected.
	Likeliest int `json:"likeliest"`
	// Beaten says that it has lost on all the members already, and is measured only to be shown.
	Beaten bool `json:"beaten,omitempty"`
}

// Size counts the variances in a member, which outnumber all else that it holds.
func (p *Plan) Size() int {
	size := len(p.Options) * len(p.Options)
	for _, o := range p.Options {
		size += len(o.Lambdas) * len(o.Lambdas)
	}
	return size
}

// A Member is what one signal brings to a pool. The zero value, for one without noise, brings nothing.
type Member struct {
	Shape ogs.Shape `json:"shape"`
	Given ogs.Shape `json:"given_shape"`
	Parts int       `json:"parts"`
	Rate  float64   `json:"sample_rate"`
	// Curves holds a curve for each option.
	Curves [][]Point `json:"curves"`
	// Within holds for each option the variances of the gaps between its points, row by row.
	// Across holds those between the options, each at its likeliest point.
	Within [][]float64 `json:"within"`
	Across []float64   `json:"across"`
}

// A Point is a member's figures at one λ. The residual is over the noise's power.
type Point struct {
	Figure
	Residual   float64 `json:"residual"`
	Divergence float64 `json:"divergence"`
}

func (m *Member) Layout() samples.Layout {
	return samples.Layout{Shape: m.Shape, Given: m.Given, Parts: m.Parts, Rate: m.Rate}
}

// Fits reports whether m can have been measured for the plan.
func (m *Member) Fits(p *Plan) bool {
	n := len(p.Options)
	return m.Parts == 0 || (m.Parts == 1 || m.Parts == 2) && len(m.Across) == n*n &&
		slices.EqualFunc(m.Curves, p.Options, func(c []Point, o Option) bool { return len(c) == len(o.Lambdas) }) &&
		slices.EqualFunc(m.Within, p.Options, func(w []float64, o Option) bool { return len(w) == len(o.Lambdas)*len(o.Lambdas) })
}

// A Signal is a member that is ready to be measured.
type Signal struct {
	samples.Layout
	Risks *risk.Estimator
	// Transform returns the denoiser of a filter that was resolved for another signal.
	Transform func(domain.Filter) (domain.Transform, error)
	// State turns a point into what a result would say of it.
	State func(sure.Point) Figure
}

// Measure tries the whole plan on one signal. It calls done after each option.
func (p *Plan) Measure(ctx context.Context, s Signal, done func(options int)) (m Member, _ error) {
	m = Member{Shape: s.Shape, Given: s.Given, Parts: s.Parts, Rate: s.Rate}
	var likeliest []sure.Point
	for i, o := range p.Options {
		transform, err := s.Transform(o.Filter)
		if err != nil {
			return m, err
		}
		trial := s.Risks.Trial(transform)
		points, err := trial.Curve(ctx, o.Lambdas...)
		if err != nil {
			return m, err
		}
		trial.Release()
		curve := make([]Point, len(points))
		for i, alone := range s.Risks.Unmixed(points...) {
			curve[i] = Point{s.State(points[i]), alone.Residual / s.Risks.NoisePower(), alone.Divergence}
		}
		m.Curves, m.Within = append(m.Curves, curve), append(m.Within, gapVariances(s.Risks, points))
		likeliest = append(likeliest, points[o.Likeliest])
		done(i + 1)
	}
	m.Across = gapVariances(s.Risks, likeliest)
	return m, nil
}

func gapVariances(r *risk.Estimator, points []sure.Point) []float64 {
	n := len(points)
	variances := make([]float64, n*n)
	for i, a := range points {
		for j, b := range points[:i] {
			gap := r.GapStdError(a, b)
			variances[i*n+j], variances[j*n+i] = gap*gap, gap*gap
		}
	}
	return variances
}

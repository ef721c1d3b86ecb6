package search

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Space makes candidates of OGS filters.
type Space struct {
	domain.Space
	// Lambdas, if not nil, holds the only values of λ/σ allowed, in order.
	Lambdas []float64
	// StandIn, if not nil, returns the denoiser whose risk stands for a filter's.
	StandIn func(domain.Filter, *risk.Estimator) (domain.Transform, error)
}

// Candidates takes resolved filters, and ignores their λ.
func (sp *Space) Candidates(filters ...domain.Filter) []Candidate {
	candidates := make([]Candidate, len(filters))
	for i, f := range filters {
		f.Lambda, f.LambdaOverSigma = 0, 0
		candidates[i] = ogsFilter{f, sp}
	}
	return candidates
}

// FilterOf returns the filter of a candidate that a [Space] made.
func FilterOf(c Candidate) domain.Filter { return domain.CloneFilter(c.(ogsFilter).Filter) }

type ogsFilter struct {
	domain.Filter
	space *Space
}

func (f ogsFilter) Description() string {
	text, _ := json.Marshal(f.Filter) // a resolved filter is valid
	return string(text)
}

func (f ogsFilter) Strengths() Strengths {
	return Strengths{Typical: domain.TypicalLambda(f.Filter), Only: f.space.Lambdas}
}

func (f ogsFilter) Transform(r *risk.Estimator) (domain.Transform, error) {
	if f.space.StandIn != nil {
		return f.space.StandIn(f.Filter, r)
	}
	return domain.NewTransform(f.Filter, r.Tiles.Layout)
}

func (f ogsFilter) neighbors(fine bool) []Candidate {
	return f.space.Candidates(f.space.Neighbors(f.Filter, fine)...)
}

func (f ogsFilter) polished() Candidate {
	if better, ok := f.space.Polished(f.Filter); ok {
		f.Filter = better
	}
	return f
}

func (f ogsFilter) traits() traits {
	anyDepth := f.Filter // another wavelet level changes little
	anyDepth.Levels = 0
	t := traits{
		family: f.Domain.String(), branch: fmt.Sprint(f.Domain, f.Across), kind: fmt.Sprint(f.Domain, anyDepth.Describe().Parameters),
		onlyKind: len(f.space.Frames) == 1 || len(f.space.FrameShapes) == 1, bare: f.Describe().Parameters == nil,
		form: fmt.Sprint(f.Penalty, *f.Beta), size: f.K.Size(), drift: math.Pow(float64(f.K.Size()), 0.06),
		guided: f.space.Rank() > 1 && f.Domain != domain.Signal,
	}
	if domain.IsCostly(f.Filter) {
		t.drift, t.headroom = 1, domain.Headroom(f.Filter, f.space.Layout)
	} else if f.Wiener { // it takes the specks that a smaller λ leaves
		t.drift /= 1.045
	}
	return t
}

package lean

import (
	"slices"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/uneven"
)

// rounds is how often the filter runs again.
const rounds = 2

// Around returns t with leaning, for excerpts whose noise has Levels. The first run weighs each
// sample by its own noise, so a filter that shrinks nothing still changes nothing.
func Around(t domain.Transform) domain.Transform { return leaning{t} }

type leaning struct{ inner domain.Transform }

func (t leaning) Margins() domain.Margins {
	m := t.inner.Margins()
	m.Halo, m.Axes = (rounds+1)*(m.Halo+m.Align)+uneven.LeanReach, slices.Clone(m.Axes)
	for i, axis := range m.Axes {
		m.Axes[i].Halo = (rounds+1)*axis.Halo + uneven.LeanReach
	}
	m.Footprint = 2*m.Footprint + 4
	return m
}

type analysis struct {
	leaning
	domain.Excerpt
	first domain.Analysis
}

func (t leaning) Analyze(x domain.Excerpt, spare domain.Analysis, w *domain.Workspace) domain.Analysis {
	if a, ok := spare.(*analysis); ok {
		spare = a.first
	}
	return &analysis{t, x, t.inner.Analyze(x, spare, w)}
}

// A round is the memory of a later run.
type round struct {
	values   []float64
	analysis domain.Analysis
}

var spareRounds = sync.Pool{New: func() any { return new(round) }}

func (a *analysis) Shrink(dst []float64, lambda, sigma float64, w *domain.Workspace) error {
	r := spareRounds.Get().(*round)
	defer spareRounds.Put(r)
	r.values = numeric.Reuse(r.values, len(dst))
	err := a.first.Shrink(r.values, lambda, sigma, w)
	trust, rest := a.Noise.Levels.Leaned()
	x := a.Excerpt
	x.Values, x.Noise.Levels = r.values, rest
	for i := 0; i < rounds && err == nil; i++ {
		for j, y := range a.Values {
			r.values[j] += float64(trust[j/a.Parts] * (y - r.values[j]))
		}
		r.analysis = a.inner.Analyze(x, r.analysis, w)
		err = r.analysis.Shrink(r.values, lambda, sigma, w)
	}
	copy(dst, r.values)
	return err
}

package search

import (
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A Candidate is a denoiser with all its settings but its strength.
type Candidate interface {
	// Description tells it from every other candidate.
	Description() string
	Strengths() Strengths
	// Transform returns the denoiser, for the tiles of an estimator.
	Transform(*risk.Estimator) (domain.Transform, error)
}

// Strengths is the range of a candidate's λ.
type Strengths struct {
	// Typical is where a search starts.
	Typical float64
	// Only, if not nil, holds the only values allowed, in order.
	Only []float64
}

// A relative is a candidate that has kin: it leads the search to them, and its λ foretells theirs.
type relative interface {
	traits() traits
	neighbors(fine bool) []Candidate
	// polished returns a costlier and better form, or else the candidate itself.
	polished() Candidate
}

// traits say how a candidate stands to others.
type traits struct {
	// Each of these divides the one before. A family has a leader that guides it, each branch is
	// shown among the runners-up, and a blend gains by members of several kinds.
	family, branch, kind string
	// onlyKind says that the pins leave no other kind, and bare that the family has no other.
	onlyKind, bare bool
	// Candidates of one form and of about one size have about the same best λ, once it is scaled.
	form string
	size int
	// drift is how the best λ moves against the typical one, up to a factor that the data set. 0 means unknown.
	drift float64
	// guided says that runs are dear, and that any kin's λ is within a few percent of the best.
	guided bool
	// headroom is 0 unless the candidate is costly. It is the share of its risk that a climb may take off.
	headroom float64
}

func (t traits) isCostly() bool { return t.headroom > 0 }

// alike reports whether the best λ of one foretells the other's.
func (t traits) alike(other traits) bool {
	return !t.isCostly() && t.form == other.form && t.size <= 3*other.size && other.size <= 3*t.size
}

// A loner is a candidate without kin.
type loner struct{ Candidate }

func (l loner) traits() traits {
	return traits{family: l.Description(), branch: l.Description(), kind: l.Description()}
}
func (loner) neighbors(bool) []Candidate { return nil }
func (l loner) polished() Candidate      { return l.Candidate }

func kinOf(c Candidate) relative {
	if r, ok := c.(relative); ok {
		return r
	}
	return loner{c}
}

package rival

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A Ranking is the outcome of a comparison. Every MSE is per sample, in the data's units squared.
type Ranking struct {
	// Denoisers holds each at its best setting, best first.
	Denoisers []Standing `json:"denoisers"`
	// Failed holds those that gave no usable output at any setting.
	Failed []Failure `json:"failed"`
	// Step is the size of the probes over σ, and Probes their number. Step is 0 for counts.
	Step   float64 `json:"step"`
	Probes int     `json:"probes"`
}

// A Standing is a denoiser at its best setting.
type Standing struct {
	Name string `json:"name"`
	// Parameters names the Values. Those of a blend are its members, and the values their shares.
	Parameters []string `json:"parameters"`
	Score
	// Gain is the estimated fall in error against doing nothing, in dB; nil unless MSE is positive.
	Gain *float64 `json:"gain_db"`
	// TrueGain is measured against the clean signal, if that was given.
	TrueGain *float64 `json:"true_gain_db,omitempty"`
	// Tied says that the data cannot tell it from the first, at 95 %. The first is tied with itself.
	Tied bool `json:"tied"`
	// Loss is set in a pooled ranking, whose MSE is that of each signal at its own best. Values is then
	// the one setting that serves them all best, or empty if none is known, and Loss what that costs, in dB.
	Loss *float64 `json:"loss_db,omitempty"`
	// Curve holds the settings that were tried, in their order.
	Curve []Score `json:"curve"`

	// gaps holds the standard error of its MSE less that of each other denoiser.
	gaps map[string]float64
}

// A Score is the estimated error of one setting.
type Score struct {
	Values []Value `json:"values"`
	MSE    float64 `json:"mse"`
	// MSEInterval holds the true MSE with 95 % confidence.
	MSEInterval [2]float64 `json:"mse_interval"`
	// TrueMSE is measured against the clean signal, if that was given.
	TrueMSE *float64 `json:"true_mse,omitempty"`
}

// A Failure says why a denoiser has no standing.
type Failure struct {
	Name  string `json:"name"`
	Error string `json:"error"`
}

// find returns nil if the denoiser has no standing.
func (r *Ranking) find(name string) *Standing {
	if i := slices.IndexFunc(r.Denoisers, func(s Standing) bool { return s.Name == name }); i >= 0 {
		return &r.Denoisers[i]
	}
	return nil
}

// order sorts the standings, and sets what each owes to the others.
func (r *Ranking) order() {
	slices.SortStableFunc(r.Denoisers, func(a, b Standing) int { return cmp.Compare(a.MSE, b.MSE) })
	first, none := r.Denoisers[0], r.find(None).Score
	for i := range r.Denoisers {
		s := &r.Denoisers[i]
		s.Tied, s.Gain = s.MSE-first.MSE <= numeric.Z95*s.gaps[first.Name], diag.Decibels(none.MSE, s.MSE)
		if s.TrueMSE != nil && none.TrueMSE != nil {
			s.TrueGain = diag.Decibels(*none.TrueMSE, *s.TrueMSE)
		}
	}
}

func rounded(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return v
}

package rival

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A Member is the ranking of one of several signals.
type Member struct {
	*Ranking
	Samples int
	Sigma   float64
}

// Pool ranks the denoisers by their mean of MSE/σ² over all the samples, with each signal at its own
// best setting. The σ that it returns is the members' rms, and sets the units.
// Members without noise are left out, and so is a denoiser that failed on any other.
func Pool(all []Member) (_ Ranking, sigma float64) {
	members := slices.DeleteFunc(slices.Clone(all), func(m Member) bool { return m.Sigma == 0 })
	if len(members) == 0 {
		return *all[0].Ranking, 0
	}
	total := 0.0
	for _, m := range members {
		total += float64(m.Samples)
	}
	pooled := Ranking{Failed: []Failure{}, Step: members[0].Step, Probes: members[0].Probes}
	for _, m := range members {
		sigma = math.Hypot(sigma, m.Sigma*math.Sqrt(float64(m.Samples)/total))
		for _, f := range m.Failed {
			if !slices.ContainsFunc(pooled.Failed, func(known Failure) bool { return known.Name == f.Name }) {
				pooled.Failed = append(pooled.Failed, f)
			}
		}
	}
	weights := make([]float64, len(members))
	for i, m := range members {
		weights[i] = float64(m.Samples) / total * (sigma / m.Sigma) * (sigma / m.Sigma)
	}
	for _, first := range members[0].Denoisers {
		var own []*Standing
		for _, m := range members {
			own = append(own, m.find(first.Name))
		}
		if !slices.Contains(own, nil) {
			pooled.Denoisers = append(pooled.Denoisers, poolStandings(own, weights))
		}
	}
	pooled.order()
	return pooled, sigma
}

func poolStandings(own []*Standing, weights []float64) Standing {
	s := Standing{Name: own[0].Name, Parameters: []string{}, Score: Score{Values: []Value{}}, Curve: []Score{}, gaps: map[string]float64{}}
	for i, member := range own {
		s.add(weights[i], member.Score)
		for name, gap := range member.gaps {
			s.gaps[name] = math.Hypot(s.gaps[name], weights[i]*gap)
		}
	}
	if s.Name == OGS || s.Name == Blend { // their values mean something else in each signal
		return s
	}
	best := -1
	for _, point := range own[0].Curve {
		mean, seen := Score{Values: point.Values}, 0
		for i, member := range own {
			if k := indexOf(member.Curve, point.Values); k >= 0 {
				mean.add(weights[i], member.Curve[k])
				seen++
			}
		}
		if seen < len(own) {
			continue
		}
		if best < 0 || mean.MSE < s.Curve[best].MSE {
			best = len(s.Curve)
		}
		s.Curve = append(s.Curve, mean)
	}
	if best >= 0 {
		s.Parameters, s.Values, s.Loss = own[0].Parameters, s.Curve[best].Values, diag.Decibels(s.Curve[best].MSE, s.MSE)
	}
	return s
}

func indexOf(curve []Score, values []Value) int {
	return slices.IndexFunc(curve, func(s Score) bool { return slices.Equal(s.Values, values) })
}

// add adds the ends of the intervals too: much of their width comes from σ, which may err alike in every signal.
func (s *Score) add(weight float64, other Score) {
	s.MSE += weight * other.MSE
	for end := range s.MSEInterval {
		s.MSEInterval[end] += weight * other.MSEInterval[end]
	}
	if other.TrueMSE == nil {
		return
	}
	if s.TrueMSE == nil {
		s.TrueMSE = new(0.0)
	}
	*s.TrueMSE += weight * *other.TrueMSE
}

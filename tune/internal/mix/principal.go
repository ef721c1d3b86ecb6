package mix

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// Limits on what goes together.
const (
	MostChannels = 4096 // their covariance takes 134 MB
	LeastSamples = 32
	// mostIdle is the share of a channel that may be gaps or silence where the others have data.
	mostIdle = 0.25
)

// A Request says what is settled of a mix of principal components.
type Request struct {
	// Forced mixes every channel that can be, whether or not that is better.
	Forced      bool
	KeepsEvents bool
	Workers     int
}

// Principal returns the mix of those channels that are better together, or nil if there are not two.
// A channel that is nil, or has no noise, stays apart.
func Principal(ctx context.Context, channels []*model.Data, r Request) (*Mix, error) {
	chosen := placesWhere(len(channels), func(c int) bool { return channels[c] != nil && channels[c].Noise.Sigma > 0 })
	if len(chosen) < 2 {
		return nil, nil
	}
	s, err := takeSurvey(ctx, picked(channels, chosen), r.Workers)
	if err != nil || s.live < LeastSamples {
		return nil, err
	}
	staying := placesWhere(len(chosen), func(c int) bool { return s.idle[c] <= mostIdle && isModerate(s.rows[c]) })
	const rounds = 3
	for round := 1; len(staying) >= 2; round++ {
		chosen, s = picked(chosen, staying), s.only(staying)
		t, err := newTrial(ctx, s, levelBounds(picked(channels, chosen)), true)
		if err != nil {
			return nil, err
		} else if r.Forced {
			return t.mix(channels, chosen, r), nil
		}
		all, err := t.contests(ctx)
		if err != nil {
			return nil, err
		}
		staying = placesWhere(len(all), func(c int) bool { return t.belongs(c, all[c]) })
		if len(staying) < len(all) && round < rounds {
			continue
		} else if isBetterTogether(all) {
			return t.mix(channels, chosen, r), nil
		}
		break
	}
	return nil, nil
}

// isModerate holds unless a channel is so far above its noise that the covariance's rounding would hide that of the others.
func isModerate(row []float64) bool { return meanSquare(row) < 1e12 }

// levelBounds is how far each member's σ may be raised. It is nil if σ is not to be measured on the data.
func levelBounds(members []*model.Data) (most []float64) {
	for _, nd := range members {
		if nd.Noise.Source != model.SigmaFromData {
			return nil
		}
		most = append(most, 1.02+4*nd.Noise.StdError/nd.Noise.Sigma)
	}
	return most
}

// mix makes the trial's components those of a mix.
func (t *trial) mix(channels []*model.Data, chosen []int, r Request) *Mix {
	const mostListed, fewChannels = 64, 16
	m := newMix(Components, channels, chosen)
	m.KeepsEvents = r.KeepsEvents && !slices.ContainsFunc(m.members, func(nd *model.Data) bool { return nd.Noise.Varies() })
	if len(chosen) <= fewChannels && !t.isWhole {
		t.keepAll() // what the survey missed may lie in any of them
	}
	last := t.parts[len(t.parts)-1].place
	m.Edge, m.Eigenvalues = t.edge, t.values[:min(len(t.values), max(mostListed, last+1))]
	levels := make([]float64, len(chosen))
	for c := range levels {
		levels[c] = m.Noise[c].Sigma * t.levels[c]
		if free := 1 - t.held(c); t.isRefined && m.IsWhite && !m.HasCounts() {
			m.Noise[c].Sigma = levels[c] * math.Sqrt(t.noiseIn(c))
			m.Noise[c].StdError = min(m.Noise[c].StdError, m.Noise[c].Sigma/math.Sqrt(2*t.live*max(free, 1e-6)))
		}
	}
	m.evenOut(levels)
	for c := range m.offsets {
		m.offsets[c] = m.unit * t.means[c] / t.levels[c]
	}
	means := slices.Clone(m.offsets)
	isGiven := m.members[0].Noise.Source == model.SigmaGiven
	for _, p := range t.parts {
		weights, level, mean := t.vectors[p.place], m.unit, 0.0
		if t.sharing.isMeasured(p.floor) || !m.IsWhite && !isGiven {
			level = 0
		}
		m.Kept, m.Weights, m.Levels = append(m.Kept, p.place), append(m.Weights, weights), append(m.Levels, level)
		for c, w := range weights {
			mean += w * means[c]
		}
		for c, w := range weights {
			m.offsets[c] -= w * mean
		}
	}
	m.doubt = t.doubtOf(m)
	m.explain(t.sharing, len(channels))
	return m
}

// keepAll adds the components that were dropped, but for those that hold nothing.
func (t *trial) keepAll() {
	for place, value := range t.values {
		at, isKept := slices.BinarySearchFunc(t.parts, place, func(p part, place int) int { return p.place - place })
		if !isKept && value > rounding {
			t.parts = slices.Insert(t.parts, at, part{place: place, values: t.project(place), floor: floor{sigma: 1}, sigma: 1})
		}
	}
}

func (m *Mix) explain(s sharing, channels int) {
	subject := fmt.Sprintf("The %d channels", channels)
	if len(m.Channels) < channels {
		subject = fmt.Sprintf("%d of the %d channels", len(m.Channels), channels)
	}
	m.Notes = []string{fmt.Sprintf("%s are denoised together, as %s; --joint no keeps them apart.", subject, diag.CountOf(len(m.Kept), "principal component"))}
	const worthSaying = 0.1
	if s.removed > worthSaying || s.isUneven {
		m.Notes = append(m.Notes, "The channels share some of their noise, so it is measured in each component.")
	}
	if s.kept > worthSaying {
		m.Diagnostics = append(m.Diagnostics, diag.Newf(diag.CodeSharedNoise, "Of what looks like noise in each channel, %.0f %% is shared by the channels, and is kept as signal. "+
			"If it is noise, the true error is above the estimate.", 100*s.kept/(1+s.kept)))
	}
}

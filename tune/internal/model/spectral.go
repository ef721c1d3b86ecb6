package model

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// spectral is the noise of a series that has a spectrum, which may change over time.
type spectral struct {
	white
	// profiles cover the data in turn, segment samples each.
	profiles []*noise.Profile
	segment  int
	// rms is their overall level, which a given σ replaces.
	rms float64
}

// profileEstimators has a row for each model that gives the noise a spectrum.
var profileEstimators = map[NoiseModel]func(y []float64, sampleRate float64) (*noise.Profile, error){
	Colored: noise.EstimateProfile,
	Capped:  noise.CappedProfile,
}

// measureProfiles measures the noise on the survey, by a model or by whichever the data bear out.
func (nd *Data) measureProfiles(ctx context.Context, model NoiseModel) error {
	if estimate := profileEstimators[model]; estimate != nil {
		p, err := estimate(nd.SurveyValues, nd.Rate)
		if err != nil {
			return err
		}
		return nd.followProfile(ctx, p)
	}
	found, err := noise.DetectOn(nd.Workers, nd.SurveyValues, nd.Rate)
	if err != nil {
		return err
	}
	return nd.adopt(ctx, found)
}

func (nd *Data) adopt(ctx context.Context, found noise.Detection) error {
	p := found.Profile
	nd.Noise = Noise{Level: p.Level, IsUpperBound: found.Steady, Kind: white{}}
	d := &nd.Noise.detected
	if found.PassedOver != nil {
		d.passedOver = nd.shareOf(found.PassedOver.Sigma)
	}
	if len(found.Fallbacks) > 0 {
		next := noise.Detection{Profile: found.Fallbacks[0], Fallbacks: found.Fallbacks[1:], PassedOver: found.PassedOver}
		if !p.IsCapped() {
			next.PassedOver = p
		}
		d.fallBack = func(ctx context.Context) error { return nd.adopt(ctx, next) }
	}
	if p.IsWhite() {
		return nil
	}
	d.steadyShare = nd.shareOf(p.Sigma)
	return nd.followProfile(ctx, p)
}

// followProfile takes p for the noise. If p changes and the data are long, it
// follows the noise through them a segment at a time.
func (nd *Data) followProfile(ctx context.Context, p *noise.Profile) error {
	if nd.Noise.Level = p.Level; p.Sigma == 0 {
		return nil
	}
	if nd.Survey.IsWhole() || !p.Varies() {
		nd.Noise.setProfiles([]*noise.Profile{p}, nd.Samples())
		return nil
	}
	count := (nd.Samples() + samples.ScreenLimit - 1) / samples.ScreenLimit
	segment := (nd.Samples() + count - 1) / count
	profiles := make([]*noise.Profile, count)
	buffers := make([][]float64, min(parallel.Workers(nd.Workers), 2)) // more would add to the peak of memory
	err := parallel.For(ctx, len(buffers), count, func(_ context.Context, worker, i int) (err error) {
		y := numeric.Reuse(buffers[worker], min(segment, nd.Samples()-i*segment))
		buffers[worker] = y
		if err = nd.Read(y, i*segment); err == nil {
			err = nd.ImitateGaps(y, i*segment)
		}
		if err == nil {
			profiles[i], err = p.Follow(y, nd.Silence.Mask(y, []int{len(y)}, 1), nd.Rate)
		}
		return err
	})
	if err == nil {
		nd.Noise.setProfiles(profiles, segment)
	}
	return err
}

func (m *Noise) setProfiles(profiles []*noise.Profile, segment int) {
	var sigmas, stdErrors []float64
	for _, p := range profiles {
		if p.Sigma > 0 {
			sigmas, stdErrors = append(sigmas, p.Sigma), append(stdErrors, p.StdError)
		}
	}
	if len(sigmas) == 0 {
		return
	}
	rms := floats.Norm(sigmas, 2) / math.Sqrt(float64(len(sigmas)))
	m.Kind = &spectral{profiles: profiles, segment: segment, rms: rms}
	m.Level = noise.Level{Sigma: rms, StdError: floats.Norm(stdErrors, 2) / float64(len(sigmas))}
}

// Profile returns the noise of a short series, which was measured with [Request.OnlySpectral].
func (m *Noise) Profile() *noise.Profile {
	if s, ok := m.Kind.(*spectral); ok {
		return s.profiles[0]
	}
	return &noise.Profile{Level: m.Level}
}

func (s *spectral) Model() NoiseModel {
	if s.profiles[0].IsCapped() {
		return Capped
	}
	return Colored
}

func (s *spectral) Varies() bool { return len(s.profiles) > 1 || s.profiles[0].Varies() }

func (s *spectral) Allowances() Allowances {
	swell, total := 0.0, 0.0
	for _, p := range s.profiles {
		weight := p.Sigma / s.rms * (p.Sigma / s.rms)
		swell, total = swell+weight*p.Swell(), total+weight
	}
	return Allowances{Uncounted: s.profiles[0].Uncounted(), Swell: swell / total, Frame: 2 * (len(s.profiles[0].Spectrum()) - 1)}
}

// powerAt fills dst with the noise power over σ² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate.
func (s *spectral) powerAt(dst []float64, at int) {
	i := max(0, min(at/s.segment, len(s.profiles)-1))
	s.profiles[i].PowerAt(dst, at-i*s.segment)
	gain := s.profiles[i].Sigma / s.rms
	for bin, power := range dst {
		if dst[bin] = power * gain * gain; dst[bin] < domain.Faintest { // the built-in max is three times as slow
			dst[bin] = domain.Faintest
		}
	}
}

// Record keeps the mean over time of powerAt.
func (s *spectral) Record() Record {
	var mean []float64
	heard := 0.0
	for _, p := range s.profiles {
		if p.Sigma == 0 {
			continue
		}
		if mean == nil {
			mean = make([]float64, len(p.Spectrum()))
		}
		if spectrum := p.Spectrum(); len(spectrum) == len(mean) {
			floats.AddScaled(mean, p.Sigma/s.rms*(p.Sigma/s.rms), spectrum)
			heard++
		}
	}
	floats.Scale(1/max(heard, 1), mean)
	return Record{Spectrum: mean}
}

func (s *spectral) SeenFrom(place func(i int) int) domain.LocalNoise {
	return domain.LocalNoise{PowerAt: func(dst []float64, i int) { s.powerAt(dst, place(i)) }, Varies: s.Varies()}
}

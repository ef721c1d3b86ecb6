package model

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Noise is the noise in noisy data.
type Noise struct {
	noise.Level
	Source SigmaSource
	// Profiles cover the data in turn, segment samples each. Nil for white noise.
	Profiles []*noise.Profile
	segment  int
	// rms is their overall level, which a given σ replaces.
	rms float64
	// steadyShare is the part of the data's power that was taken for coloured
	// noise without the caller's word.
	steadyShare float64
	// passedOver is the part of the data's power that a bolder reading of the
	// noise would have removed; 0 if there was no such reading.
	passedOver float64
	// detection holds the other readings, if the model was not the caller's.
	detection noise.Detection
	// Counts is nil unless the noise follows the level. Sigma is then its rms.
	Counts *countNoise
	Array  arrayNoise
	// Followed, if not nil, takes the place of the profiles in a [Stream].
	Followed func(dst []float64, at int)
}

// Request is what the caller knows of the noise.
type Request struct {
	Model     NoiseModel
	Sigma     float64 // 0: measure it
	Spectrum  []float64
	Spectra   [][]float64 // of an array
	NoiseOnly *samples.Data
	Detector  *noise.Detector
	// OnlySpectral keeps a model that is left open to those that [Noise.Profile] can state.
	OnlySpectral bool
}

func (nd *Data) Measure(ctx context.Context, r Request) (err error) {
	if adopted, err := nd.measureCounts(r); adopted || err != nil {
		return err
	}
	if r.Model == AutoNoise && (r.Sigma > 0 && r.Spectrum == nil && r.Spectra == nil || nd.IsComplexSeries()) {
		r.Model = White
	}
	if r.Model != White && nd.IsComplexSeries() {
		return diag.SettingsErrorf("coloured noise cannot be modelled in complex data of rank 1")
	} else if r.Model != White && (r.Spectrum != nil && nd.Rank() > 1 || r.Spectra != nil && nd.Rank() == 1) {
		return diag.SettingsErrorf("the noise's spectrum was measured on data of another rank than these, which are %s", nd.Describe())
	}
	m := &nd.Noise
	switch {
	case r.NoiseOnly != nil:
		m.Source = SigmaFromNoiseOnly
		if err = nd.measureNoiseOnly(r); err != nil {
			err = fmt.Errorf("the noise-only sample: %w", err)
		}
	case r.Model == White && r.Sigma > 0:
	case r.Model == White:
		err = nd.MeasureWhite()
	case nd.Rank() > 1:
		err = nd.measureArrayNoise(r)
	case r.Spectrum != nil:
		var p *noise.Profile
		if p, err = noise.NewProfile(r.Sigma, r.Spectrum); err == nil {
			m.setProfiles([]*noise.Profile{p}, nd.Samples())
		}
	default:
		err = nd.measureProfiles(ctx, r.Model)
	}
	if r.Sigma > 0 {
		m.Level, m.Source = noise.Level{Sigma: r.Sigma}, SigmaGiven
	}
	return err
}

func (nd *Data) MeasureWhite() (err error) {
	y := samples.WithNaN(nd.SurveyValues, nd.surveyGaps)
	if nd.Parts == 2 {
		nd.Noise.Level, err = noise.EstimateComplexLevel(numeric.Complex(y), nd.Survey.Shape)
	} else {
		nd.Noise.Level, err = noise.EstimateLevel(y, nd.Survey.Shape)
	}
	return err
}

func (nd *Data) openNoiseOnly(sample samples.Data) (*Data, error) {
	in, log, err := repair.Run(context.Background(), sample, repair.Job{Workers: nd.Workers})
	if err != nil {
		return nil, err
	}
	if in.Parts != nd.Parts {
		return nil, errors.New("it and the data must both be real or both be complex")
	}
	if in.Rate > 0 && nd.Rate > 0 && math.Abs(in.Rate/nd.Rate-1) > 1e-3 {
		return nil, fmt.Errorf("its sample rate is %g Hz and that of the data is %g Hz", in.Rate, nd.Rate)
	}
	return New(in, log, nd.Workers)
}

func (nd *Data) measureNoiseOnly(r Request) error {
	only, err := nd.openNoiseOnly(*r.NoiseOnly)
	if err != nil {
		return err
	}
	if nd.Noise.Level = plainLevel(only); nd.Noise.Sigma == 0 {
		return errors.New("it is constant, so it holds no noise")
	}
	if r.Model != White && nd.Rank() > 1 {
		return nd.copyArrayNoise(only)
	}
	if r.Model == White || !only.IsSeries() {
		return nil
	}
	p, err := noise.AverageProfile(only.SurveyValues, nd.Rate)
	if err == nil && p.Sigma > 0 && (r.Model != AutoNoise || !p.IsWhite()) {
		nd.Noise.setProfiles([]*noise.Profile{p}, nd.Samples())
	}
	return err
}

// plainLevel is the standard deviation of noisy data's samples, silence aside.
func plainLevel(nd *Data) noise.Level {
	n, power, _ := nd.Scatter()
	if n < 2 {
		return noise.Level{}
	}
	sigma := power * math.Sqrt(n/(n-1))
	return noise.Level{Sigma: sigma, StdError: sigma / math.Sqrt(2*(n-1)*float64(nd.Parts))}
}

// Scatter returns the number of surveyed samples that are not silence, their rms
// about their mean, and their rms about zero.
func (nd *Data) Scatter() (n, aboutMean, aboutZero float64) {
	y := nd.SurveyValues
	mask := nd.SurveySilence()
	peak := max(floats.Max(y), -floats.Min(y))
	if peak == 0 {
		return 0, 0, 0
	}
	var sums [2]float64
	for i, v := range y {
		if mask == nil || !mask[i] {
			sums[i%nd.Parts] += v / peak
			n += 1 / float64(nd.Parts)
		}
	}
	for i, v := range y {
		if mask == nil || !mask[i] {
			centred := v/peak - sums[i%nd.Parts]/n
			aboutMean += centred * centred
			aboutZero += v / peak * (v / peak)
		}
	}
	return n, peak * math.Sqrt(aboutMean/n), peak * math.Sqrt(aboutZero/n)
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
	nd.Noise = Noise{Level: p.Level, detection: found}
	_, scatter, _ := nd.Scatter()
	share := func(p *noise.Profile) float64 { return min(1, p.Sigma/scatter*(p.Sigma/scatter)) }
	if found.PassedOver != nil {
		nd.Noise.passedOver = share(found.PassedOver)
	}
	if p.IsWhite() {
		return nil
	}
	nd.Noise.steadyShare = share(p)
	return nd.followProfile(ctx, p)
}

func (m *Noise) CanFallBack() bool { return len(m.detection.Fallbacks) > 0 || m.Array.detected }

// FallBack turns to the next more cautious reading of the noise.
func (nd *Data) FallBack(ctx context.Context) error {
	if nd.Noise.Array.detected {
		nd.Noise = Noise{}
		return nd.MeasureWhite()
	}
	was := nd.Noise.detection
	next := noise.Detection{Profile: was.Fallbacks[0], Fallbacks: was.Fallbacks[1:], PassedOver: was.PassedOver}
	if !was.Profile.IsCapped() {
		next.PassedOver = was.Profile
	}
	return nd.adopt(ctx, next)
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
	m.Profiles, m.segment = profiles, segment
	m.rms = floats.Norm(sigmas, 2) / math.Sqrt(float64(len(sigmas)))
	m.Level = noise.Level{Sigma: m.rms, StdError: floats.Norm(stdErrors, 2) / float64(len(sigmas))}
}

// Profile returns the noise of a short series.
func (m *Noise) Profile() *noise.Profile {
	if m.Profiles == nil {
		return &noise.Profile{Level: m.Level}
	}
	return m.Profiles[0]
}

func (m *Noise) Model() NoiseModel {
	if m.Array.axes != nil {
		return m.Array.model
	}
	if m.Counts != nil {
		return Poisson
	}
	if m.Profiles == nil {
		return White
	}
	if m.Profiles[0].IsCapped() {
		return Capped
	}
	return Colored
}

func (m *Noise) Varies() bool {
	return len(m.Profiles) > 1 || len(m.Profiles) == 1 && m.Profiles[0].Varies()
}

// Uncounted is the power, over σ², of noise that the model may have left to the signal.
func (m *Noise) Uncounted() float64 {
	if m.Profiles == nil {
		return 0
	}
	return m.Profiles[0].Uncounted()
}

func (m *Noise) Swell() float64 {
	sum, total := 0.0, 0.0
	for _, p := range m.Profiles {
		weight := p.Sigma / m.rms * (p.Sigma / m.rms)
		sum, total = sum+weight*p.Swell(), total+weight
	}
	if total == 0 {
		return 1
	}
	return sum / total
}

// ProbeFrame is long enough to give probes any tones that the noise has.
func (nd *Data) ProbeFrame() int {
	frame := nd.DefaultFrame()
	if nd.Noise.Source == SigmaFromNoiseOnly && nd.Noise.Profiles != nil {
		frame = max(frame, 2*(len(nd.Noise.Profiles[0].Spectrum())-1))
	}
	return frame
}

// PowerAt fills dst with the noise power over σ² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate.
func (m *Noise) powerAt(dst []float64, at int) {
	i := max(0, min(at/m.segment, len(m.Profiles)-1))
	m.Profiles[i].PowerAt(dst, at-i*m.segment)
	gain := m.Profiles[i].Sigma / m.rms
	for bin, power := range dst {
		if dst[bin] = power * gain * gain; dst[bin] < domain.Faintest { // the built-in max is three times as slow
			dst[bin] = domain.Faintest
		}
	}
}

// Spectrum is the mean over time of PowerAt; nil for white noise.
func (m *Noise) Spectrum() []float64 {
	var mean []float64
	heard := 0.0
	for _, p := range m.Profiles {
		if p.Sigma == 0 {
			continue
		}
		if mean == nil {
			mean = make([]float64, len(p.Spectrum()))
		}
		if spectrum := p.Spectrum(); len(spectrum) == len(mean) {
			floats.AddScaled(mean, p.Sigma/m.rms*(p.Sigma/m.rms), spectrum)
			heard++
		}
	}
	floats.Scale(1/max(heard, 1), mean)
	return mean
}

// SeenFrom returns the noise of an excerpt whose ith sample is the data's place(i).
func (m *Noise) SeenFrom(place func(i int) int) domain.LocalNoise {
	if m.Followed != nil {
		return domain.LocalNoise{PowerAt: func(dst []float64, i int) { m.Followed(dst, place(i)) }, Varies: true}
	}
	if m.Profiles == nil {
		return domain.LocalNoise{Axes: m.Array.axes}
	}
	return domain.LocalNoise{PowerAt: func(dst []float64, i int) { m.powerAt(dst, place(i)) }, Varies: m.Varies()}
}

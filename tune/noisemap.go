package tune

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/noise"
)

// A noiseMap is the noise in noisy data.
type noiseMap struct {
	noise.Level
	source SigmaSource
	// profiles cover the data in turn, segment samples each. Nil for white noise.
	profiles []*noise.Profile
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
	// counts is nil unless the noise follows the level. Sigma is then its rms.
	counts *countNoise
	array  arrayNoise
	// followed, if not nil, takes the place of the profiles in a [Stream].
	followed func(dst []float64, at int)
}

// noiseRequest is what the caller knows of the noise.
type noiseRequest struct {
	model     NoiseModel
	sigma     float64 // 0: measure it
	spectrum  []float64
	spectra   [][]float64 // of an array
	noiseOnly *Data
	detector  *noise.Detector
}

func (nd *noisyData) measureNoise(ctx context.Context, r noiseRequest) (err error) {
	if adopted, err := nd.measureCounts(r); adopted || err != nil {
		return err
	}
	if r.model == AutoNoise && (r.sigma > 0 && r.spectrum == nil && r.spectra == nil || nd.isComplexSeries()) {
		r.model = White
	}
	if r.model != White && nd.isComplexSeries() {
		return settingsErrorf("coloured noise cannot be modelled in complex data of rank 1")
	} else if r.model != White && (r.spectrum != nil && nd.rank() > 1 || r.spectra != nil && nd.rank() == 1) {
		return settingsErrorf("the noise's spectrum was measured on data of another rank than these, which are %s", nd.describe())
	}
	m := &nd.noise
	switch {
	case r.noiseOnly != nil:
		m.source = SigmaFromNoiseOnly
		if err = nd.measureNoiseOnly(r); err != nil {
			err = fmt.Errorf("the noise-only sample: %w", err)
		}
	case r.model == White && r.sigma > 0:
	case r.model == White:
		err = nd.measureWhite()
	case nd.rank() > 1:
		err = nd.measureArrayNoise(r)
	case r.spectrum != nil:
		var p *noise.Profile
		if p, err = noise.NewProfile(r.sigma, r.spectrum); err == nil {
			m.setProfiles([]*noise.Profile{p}, nd.samples())
		}
	default:
		err = nd.measureProfiles(ctx, r.model)
	}
	if r.sigma > 0 {
		m.Level, m.source = noise.Level{Sigma: r.sigma}, SigmaGiven
	}
	return err
}

func (nd *noisyData) measureWhite() (err error) {
	y := withNaN(nd.surveyValues, nd.surveyGaps)
	if nd.parts == 2 {
		nd.noise.Level, err = noise.EstimateComplexLevel(numeric.Complex(y), nd.survey.shape)
	} else {
		nd.noise.Level, err = noise.EstimateLevel(y, nd.survey.shape)
	}
	return err
}

func (nd *noisyData) openNoiseOnly(sample Data) (*noisyData, error) {
	in, err := repaired(context.Background(), sample, repairJob{workers: nd.workers})
	if err != nil {
		return nil, err
	}
	if in.parts != nd.parts {
		return nil, errors.New("it and the data must both be real or both be complex")
	}
	if in.rate > 0 && nd.rate > 0 && math.Abs(in.rate/nd.rate-1) > 1e-3 {
		return nil, fmt.Errorf("its sample rate is %g Hz and that of the data is %g Hz", in.rate, nd.rate)
	}
	return newNoisyData(in, nd.workers)
}

func (nd *noisyData) measureNoiseOnly(r noiseRequest) error {
	only, err := nd.openNoiseOnly(*r.noiseOnly)
	if err != nil {
		return err
	}
	if nd.noise.Level = plainLevel(only); nd.noise.Sigma == 0 {
		return errors.New("it is constant, so it holds no noise")
	}
	if r.model != White && nd.rank() > 1 {
		return nd.copyArrayNoise(only)
	}
	if r.model == White || !only.isSeries() {
		return nil
	}
	p, err := noise.AverageProfile(only.surveyValues, nd.rate)
	if err == nil && p.Sigma > 0 && (r.model != AutoNoise || !p.IsWhite()) {
		nd.noise.setProfiles([]*noise.Profile{p}, nd.samples())
	}
	return err
}

// plainLevel is the standard deviation of noisy data's samples, silence aside.
func plainLevel(nd *noisyData) noise.Level {
	n, power, _ := nd.scatter()
	if n < 2 {
		return noise.Level{}
	}
	sigma := power * math.Sqrt(n/(n-1))
	return noise.Level{Sigma: sigma, StdError: sigma / math.Sqrt(2*(n-1)*float64(nd.parts))}
}

// scatter returns the number of surveyed samples that are not silence, their rms
// about their mean, and their rms about zero.
func (nd *noisyData) scatter() (n, aboutMean, aboutZero float64) {
	y := nd.surveyValues
	mask := nd.surveySilence()
	peak := max(floats.Max(y), -floats.Min(y))
	if peak == 0 {
		return 0, 0, 0
	}
	var sums [2]float64
	for i, v := range y {
		if mask == nil || !mask[i] {
			sums[i%nd.parts] += v / peak
			n += 1 / float64(nd.parts)
		}
	}
	for i, v := range y {
		if mask == nil || !mask[i] {
			centred := v/peak - sums[i%nd.parts]/n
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
func (nd *noisyData) measureProfiles(ctx context.Context, model NoiseModel) error {
	if estimate := profileEstimators[model]; estimate != nil {
		p, err := estimate(nd.surveyValues, nd.rate)
		if err != nil {
			return err
		}
		return nd.followProfile(ctx, p)
	}
	found, err := noise.DetectOn(nd.workers, nd.surveyValues, nd.rate)
	if err != nil {
		return err
	}
	return nd.adopt(ctx, found)
}

func (nd *noisyData) adopt(ctx context.Context, found noise.Detection) error {
	p := found.Profile
	nd.noise = noiseMap{Level: p.Level, detection: found}
	_, scatter, _ := nd.scatter()
	share := func(p *noise.Profile) float64 { return min(1, p.Sigma/scatter*(p.Sigma/scatter)) }
	if found.PassedOver != nil {
		nd.noise.passedOver = share(found.PassedOver)
	}
	if p.IsWhite() {
		return nil
	}
	nd.noise.steadyShare = share(p)
	return nd.followProfile(ctx, p)
}

func (m *noiseMap) canFallBack() bool { return len(m.detection.Fallbacks) > 0 || m.array.detected }

// fallBack turns to the next more cautious reading of the noise.
func (nd *noisyData) fallBack(ctx context.Context) error {
	if nd.noise.array.detected {
		nd.noise = noiseMap{}
		return nd.measureWhite()
	}
	was := nd.noise.detection
	next := noise.Detection{Profile: was.Fallbacks[0], Fallbacks: was.Fallbacks[1:], PassedOver: was.PassedOver}
	if !was.Profile.IsCapped() {
		next.PassedOver = was.Profile
	}
	return nd.adopt(ctx, next)
}

// followProfile takes p for the noise. If p changes and the data are long, it
// follows the noise through them a segment at a time.
func (nd *noisyData) followProfile(ctx context.Context, p *noise.Profile) error {
	if nd.noise.Level = p.Level; p.Sigma == 0 {
		return nil
	}
	if nd.survey.isWhole() || !p.Varies() {
		nd.noise.setProfiles([]*noise.Profile{p}, nd.samples())
		return nil
	}
	count := (nd.samples() + screenLimit - 1) / screenLimit
	segment := (nd.samples() + count - 1) / count
	profiles := make([]*noise.Profile, count)
	buffers := make([][]float64, min(parallel.Workers(nd.workers), 2)) // more would add to the peak of memory
	err := parallel.For(ctx, len(buffers), count, func(_ context.Context, worker, i int) (err error) {
		y := numeric.Reuse(buffers[worker], min(segment, nd.samples()-i*segment))
		buffers[worker] = y
		if err = nd.read(y, i*segment); err == nil {
			err = nd.imitateGaps(y, i*segment)
		}
		if err == nil {
			profiles[i], err = p.Follow(y, nd.silence.Mask(y, []int{len(y)}, 1), nd.rate)
		}
		return err
	})
	if err == nil {
		nd.noise.setProfiles(profiles, segment)
	}
	return err
}

func (m *noiseMap) setProfiles(profiles []*noise.Profile, segment int) {
	var sigmas, stdErrors []float64
	for _, p := range profiles {
		if p.Sigma > 0 {
			sigmas, stdErrors = append(sigmas, p.Sigma), append(stdErrors, p.StdError)
		}
	}
	if len(sigmas) == 0 {
		return
	}
	m.profiles, m.segment = profiles, segment
	m.rms = floats.Norm(sigmas, 2) / math.Sqrt(float64(len(sigmas)))
	m.Level = noise.Level{Sigma: m.rms, StdError: floats.Norm(stdErrors, 2) / float64(len(sigmas))}
}

func (m *noiseMap) model() NoiseModel {
	if m.array.axes != nil {
		return m.array.model
	}
	if m.counts != nil {
		return Poisson
	}
	if m.profiles == nil {
		return White
	}
	if m.profiles[0].IsCapped() {
		return Capped
	}
	return Colored
}

func (m *noiseMap) varies() bool {
	return len(m.profiles) > 1 || len(m.profiles) == 1 && m.profiles[0].Varies()
}

// uncounted is the power, over σ², of noise that the model may have left to the signal.
func (m *noiseMap) uncounted() float64 {
	if m.profiles == nil {
		return 0
	}
	return m.profiles[0].Uncounted()
}

func (m *noiseMap) swell() float64 {
	sum, total := 0.0, 0.0
	for _, p := range m.profiles {
		weight := p.Sigma / m.rms * (p.Sigma / m.rms)
		sum, total = sum+weight*p.Swell(), total+weight
	}
	if total == 0 {
		return 1
	}
	return sum / total
}

// probeFrame is long enough to give probes any tones that the noise has.
func (nd *noisyData) probeFrame() int {
	frame := nd.defaultFrame()
	if nd.noise.source == SigmaFromNoiseOnly && nd.noise.profiles != nil {
		frame = max(frame, 2*(len(nd.noise.profiles[0].Spectrum())-1))
	}
	return frame
}

// faintest keeps the whitening finite where a band or a segment has no noise.
const faintest = 1e-14

// powerAt fills dst with the noise power over σ² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate.
func (m *noiseMap) powerAt(dst []float64, at int) {
	i := max(0, min(at/m.segment, len(m.profiles)-1))
	m.profiles[i].PowerAt(dst, at-i*m.segment)
	gain := m.profiles[i].Sigma / m.rms
	for bin, power := range dst {
		if dst[bin] = power * gain * gain; dst[bin] < faintest { // the built-in max is three times as slow
			dst[bin] = faintest
		}
	}
}

// spectrum is the mean over time of powerAt; nil for white noise.
func (m *noiseMap) spectrum() []float64 {
	var mean []float64
	heard := 0.0
	for _, p := range m.profiles {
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

// seenFrom returns the noise of an excerpt whose ith sample is the data's place(i).
func (m *noiseMap) seenFrom(place func(i int) int) localNoise {
	if m.followed != nil {
		return localNoise{powerAt: func(dst []float64, i int) { m.followed(dst, place(i)) }, varies: true}
	}
	if m.profiles == nil {
		return localNoise{axes: m.array.axes}
	}
	return localNoise{powerAt: func(dst []float64, i int) { m.powerAt(dst, place(i)) }, varies: m.varies()}
}

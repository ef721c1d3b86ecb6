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

// A noiseMap is the noise in a scene.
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
}

// noiseRequest is what the caller knows of the noise.
type noiseRequest struct {
	model     NoiseModel
	sigma     float64 // 0: measure it
	spectrum  []float64
	noiseOnly *Data
}

func (sc *scene) measureNoise(ctx context.Context, r noiseRequest) (err error) {
	if r.model == AutoNoise && (r.sigma > 0 && r.spectrum == nil || !sc.hasSTFT()) {
		r.model = White
	}
	if r.model != White && !sc.hasSTFT() {
		return settingsErrorf("coloured noise can be modelled only in real data of rank 1")
	}
	m := &sc.noise
	switch {
	case r.noiseOnly != nil:
		m.source = SigmaFromNoiseOnly
		if err = sc.measureNoiseOnly(r); err != nil {
			err = fmt.Errorf("the noise-only sample: %w", err)
		}
	case r.model == White && r.sigma > 0:
	case r.model == White:
		err = sc.measureWhite()
	case r.spectrum != nil:
		var p *noise.Profile
		if p, err = noise.NewProfile(r.sigma, r.spectrum); err == nil {
			m.setProfiles([]*noise.Profile{p}, sc.samples())
		}
	default:
		err = sc.measureProfiles(ctx, r.model)
	}
	if r.sigma > 0 {
		m.Level, m.source = noise.Level{Sigma: r.sigma}, SigmaGiven
	}
	return err
}

func (sc *scene) measureWhite() (err error) {
	if sc.parts == 2 {
		sc.noise.Level, err = noise.EstimateComplexLevel(numeric.Complex(sc.surveyValues), sc.survey.shape)
	} else {
		sc.noise.Level, err = noise.EstimateLevel(sc.surveyValues, sc.survey.shape)
	}
	return err
}

func (sc *scene) measureNoiseOnly(r noiseRequest) error {
	in, err := newInput(*r.noiseOnly, sc.workers)
	if err != nil {
		return err
	}
	if in.parts != sc.parts {
		return errors.New("it and the data must both be real or both be complex")
	}
	if in.rate > 0 && sc.rate > 0 && math.Abs(in.rate/sc.rate-1) > 1e-3 {
		return fmt.Errorf("its sample rate is %g Hz and that of the data is %g Hz", in.rate, sc.rate)
	}
	only, err := newScene(in, sc.workers)
	if err != nil {
		return err
	}
	if sc.noise.Level = plainLevel(only); sc.noise.Sigma == 0 {
		return errors.New("it is constant, so it holds no noise")
	}
	if r.model == White || !in.hasSTFT() {
		return nil
	}
	p, err := noise.AverageProfile(only.surveyValues, sc.rate)
	if err == nil && p.Sigma > 0 && (r.model != AutoNoise || !p.IsWhite()) {
		sc.noise.setProfiles([]*noise.Profile{p}, sc.samples())
	}
	return err
}

// plainLevel is the standard deviation of a scene's samples, silence aside.
func plainLevel(sc *scene) noise.Level {
	n, power, _ := sc.scatter()
	if n < 2 {
		return noise.Level{}
	}
	sigma := power * math.Sqrt(n/(n-1))
	return noise.Level{Sigma: sigma, StdError: sigma / math.Sqrt(2*(n-1)*float64(sc.parts))}
}

// scatter returns the number of surveyed samples that are not silence, their rms
// about their mean, and their rms about zero.
func (sc *scene) scatter() (n, aboutMean, aboutZero float64) {
	y := sc.surveyValues
	mask := sc.surveySilence()
	peak := max(floats.Max(y), -floats.Min(y))
	if peak == 0 {
		return 0, 0, 0
	}
	var sums [2]float64
	for i, v := range y {
		if mask == nil || !mask[i] {
			sums[i%sc.parts] += v / peak
			n += 1 / float64(sc.parts)
		}
	}
	for i, v := range y {
		if mask == nil || !mask[i] {
			centred := v/peak - sums[i%sc.parts]/n
			aboutMean += centred * centred
			aboutZero += v / peak * (v / peak)
		}
	}
	return n, peak * math.Sqrt(aboutMean/n), peak * math.Sqrt(aboutZero/n)
}

// measureProfiles measures the noise on the survey, by a model or by whichever the data bear out.
func (sc *scene) measureProfiles(ctx context.Context, model NoiseModel) error {
	if model != AutoNoise {
		estimate := noise.EstimateProfile
		if model == Capped {
			estimate = noise.CappedProfile
		}
		p, err := estimate(sc.surveyValues, sc.rate)
		if err != nil {
			return err
		}
		return sc.followProfile(ctx, p)
	}
	found, err := noise.Detect(sc.surveyValues, sc.rate)
	if err != nil {
		return err
	}
	return sc.adopt(ctx, found)
}

func (sc *scene) adopt(ctx context.Context, found noise.Detection) error {
	p := found.Profile
	sc.noise = noiseMap{Level: p.Level, detection: found}
	_, scatter, _ := sc.scatter()
	share := func(p *noise.Profile) float64 { return min(1, p.Sigma/scatter*(p.Sigma/scatter)) }
	if found.PassedOver != nil {
		sc.noise.passedOver = share(found.PassedOver)
	}
	if p.IsWhite() {
		return nil
	}
	sc.noise.steadyShare = share(p)
	return sc.followProfile(ctx, p)
}

// fallBack turns to the next more cautious reading of the noise.
func (sc *scene) fallBack(ctx context.Context) error {
	was := sc.noise.detection
	next := noise.Detection{Profile: was.Fallbacks[0], Fallbacks: was.Fallbacks[1:], PassedOver: was.PassedOver}
	if !was.Profile.IsCapped() {
		next.PassedOver = was.Profile
	}
	return sc.adopt(ctx, next)
}

// followProfile takes p for the noise. If p changes and the data are long, it
// follows the noise through them a segment at a time.
func (sc *scene) followProfile(ctx context.Context, p *noise.Profile) error {
	if sc.noise.Level = p.Level; p.Sigma == 0 {
		return nil
	}
	if sc.survey.isWhole() || !p.Varies() {
		sc.noise.setProfiles([]*noise.Profile{p}, sc.samples())
		return nil
	}
	count := (sc.samples() + screenLimit - 1) / screenLimit
	segment := (sc.samples() + count - 1) / count
	profiles := make([]*noise.Profile, count)
	err := parallel.For(ctx, min(parallel.Workers(sc.workers), 2), count, func(_ context.Context, _, i int) (err error) {
		y := make([]float64, min(segment, sc.samples()-i*segment))
		if err = sc.read(y, i*segment); err == nil {
			profiles[i], err = noise.EstimateProfile(y, sc.rate)
		}
		return err
	})
	if err == nil {
		sc.noise.setProfiles(profiles, segment)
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
func (sc *scene) probeFrame() int {
	frame := sc.defaultFrame()
	if sc.noise.source == SigmaFromNoiseOnly && sc.noise.profiles != nil {
		frame = max(frame, 2*(len(sc.noise.profiles[0].Spectrum())-1))
	}
	return frame
}

// faintest keeps the whitening finite where a band or a segment has no noise.
const faintest = 1e-14

// powerAt fills dst with the noise power over σ² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate.
func (m *noiseMap) powerAt(dst []float64, sample int) {
	i := max(0, min(sample/m.segment, len(m.profiles)-1))
	m.profiles[i].PowerAt(dst, sample-i*m.segment)
	gain := m.profiles[i].Sigma / m.rms
	for bin, power := range dst {
		dst[bin] = max(faintest, power*gain*gain)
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
func (m *noiseMap) seenFrom(place func(i int) int) noiseAt {
	if m.profiles == nil {
		return nil
	}
	return func(dst []float64, i int) { m.powerAt(dst, place(i)) }
}

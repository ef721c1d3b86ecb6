package tune

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
)

// Counts take the same path as other data, between two more steps:
//
//	stabilise → mask and baseline → analyse → OGS gain → synthesise → restore → turn back into counts
//
// Stabilised values are scaled so that their noise has the level σ, the rms of the
// data's own. So λ/σ means what it does for white noise. Risks are those of the counts.

// countNoise is noise that follows the level.
type countNoise struct {
	noise.DetectorFit
	// The mean and the rms of the data, before they were stabilised.
	mean, rms float64
}

// perSample is the mean number of counts whose noise equals a sample's.
func (c *countNoise) perSample() float64 { return c.Variance(c.mean) / c.Gain / c.Gain }

// measureCounts adopts the model [Poisson] if it is asked for, or is left open and evident.
func (nd *noisyData) measureCounts(r noiseRequest) (adopted bool, err error) {
	asked := r.model == Poisson || r.model == AutoNoise && r.detector != nil
	if asked && nd.parts == 2 {
		return false, settingsErrorf("counts are real, and these data are complex")
	} else if !asked && (r.model != AutoNoise || r.sigma > 0 || r.noiseOnly != nil || nd.parts == 2 || mostlySigned(nd.surveyValues)) {
		return false, nil
	}
	if r.detector == nil && mostlySigned(nd.surveyValues) && slices.Min(nd.surveyValues) < 0 {
		return false, settingsErrorf("%w, and these data are negative about as much as positive: use another noise model", noise.ErrNotCounts)
	}
	known, source := r.detector, SigmaFromData
	if r.noiseOnly != nil {
		if known, err = nd.measureDark(r); err != nil {
			return false, fmt.Errorf("the noise-only sample: %w", err)
		}
		source = SigmaFromNoiseOnly
	} else if known != nil {
		source = SigmaGiven
	}
	gaps, err := nd.gapsIn(nd.survey)
	if err != nil {
		return false, err
	}
	// A run of zeros may be counts. A run of another value is not.
	held := nd.surveySilence()
	skip := slices.Clone(held)
	for i := range skip {
		skip[i] = skip[i] && nd.surveyValues[i] != 0
	}
	fit, err := noise.FitDetector(nd.surveyValues, nd.survey.shape, silence.Either(skip, gaps), known)
	switch {
	case !asked && (err != nil || !fit.Evident):
		return false, nil
	case errors.Is(err, noise.ErrNotCounts):
		return false, settingsErrorf("%w: use another noise model", err)
	case err != nil:
		return false, err
	}
	if fit.ReadNoise == 0 && fit.Dark == 0 {
		nd.silence, nd.silent, held = silence.Rule{}, nil, nil
	}
	nd.adoptCounts(fit, source, silence.Either(held, gaps))
	return true, nd.colorCounts()
}

// colorCounts gives the stabilised noise of a series its spectrum, if it has one and
// is Gaussian enough for SURE. The gain then answers to its whole power.
func (nd *noisyData) colorCounts() error {
	m, c := &nd.noise, nd.noise.counts
	if c == nil || !c.Colored || !nd.isSeries() || c.perSample() < 10*manyCounts {
		return nil
	}
	p, err := noise.CappedProfile(nd.surveyValues, nd.rate)
	if err != nil || p.IsWhite() || p.Sigma <= m.Sigma {
		return err
	}
	ratio := p.Sigma / m.Sigma
	c.Gain, c.ReadNoise = c.Gain*ratio*ratio, c.ReadNoise*ratio
	m.setProfiles([]*noise.Profile{p}, nd.samples())
	return nil
}

// countBaselines keeps of the likely baselines the drifts, or else the offset.
// Shrinking toward zero would empty the stretches where counts are rare.
func countBaselines(likely []Baseline) []Baseline {
	if drifts := slices.DeleteFunc(likely, func(b Baseline) bool { return b < MinSpan }); len(drifts) > 0 {
		return drifts
	}
	return []Baseline{Offset}
}

// mostlySigned holds for sound and vibration, in which no gain can be measured.
func mostlySigned(y []float64) bool {
	var sum, size float64
	for _, v := range y {
		sum, size = sum+v, size+math.Abs(v)
	}
	return sum <= 0.1*size
}

// measureDark takes the sample of noise alone for a dark frame, which shows all but the gain.
func (nd *noisyData) measureDark(r noiseRequest) (*noise.Detector, error) {
	dark, err := nd.openNoiseOnly(*r.noiseOnly)
	if err != nil {
		return nil, err
	}
	mean, _ := levels(dark.surveyValues, dark.surveySilence())
	return &noise.Detector{ReadNoise: plainLevel(dark).Sigma, Dark: max(0, mean)}, nil
}

// levels returns the mean and the rms of the values that skip does not mark.
func levels(y []float64, skip []bool) (mean, rms float64) {
	n := float64(max(1, len(y)-silence.Count(skip)))
	for i, v := range y {
		if skip == nil || !skip[i] {
			mean, rms = mean+v/n, math.Hypot(rms, v)
		}
	}
	return mean, rms / math.Sqrt(n)
}

// adoptCounts leaves σ at 0 if there is no noise.
func (nd *noisyData) adoptCounts(fit noise.DetectorFit, source SigmaSource, skip []bool) {
	c := &countNoise{DetectorFit: fit}
	c.mean, c.rms = levels(nd.surveyValues, skip)
	if !(c.Gain > 0 && c.Variance(c.mean) > 0) {
		return
	}
	sigma := math.Sqrt(c.Variance(c.mean))
	nd.noise = noiseMap{Level: noise.Level{Sigma: sigma, StdError: sigma * fit.RelativeError}, source: source, counts: c}
	nd.surveyValues = slices.Clone(nd.surveyValues)
	nd.noise.stabilize(nd.surveyValues)
}

// stabilize evens out the noise of counts, and leaves other data alone.
func (m *noiseMap) stabilize(y []float64) {
	if m.counts != nil {
		m.counts.Stabilize(y, m.Sigma)
	}
}

// detector is nil unless the data are counts.
func (m *noiseMap) detector() *noise.Detector {
	if m.counts == nil {
		return nil
	}
	return new(m.counts.Detector)
}

// checkDetector reports what is wrong with a stated detector, or with stating one beside the model.
func checkDetector(d *noise.Detector, model NoiseModel) error {
	switch {
	case d == nil:
		return nil
	case model != AutoNoise && model != Poisson:
		return fmt.Errorf("a detector's gain belongs to the noise model poisson, not %v", model)
	case d.Gain == 0:
		return errors.New("a detector needs a gain above 0; plain counts have 1")
	}
	return d.Validate()
}

// checkCounts reports settings that are at odds with counts.
func (s *Settings) checkCounts() error {
	switch {
	case s.Sigma > 0 && (s.Noise == Poisson || s.Detector != nil):
		return errors.New("the noise of counts follows their level, so it has no one σ: give the detector's gain instead")
	case s.Deconvolution.blurs() && (s.Noise == Poisson || s.Detector != nil):
		return errors.New("deconvolution takes the noise to be white, so it cannot go with the model of counts")
	case s.Detector != nil && s.NoiseOnly != nil:
		return errors.New("a detector and a sample of noise alone each set the noise level: give only one")
	}
	return checkDetector(s.Detector, s.Noise)
}

// claimedError is the error behind an estimated SNR. For counts it is no less than
// its own standard error, which a few tall peaks make large.
func claimedError(model NoiseModel, mse, stdError float64) float64 {
	if model == Poisson {
		return max(mse, stdError)
	}
	return mse
}

// describe says in a note what is done with counts.
func (c *countNoise) describe() string {
	return fmt.Sprintf("The noise follows the level, as that of %g counts a sample would on average. It is evened out before shrinking; "+
		"the output is never negative, and keeps the data's total.", twoDigits(c.perSample()))
}

// manyCounts is the number in a sample from which its noise, once stabilised, passes for Gaussian.
const manyCounts = 10

// checkCounts is checkNoiseModel for counts. lines are stabilised, and in units of σ.
func (nd *noisyData) checkCounts(lines [][]float64) (found []Diagnostic) {
	c := nd.noise.counts
	if c.Misfit > 0 {
		found = append(found, diagnose(CodeCounts, "The noise does not follow the level as the detector's would: at some levels its variance is %g times the detector's. "+
			"Noise is kept or signal lost there, so the true error may be above the estimate.", twoDigits(c.Misfit)))
	}
	// Among a few counts, one more looks like a spike.
	lowest := math.Inf(1)
	for _, line := range lines {
		lowest = min(lowest, slices.Min(line))
	}
	if (lowest/2)*math.Abs(lowest/2)+c.Variance(c.Dark)/c.Gain/c.Gain < manyCounts || !nd.isSeries() {
		return found
	}
	if spikes := countSpikes(lines); spikes > 0 {
		found = append(found, nd.describeSpikes(spikes))
	}
	if h := findHum(nd.longestLine(lines), 1, nd.rate); h != nil {
		found = append(found, nd.describeHum(h))
	}
	return found
}

// evenResidual scales what was removed from counts to the level σ. It reports
// false if they are too few for that to look Gaussian.
func evenResidual(before, after []complex128, d *noise.Detector, sigma float64) bool {
	few := 0
	for i, level := range after {
		variance := d.Variance(real(level))
		if variance < manyCounts*d.Gain*d.Gain {
			few++
		}
		before[i] = level + (before[i]-level)*complex(sigma/math.Sqrt(max(variance, d.Gain*d.Gain)), 0)
	}
	return 10*few < len(after)
}

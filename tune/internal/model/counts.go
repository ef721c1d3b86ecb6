package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// countNoise is noise that follows the level.
type countNoise struct {
	Kind // of the stabilised values
	noise.DetectorFit
	sigma float64
	mean  float64 // of the data, before they were stabilised
}

func (c *countNoise) Model() NoiseModel { return Poisson }

func (c *countNoise) Change() Change {
	_, isWhite := c.Kind.(white)
	return stabilizer{c.Detector, c.sigma, !isWhite}
}

func (c *countNoise) Record() Record {
	r := c.Kind.Record()
	r.Detector = new(c.Detector)
	r.Note = fmt.Sprintf("The noise follows the level, as that of %g counts a sample would on average. It is evened out before shrinking; "+
		"the output is never negative, and keeps the data's total.", diag.TwoDigits(c.perSample()))
	return r
}

// perSample is the mean number of counts whose noise equals a sample's.
func (c *countNoise) perSample() float64 { return c.Variance(c.mean) / c.Gain / c.Gain }

// measureCounts adopts the model [Poisson] if it is asked for, or is left open and evident.
func (nd *Data) measureCounts(r Request) (adopted bool, err error) {
	asked := r.Model == Poisson || r.Model == AutoNoise && r.Detector != nil
	if asked && nd.Parts == 2 {
		return false, diag.SettingsErrorf("counts are real, and these data are complex")
	} else if !asked && (r.Model != AutoNoise || r.OnlySpectral || r.Sigma > 0 || r.NoiseOnly != nil || nd.Parts == 2 || mostlySigned(nd.SurveyValues)) {
		return false, nil
	}
	if r.Detector == nil && mostlySigned(nd.SurveyValues) && slices.Min(nd.SurveyValues) < 0 {
		return false, diag.SettingsErrorf("%w, and these data are negative about as much as positive: use another noise model", noise.ErrNotCounts)
	}
	known, source := r.Detector, SigmaFromData
	if r.NoiseOnly != nil {
		if known, err = nd.measureDark(r); err != nil {
			return false, fmt.Errorf("the noise-only sample: %w", err)
		}
		source = SigmaFromNoiseOnly
	} else if known != nil {
		source = SigmaGiven
	}
	gaps, err := nd.GapsIn(nd.Survey)
	if err != nil {
		return false, err
	}
	// A run of zeros may be counts. A run of another value is not.
	held := nd.SurveySilence()
	skip := slices.Clone(held)
	for i := range skip {
		skip[i] = skip[i] && nd.SurveyValues[i] != 0
	}
	fit, err := noise.FitDetector(nd.SurveyValues, nd.Survey.Shape, silence.Either(skip, gaps), known)
	switch {
	case !asked && (err != nil || !fit.Evident || nd.shadowsExplain(fit.Detector)):
		return false, nil
	case errors.Is(err, noise.ErrNotCounts):
		return false, diag.SettingsErrorf("%w: use another noise model", err)
	case err != nil:
		return false, err
	}
	if fit.ReadNoise == 0 && fit.Dark == 0 {
		nd.Silence, nd.silent, held = silence.Rule{}, nil, nil
	}
	return true, nd.adoptCounts(fit, source, silence.Either(held, gaps))
}

// colorCounts gives the stabilised noise of a series its spectrum, if it has one and
// is Gaussian enough for SURE. The gain then answers to its whole power.
func (nd *Data) colorCounts(c *countNoise) error {
	m := &nd.Noise
	if !c.Colored || !nd.IsSeries() || c.perSample() < 10*manyCounts {
		return nil
	}
	p, err := noise.CappedProfile(nd.SurveyValues, nd.Rate)
	if err != nil || p.IsWhite() || p.Sigma <= m.Sigma {
		return err
	}
	ratio := p.Sigma / m.Sigma
	c.Gain, c.ReadNoise = c.Gain*ratio*ratio, c.ReadNoise*ratio
	m.setProfiles([]*noise.Profile{p}, nd.Samples())
	return nil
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
func (nd *Data) measureDark(r Request) (*noise.Detector, error) {
	dark, err := nd.openNoiseOnly(*r.NoiseOnly)
	if err != nil {
		return nil, err
	}
	mean, _ := levels(dark.SurveyValues, dark.SurveySilence())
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
func (nd *Data) adoptCounts(fit noise.DetectorFit, source SigmaSource, skip []bool) error {
	c := &countNoise{DetectorFit: fit}
	mean, rms := levels(nd.SurveyValues, skip)
	if c.mean = mean; !(c.Gain > 0 && c.Variance(mean) > 0) {
		return nil
	}
	sigma := math.Sqrt(c.Variance(mean))
	nd.Noise = Noise{Level: noise.Level{Sigma: sigma, StdError: sigma * fit.RelativeError}, Source: source, Kind: white{}}
	nd.SurveyValues, nd.recordedRMS = slices.Clone(nd.SurveyValues), rms
	c.Stabilize(nd.SurveyValues, sigma)
	err := nd.colorCounts(c)
	c.Kind, c.sigma, nd.Noise.Kind = nd.Noise.Kind, nd.Noise.Sigma, c
	return err
}

// CheckDetector reports what is wrong with a stated detector, or with stating one beside the model.
func CheckDetector(d *noise.Detector, model NoiseModel) error {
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

// ClaimedError is the error behind an estimated SNR. Where the level is uneven it is no less than
// its own standard error, which a few loud places make large.
func ClaimedError(model NoiseModel, mse, stdError float64) float64 {
	if model == Poisson || model == Varying {
		return max(mse, stdError)
	}
	return mse
}

// manyCounts is the number in a sample from which its noise, once stabilised, passes for Gaussian.
const manyCounts = 10

func (c *countNoise) check(nd *Data, _ []float64, _ []bool, _ samples.Layout) (found []diag.Diagnostic) {
	lines := nd.surveyLines() // stabilised
	if c.Misfit > 0 {
		found = append(found, diag.Newf(diag.CodeCounts, "The noise does not follow the level as the detector's would: at some levels its variance is %g times the detector's. "+
			"Noise is kept or signal lost there, so the true error may be above the estimate.", diag.TwoDigits(c.Misfit)))
	}
	// Among a few counts, one more looks like a spike.
	lowest := math.Inf(1)
	for _, line := range lines {
		lowest = min(lowest, slices.Min(line))
	}
	if (lowest/2)*math.Abs(lowest/2)+c.Variance(c.Dark)/c.Gain/c.Gain < manyCounts || !nd.IsSeries() {
		return found
	}
	if spikes := screen.CountSpikes(lines); spikes > 0 {
		found = append(found, nd.describeSpikes(spikes))
	}
	if h := screen.FindHum(nd.longestLine(lines), 1, nd.Rate); h != nil {
		found = append(found, nd.describeHum(h))
	}
	return found
}

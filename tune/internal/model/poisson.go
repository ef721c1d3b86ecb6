package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/tune/internal/screen"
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
	mean, RMS float64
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
	case !asked && (err != nil || !fit.Evident):
		return false, nil
	case errors.Is(err, noise.ErrNotCounts):
		return false, diag.SettingsErrorf("%w: use another noise model", err)
	case err != nil:
		return false, err
	}
	if fit.ReadNoise == 0 && fit.Dark == 0 {
		nd.Silence, nd.silent, held = silence.Rule{}, nil, nil
	}
	nd.adoptCounts(fit, source, silence.Either(held, gaps))
	return true, nd.colorCounts()
}

// colorCounts gives the stabilised noise of a series its spectrum, if it has one and
// is Gaussian enough for SURE. The gain then answers to its whole power.
func (nd *Data) colorCounts() error {
	m, c := &nd.Noise, nd.Noise.Counts
	if c == nil || !c.Colored || !nd.IsSeries() || c.perSample() < 10*manyCounts {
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
func (nd *Data) adoptCounts(fit noise.DetectorFit, source SigmaSource, skip []bool) {
	c := &countNoise{DetectorFit: fit}
	c.mean, c.RMS = levels(nd.SurveyValues, skip)
	if !(c.Gain > 0 && c.Variance(c.mean) > 0) {
		return
	}
	sigma := math.Sqrt(c.Variance(c.mean))
	nd.Noise = Noise{Level: noise.Level{Sigma: sigma, StdError: sigma * fit.RelativeError}, Source: source, Counts: c}
	nd.SurveyValues = slices.Clone(nd.SurveyValues)
	nd.Noise.stabilize(nd.SurveyValues)
}

// stabilize evens out the noise of counts, and leaves other data alone.
func (m *Noise) stabilize(y []float64) {
	if m.Counts != nil {
		m.Counts.Stabilize(y, m.Sigma)
	}
}

// Detector is nil unless the data are counts.
func (m *Noise) Detector() *noise.Detector {
	if m.Counts == nil {
		return nil
	}
	return new(m.Counts.Detector)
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

// ClaimedError is the error behind an estimated SNR. For counts it is no less than
// its own standard error, which a few tall peaks make large.
func ClaimedError(model NoiseModel, mse, stdError float64) float64 {
	if model == Poisson {
		return max(mse, stdError)
	}
	return mse
}

// Describe says in a note what is done with counts.
func (c *countNoise) Describe() string {
	return fmt.Sprintf("The noise follows the level, as that of %g counts a sample would on average. It is evened out before shrinking; "+
		"the output is never negative, and keeps the data's total.", diag.TwoDigits(c.perSample()))
}

// manyCounts is the number in a sample from which its noise, once stabilised, passes for Gaussian.
const manyCounts = 10

// checkCounts is Check for counts. lines are stabilised, and in units of σ.
func (nd *Data) checkCounts(lines [][]float64) (found []diag.Diagnostic) {
	c := nd.Noise.Counts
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

// EvenResidual scales what was removed from counts to the level σ. It reports
// false if they are too few for that to look Gaussian.
func EvenResidual(before, after []complex128, d *noise.Detector, sigma float64) bool {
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

// ToCounts turns denoised, stabilised values into levels whose total is that of
// the recorded ones, and mixes a share of those back in. Values that exact marks
// become the recorded ones, and have no part in the total.
func ToCounts(dst, recorded []float64, exact []bool, d noise.Detector, sigma, kept float64) {
	d.Unstabilize(dst, sigma)
	// What is missing or in excess is shared in proportion to the noise, so that a
	// tall peak is not moved by many times its own. No share is above the value's height.
	share := func(height float64) float64 { return height / math.Sqrt(1+height/d.Gain) }
	var wanted, heights, shares, n float64
	for i, v := range dst {
		if exact == nil || !exact[i] {
			wanted, heights, shares, n = wanted+(recorded[i]-d.Dark), heights+(v-d.Dark), shares+share(v-d.Dark), n+1
		}
	}
	wanted = max(0, wanted)
	for i, v := range dst {
		switch height := v - d.Dark; {
		case heights == 0:
			dst[i] = d.Dark + wanted/n
		case heights-wanted > shares:
			dst[i] = d.Dark + float64(height*(wanted/heights))
		default:
			dst[i] = d.Dark + max(0, height+float64((wanted-heights)/shares*share(height)))
		}
	}
	domain.Bypass{Mask: exact, Kept: kept}.Restore(dst, recorded)
	for i, v := range dst {
		dst[i] = max(0, v) // read noise goes below zero, and some may have been mixed in
	}
}

// CountStretch returns the bounds of the stretch that holds a value. Each keeps its
// own total, so that long data need no second pass.
func (nd *Data) CountStretch(at int) (lo, hi int) {
	last := nd.BlockCount(samples.BlockSize) - 1
	if i := at / samples.BlockSize; i < last {
		return i * samples.BlockSize, (i + 1) * samples.BlockSize
	}
	return last * samples.BlockSize, nd.Samples()
}

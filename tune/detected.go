package tune

import (
	"slices"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A recipe tells what was detected from what was pinned, so that it travels: the first is
// detected anew in other data, and the second stays.

// markDetected records which of r's choices these settings left to the data.
func (r *Recipe) markDetected(s *Settings) {
	if s == nil {
		s = &Settings{}
	}
	if s = s.withKernelDefaults(); s.Noise == AutoNoise && s.Sigma == 0 && s.Detector == nil {
		r.DetectedNoise = r.Noise
	}
	if domain.SeeksPeriod(s.pins().First()) {
		r.DetectedPeriod = r.Period
	}
}

// UnpinNoise leaves the noise's model to the data that r is applied to. A σ that was given
// stays, and means white noise. The level that a detector or a sample of noise gave goes with its model.
func (r *Recipe) UnpinNoise() {
	if r.Detector != nil || r.SigmaSource == SigmaFromNoiseOnly {
		r.SigmaSource = SigmaFromData
	}
	r.Noise, r.Detector = AutoNoise, nil
}

// reopenNoise leaves a detected model to the data, where the noise is to be measured again.
// A λ in the data's units was meant for the model that it came with.
func (r *Recipe) reopenNoise(hasSample bool) {
	if r.Noise == r.DetectedNoise && r.Noise != AutoNoise && (r.SigmaSource == SigmaFromData || hasSample) && r.isRelative() {
		r.Noise, r.Detector = AutoNoise, nil
	}
	r.DetectedNoise = AutoNoise
}

// findPeriods gives each filter the period of these data, if it leaves that to them.
func (r *Recipe) findPeriods(in *samples.Input) (doubts []Diagnostic, err error) {
	was := r.DetectedPeriod
	for _, f := range r.filters() {
		own := *f
		anew := was > 0 && f.Period == was
		if anew {
			own.Period = AutoPeriod
		}
		own, none, err := domain.FindPeriod(in, own)
		if err != nil {
			return nil, err
		}
		if anew && own.Period < float64(f.Frame) { // the saved K and λ suit periodic groups alone
			own, none = *f, []Diagnostic{diag.Newf(CodeNoPeriod, "No period that suits the frame stands out, so the saved one, of %g samples, is used.", was)}
		} else if anew {
			r.DetectedPeriod = own.Period
		}
		*f, doubts = own, append(doubts, none...)
	}
	return slices.Compact(doubts), nil
}

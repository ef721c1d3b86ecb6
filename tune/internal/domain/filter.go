package domain

import (
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/wavelet"
)

// Filter is one way to run OGS on data. The defaults named here are those of tune.Apply.
type Filter struct {
	// Domain is where groups are formed. AutoDomain means the STFT if Frame,
	// Wiener, Shifts or K call for it, or if K is empty and the data are audio.
	Domain Domain `json:"domain"`
	// Frame is the STFT frame length in samples. 0 means 32 ms of audio, and
	// 512 samples or fewer of other data.
	Frame int `json:"frame"`
	// FrameShape takes the place of Frame for an array. Along an even side, blocks
	// have a window and overlap by half; along an odd one they do neither. Empty
	// means 16 along each axis that is so long.
	FrameShape ogs.Shape `json:"frame_shape,omitempty"`
	// Across says what K counts in the STFT of an array.
	Across Across `json:"across,omitempty"`
	// TwoSided is set for the STFT of complex data of rank 1, which has negative frequencies too.
	TwoSided bool `json:"two_sided,omitempty"`
	// Shifts is the number of STFT frame alignments whose outputs are averaged; 0 means 1.
	Shifts int `json:"shifts"`
	// Period, in samples, makes groups periodic, and K frequency × time × periods.
	// It need not be whole, and may be [AutoPeriod].
	Period float64 `json:"period,omitempty"`
	// Wavelet is that of the wavelet domain. Empty means sym4 for data of rank 1, and otherwise haar.
	Wavelet wavelet.Wavelet `json:"wavelet,omitempty"`
	// Levels is the depth of the wavelet transform. 0 means 7, 4 or 3 by the data's rank, or fewer for small data.
	Levels int `json:"levels,omitempty"`
	// K is the group shape, frequency × time in the STFT. Empty means 8x2
	// there, and 5, 3x3 or 3x3x3 in the signal domain.
	K       ogs.Shape       `json:"k"`
	Penalty penalty.Penalty `json:"penalty"`
	// Beta is the degree of non-convexity, from 0 to 1; nil means 1.
	Beta *float64 `json:"beta"`
	// Iterations is the solver's iteration count; 0 means 25.
	Iterations int `json:"iterations"`
	// Wiener adds the empirical Wiener step, in any domain but the signal's.
	Wiener bool `json:"wiener"`
	// Lambda is in the data's units. It is used if LambdaOverSigma is 0.
	Lambda float64 `json:"lambda"`
	// LambdaOverSigma sets λ by the noise level, and so carries over to other data.
	LambdaOverSigma float64 `json:"lambda_over_sigma"`
}

// Term is one filter of a blend.
type Term struct {
	Weight float64 `json:"weight"`
	Filter
}

// CloneFilter returns a copy that shares no memory with f.
func CloneFilter(f Filter) Filter {
	f.K, f.FrameShape = slices.Clone(f.K), slices.Clone(f.FrameShape)
	if f.Beta != nil {
		f.Beta = new(*f.Beta)
	}
	return f
}

// CheckFilter reports what is wrong with f, as far as that can be told without data.
func CheckFilter(f Filter) error {
	params := ogs.Params{K: f.K, Penalty: f.Penalty, Beta: f.Beta, Iterations: f.Iterations}
	if len(f.K) == 0 {
		params.K = ogs.Shape{1}
	}
	errs := []error{
		domainNames.Check(f.Domain), params.Validate(), diag.CheckLevel("λ", f.Lambda), diag.CheckLevel("λ/σ", f.LambdaOverSigma),
		diag.CheckCount("shifts", f.Shifts, MaxShifts), diag.CheckCount("levels", f.Levels, wavelet.MaxLevels),
	}
	if f.Frame != 0 {
		errs = append(errs, checkFrame(f.Frame))
	}
	f.Domain = implied(f, nil)
	return diag.SettingsError(append(errs, f.checkSettings(), f.domain().check(f))...)
}

// Schema returns the oldest version of a saved result whose readers apply f rightly.
func Schema(f Filter) int {
	f.Domain = implied(f, nil)
	return f.domain().schema(f)
}

func checkFrame(frame int) error {
	if frame < 4 || frame > stft.MaxFrame || frame%2 != 0 {
		return fmt.Errorf("a frame must be an even number of samples from 4 to %d, not %d", stft.MaxFrame, frame)
	}
	return nil
}

// MaxShifts is the most frame alignments that a filter may have.
const MaxShifts = 16

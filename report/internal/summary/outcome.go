package summary

import (
	"cmp"
	"fmt"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/residual"
	"github.com/ogstune/ogstune/tune"
)

func gain(r *tune.Result) Fact {
	estimate, truth := r.Gain(), r.TrueGain()
	switch {
	case estimate == nil && truth == nil:
		return Fact{}
	case estimate == nil:
		return Fact{Label: "Gain", Value: Decibels(*truth) + " dB (true)"}
	}
	f := Fact{
		Label: "Gain", Value: IfBound(r, "at most ") + Decibels(*estimate) + " dB less error than the input (estimated)",
		Title: "Estimated gain", Headline: IfBound(r, atMost) + Decibels(*estimate) + " dB", Help: "The fall in error from input to output",
	}
	if truth != nil {
		f.add("; ", "true "+Decibels(*truth)+" dB")
	}
	return f
}

func snr(r *tune.Result) Fact {
	f := Fact{Label: "SNR", Value: snrText(r.SNRBefore, r.SNRAfter, IfBound(r, "at most "), " (estimated)")}
	truth := snrText(r.TrueSNRBefore, r.TrueSNRAfter, "", " (true)")
	if f.Value == "" {
		return Fact{Label: "SNR", Value: truth}
	}
	f.Title, f.Headline = "Estimated SNR", snrText(r.SNRBefore, r.SNRAfter, IfBound(r, atMost), "")
	if r.SNRBefore != nil && r.SNRAfter != nil {
		f.Headline = Decibels(*r.SNRBefore) + " → " + IfBound(r, atMost) + Decibels(*r.SNRAfter) + " dB"
		if r.TrueSNRBefore != nil && r.TrueSNRAfter != nil {
			truth = "true " + Decibels(*r.TrueSNRBefore) + " and " + Decibels(*r.TrueSNRAfter) + " dB"
		}
	}
	f.add("; ", truth)
	if r.SNRAfter == nil && IsDeblurred(r) {
		f.Help = "Of the blurred data; the kernel hides the error after"
	} else if r.SNRAfter == nil && !r.MSEIsLowerBound {
		f.Help = "The error after is too small to measure"
	}
	return f
}

func snrText(before, after *float64, bound, suffix string) string {
	switch {
	case before != nil && after != nil:
		return Decibels(*before) + " dB before, " + bound + Decibels(*after) + " dB after" + suffix
	case before != nil:
		return bound + Decibels(*before) + " dB before" + suffix
	case after != nil:
		return bound + Decibels(*after) + " dB after" + suffix
	}
	return ""
}

// IsDeblurred is true where the output is no estimate of the input, so that their difference is not noise.
func IsDeblurred(r *tune.Result) bool {
	return r.Deconvolution != nil && len(r.Deconvolution.Kernel) > 1
}

// IfBound returns text if the result's error is only a lower bound.
func IfBound(r *tune.Result, text string) string {
	if r.MSEIsLowerBound {
		return text
	}
	return ""
}

func risk(r *tune.Result) Fact {
	f := Fact{Label: "MSE", Value: IfBound(r, "at least ") + render.Digits(r.MSE, 3), Title: "Estimated MSE"}
	if r.MSEIsLowerBound && r.MSE <= 0 {
		f.Value = "unknown"
	}
	f.Headline = f.Value
	if reasons := r.BoundReasons(); r.MSEIsLowerBound && len(reasons) > 0 {
		f.add(", ", "since "+render.List(reasons))
	} else if !r.MSEIsLowerBound && r.MSEInterval[0] != r.MSEInterval[1] {
		f.add(", ", "95 % interval "+render.Digits(r.MSEInterval[0], 3)+" to "+render.Digits(r.MSEInterval[1], 3))
	}
	if r.TrueMSE != nil {
		f.add("; ", "true "+render.Digits(*r.TrueMSE, 3))
	}
	return f
}

var checkNames = map[tune.ResidualCheck]string{tune.ResidualUnderSignal: "loud parts"}

func removed(r *tune.Residual) Fact {
	if r == nil {
		return Fact{}
	}
	f := Fact{Label: "Removed", Value: fmt.Sprintf("%.2fσ rms", r.RMS)}
	var failed []string
	for _, check := range r.Failed {
		failed = append(failed, cmp.Or(checkNames[check], string(check)))
	}
	switch {
	case len(failed) > 0:
		f.add(", ", "unlike the noise in "+render.List(failed))
	case r.RMS < residual.Slight:
		f.add(", ", "far less than the noise")
	default:
		f.add(", ", "which looks like noise")
	}
	return f
}

func alpha(r *tune.Result) Fact {
	if r.Alpha <= 0 || r.Lambda == 0 || r.AlphaIsBound && r.Alpha >= 1 {
		return Fact{}
	}
	return noiseLeft(r.Alpha, r.AlphaIsBound, r.LeftInQuiet)
}

func noiseLeft(alpha float64, isBound bool, inQuiet float64) Fact {
	under, relation := "", "="
	if isBound {
		under, relation = "under ", "<"
	}
	digits := render.Digits(alpha, 2)
	f := Fact{Label: "α", Value: under + digits, Title: "Noise left, by rms", Headline: "α " + relation + " " + digits}
	if inQuiet == 0 {
		f.add(": ", "this λ leaves "+under+percent(alpha)+" of pure noise")
		return f
	}
	f.add(" ", "in steady Gaussian noise only")
	f.add("; ", "the quietest stretches of these data keep "+percent(inQuiet))
	return f
}

package htmlreport

import (
	"fmt"
	"math"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// answer is what a reader who goes no further needs.
type answer struct {
	Cards    []card
	Warnings []string
	Repeat   string
	Caption  string
}

type card struct {
	Label, Value string
	Notes        []string
}

// newAnswer takes the sample rate, or 0 if that is unknown.
func newAnswer(r *tune.Result, rate float64, repeat string) answer {
	last := alphaCard(r)
	if isDeblurred(r) { // for which α is not known
		size, origin, _ := strings.Cut(words.Kernel(r.Deconvolution), ", ")
		last = card{"Kernel", size, []string{capitalized(origin)}}
	}
	return answer{
		Cards:    append([]card{lambdaCard(r), groupCard(r, rate), snrCard(r), noiseCard(r), errorCard(r), last}, repairCards(r)...),
		Warnings: sentences(r.Warnings),
		Repeat:   command(repeat),
	}
}

// isDeblurred is true where the output is no estimate of the input, so that their difference is not noise.
func isDeblurred(r *tune.Result) bool {
	return r.Deconvolution != nil && len(r.Deconvolution.Kernel) > 1
}

var methodNames = map[tune.Method]string{
	tune.SURE: "SURE", tune.LCurve: "L-curve", tune.Discrepancy: "Discrepancy",
}

func lambdaCard(r *tune.Result) card {
	c := card{Label: "Chosen by " + methodNames[r.Method], Value: "λ = " + inSigmas(r.Lambda, r.Sigma)}
	if r.Sigma > 0 {
		c.Notes = append(c.Notes, number(r.Lambda)+" in the data's units")
	}
	if lo, hi := inSigmas(r.LambdaInterval[0], r.Sigma), inSigmas(r.LambdaInterval[1], r.Sigma); lo != hi {
		c.Notes = append(c.Notes, "95 % interval "+lo+" to "+hi)
	}
	if len(r.Blend) > 1 {
		c.Notes = append(c.Notes, "The output is a blend of "+count(len(r.Blend), "filter"))
	}
	if r.MaxReduction > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("Nothing is turned down by more than %g dB", r.MaxReduction))
	}
	return c
}

func groupCard(r *tune.Result, rate float64) card {
	c := card{Label: "Group shape", Value: "K = " + words.Shape(r.K)}
	if len(r.K) == 0 {
		c.Value = "–"
	}
	if axes := words.Axes(r.Filter); axes != "" {
		c.Notes = append(c.Notes, capitalized(axes))
	}
	parameters := words.Parameters(r.Filter, rate, duration)
	domain := words.Domain(r.Filter, parameters)
	if len(parameters) == 0 {
		domain = "in the " + domain
	}
	solver := append([]string{r.Penalty.String() + " penalty" + words.Beta(r.Filter, ", β = %s")}, words.Steps(r.Filter)...)
	c.Notes = append(c.Notes, capitalized(longNumber.ReplaceAllStringFunc(domain, groupDigits)), strings.Join(solver, ", "))
	return c
}

func snrCard(r *tune.Result) card {
	c := card{Label: "Estimated SNR", Value: decibels(r.SNRBefore) + " → " + decibels(r.SNRAfter) + " dB"}
	switch {
	case r.SNRBefore != nil && r.SNRAfter != nil:
		// Rounded first, so that the three figures add up.
		gain := (math.Round(*r.SNRAfter*10) - math.Round(*r.SNRBefore*10)) / 10
		c.Notes = []string{"A change of " + signed(gain, 1) + " dB"}
		if r.MSEIsLowerBound {
			c.Label, c.Notes = "SNR, at most", whyBound(r)
		}
	case r.SNRBefore != nil && isDeblurred(r):
		c.Value, c.Notes = decibels(r.SNRBefore)+" dB", []string{"Of the blurred data; the kernel hides the error after"}
	case r.SNRBefore != nil:
		c.Value, c.Notes = decibels(r.SNRBefore)+" dB", []string{"Before; the error after is too small to measure"}
	default:
		c.Value, c.Notes = "–", []string{"Too little signal, or noise, to measure"}
	}
	if r.TrueSNRBefore != nil || r.TrueSNRAfter != nil {
		c.Notes = append(c.Notes, "True: "+decibels(r.TrueSNRBefore)+" → "+decibels(r.TrueSNRAfter)+" dB")
	}
	return c
}

func whyBound(r *tune.Result) []string {
	if reasons := r.BoundReasons(); len(reasons) > 0 {
		return []string{"Since " + render.List(reasons)}
	}
	return nil
}

func noiseCard(r *tune.Result) card {
	source := map[tune.SigmaSource]string{
		tune.SigmaFromData:      "Estimated from the data",
		tune.SigmaGiven:         "Given",
		tune.SigmaFromNoiseOnly: "Measured on noise alone",
	}[r.SigmaSource]
	if r.SigmaStdError > 0 && r.Sigma > 0 {
		source += ", ±" + chart.Number(100*r.SigmaStdError/r.Sigma, 2) + "\u00a0%"
	}
	return card{Label: "Noise level", Value: "σ = " + number(r.Sigma), Notes: []string{source, describeNoise(r)}}
}

func describeNoise(r *tune.Result) string {
	switch {
	case r.NoiseVaries:
		return "Changes over time"
	case r.Noise == tune.Colored:
		return "Coloured"
	case r.Noise == tune.Capped:
		return "Gently coloured"
	}
	return "White"
}

func errorCard(r *tune.Result) card {
	c := card{
		Label: "Estimated MSE", Value: number(r.MSE),
		Notes: []string{"95 % interval " + number(r.MSEInterval[0]) + " to " + number(r.MSEInterval[1])},
	}
	if r.MSEIsLowerBound {
		c.Label, c.Notes = "MSE, at least", whyBound(r)
	}
	if r.TrueMSE != nil {
		c.Notes = append(c.Notes, "True: "+number(*r.TrueMSE))
	}
	return c
}

func alphaCard(r *tune.Result) card {
	c := card{Label: "Noise left", Value: "α = " + chart.Number(r.Alpha, 2), Notes: []string{"The fraction of pure noise, by rms, that this λ lets through"}}
	switch {
	case r.Alpha <= 0:
		c.Value = "–"
	case r.AlphaIsBound:
		c.Value = "α < " + chart.Number(r.Alpha, 2)
	}
	return c
}

package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

func lambda(r *tune.Recipe) Fact {
	f := Fact{Label: "λ", Value: render.Digits(r.Lambda, 4)}
	if r.Sigma != 0 && r.Lambda != 0 {
		f.Value += " = " + RelativeLambda(r.Lambda, r.Sigma)
	}
	return f
}

var methodNames = map[tune.Method]string{tune.SURE: "SURE", tune.LCurve: "the L-curve", tune.Discrepancy: "discrepancy"}

func chosenLambda(r *tune.Result) Fact {
	f := lambda(&r.Recipe)
	f.Title, f.Headline = "Chosen by "+methodNames[r.Method], "λ = "+RelativeLambda(r.Lambda, r.Sigma)
	if r.Method != tune.SURE {
		f.Value += ", by " + methodNames[r.Method]
	}
	if r.Sigma > 0 {
		f.Help = "λ is " + render.Digits(r.Lambda, 4) + " in the data's units"
	}
	f.add("; ", intervalText(r))
	return f
}

func intervalText(r *tune.Result) string {
	lo, hi := RelativeLambda(r.LambdaInterval[0], r.Sigma), RelativeLambda(r.LambdaInterval[1], r.Sigma)
	switch {
	case lo == hi:
		return ""
	case r.Method != tune.SURE:
		return "the least error is at " + lo + " to " + hi
	}
	return lo + " to " + hi + " would do as well"
}

func opinions(r *tune.Result) Fact {
	var picks []string
	for _, o := range r.Opinions {
		if o.Method != r.Method {
			picks = append(picks, methodNames[o.Method]+" picks "+RelativeLambda(o.Lambda, r.Sigma))
		}
	}
	return Fact{Label: "Others", Value: strings.Join(picks, "; "), Help: "Only SURE aims at the least error. The L-curve looks for " +
		"the corner of degrees of freedom against residual size, and discrepancy for a residual as large as the noise."}
}

func group(filter tune.Filter) Fact {
	f := Fact{Label: "K", Value: filter.K.String(), Title: "Group shape", Headline: "K = " + filter.K.String()}
	if axes := words.Axes(filter); axes != "" {
		f.add(" ", "("+axes+")")
	}
	solver := "with the penalty " + penaltyText(filter)
	if filter.Iterations != ogs.DefaultIterations {
		solver += " and " + render.Count(filter.Iterations, "iteration")
	}
	f.add(", ", solver)
	return f
}

func domain(r *tune.Recipe, rate float64) Fact {
	parts := slices.Concat([]string{r.Describe().Name}, words.Parameters(r.Filter, rate, durationText), words.Steps(r.Filter))
	if r.Baseline == tune.Offset {
		parts = append(parts, "offset kept")
	} else if span, isSpline := strings.CutPrefix(r.Baseline.String(), "spline:"); isSpline {
		parts = append(parts, "spline over "+span+" steps kept")
	} else if r.Baseline > 0 {
		parts = append(parts, fmt.Sprintf("drift over %d samples kept", r.Baseline))
	}
	return Fact{Label: "Domain", Value: strings.Join(parts, ", ")}
}

func durationText(seconds float64) string {
	if seconds < 0.9995 {
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	}
	return render.Digits(seconds, 3) + " s"
}

func penaltyText(f tune.Filter) string { return f.Penalty.String() + words.Beta(f, " (β %s)") }

// DomainText is short enough for a table.
func DomainText(f tune.Filter) string {
	if f.Wiener {
		return words.ShortDomain(f) + " Wiener"
	}
	return words.ShortDomain(f)
}

// period gives a fault's period, and how clearly the envelope spectrum shows it.
func period(r *tune.Result, rate float64) Fact {
	if r.Period == 0 {
		return Fact{}
	}
	f := Fact{Label: "Period", Value: render.Digits(r.Period, 4) + " samples"}
	if rate > 0 {
		f.Value += " (" + render.Digits(rate/r.Period, 4) + " Hz)"
	}
	if e := r.Envelope; e != nil && e.LineBefore != nil && e.LineAfter != nil {
		const layout = "its line in the envelope spectrum stands %.0f dB above the rest before, and %.0f dB after"
		f.add("; ", fmt.Sprintf(layout, *e.LineBefore, *e.LineAfter))
	}
	return f
}

func kernel(r *tune.Recipe) Fact { return Fact{Label: "Kernel", Value: words.Kernel(r.Deconvolution)} }

func blend(r *tune.Recipe) Fact {
	if len(r.Blend) == 0 {
		return Fact{}
	}
	mix := "the output mixes " + render.Count(len(r.Blend), "filter")
	return Fact{Label: "Blend", Value: mix + "; λ and K are those of the best single one"}
}

func limit(r *tune.Recipe) Fact {
	if r.MaxReduction == 0 {
		return Fact{}
	}
	return Fact{Label: "Limit", Value: fmt.Sprintf("nothing is turned down by more than %g dB", r.MaxReduction)}
}

func repairs(r *tune.Recipe) Fact {
	var texts []string
	for _, repair := range r.Repaired {
		texts = append(texts, repair.Text)
	}
	return Fact{Label: "Repairs", Value: strings.Join(texts, "; ")}
}

// Package words puts a filter into words, at each length that a report needs.
// All that it knows of a domain comes from [tune.Filter.Describe].
package words

import (
	"fmt"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// Shape writes a shape as 8×2.
func Shape(k ogs.Shape) string { return strings.ReplaceAll(k.String(), "x", "×") }

// Axes says what K runs along, as in "frequency × time". It is empty for the data's own axes.
func Axes(f tune.Filter) string {
	var names []string
	for _, axis := range f.Describe().Axes {
		names = append(names, axis.Quantity)
	}
	return strings.Join(names, " × ")
}

// ShortDomain fits a table's cell: "STFT 512".
func ShortDomain(f tune.Filter) string {
	d := f.Describe()
	for _, p := range d.Parameters {
		d.Name += " " + p.Value
	}
	return d.Name
}

// Parameters returns those of the domain, as in "frame 512". Given the sample
// rate, which may be 0, it adds how long each lasts, in duration's words.
func Parameters(f tune.Filter, rate float64, duration func(seconds float64) string) []string {
	var phrases []string
	for _, p := range f.Describe().Parameters {
		phrase := p.Name + " " + p.Value
		if p.Name == f.Describe().Name { // not "wavelet wavelet haar"
			phrase = p.Value
		}
		if rate > 0 && p.Samples > 0 {
			phrase += " (" + duration(p.Samples/rate) + ")"
		}
		phrases = append(phrases, phrase)
	}
	return phrases
}

// domain is a phrase: "STFT frame 512", or "signal domain" where there are no parameters.
func domain(f tune.Filter) string {
	parameters := Parameters(f, 0, nil)
	if len(parameters) == 0 {
		return f.Describe().Name + " domain"
	}
	return f.Describe().Name + " " + strings.Join(parameters, ", ")
}

// Steps lists what is done beside shrinking: "Wiener step", "2 shifts".
func Steps(f tune.Filter) []string {
	var steps []string
	if f.Wiener {
		steps = append(steps, "Wiener step")
	}
	if f.Shifts > 1 {
		steps = append(steps, render.Count(f.Shifts, "shift"))
	}
	return steps
}

// Beta returns a layout such as ", β = %s" filled in, or nothing if β is the usual 1.
func Beta(f tune.Filter, layout string) string {
	if f.Beta == nil || *f.Beta == 1 {
		return ""
	}
	return fmt.Sprintf(layout, fmt.Sprintf("%.3g", *f.Beta))
}

// Filter names all of a filter but its λ, on one line.
func Filter(f tune.Filter) string {
	parts := []string{"K = " + Shape(f.K), f.Penalty.String() + Beta(f, ", β = %s"), domain(f)}
	return strings.Join(append(parts, Steps(f)...), ", ")
}

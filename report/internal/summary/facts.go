package summary

import (
	"slices"
	"strings"

	"github.com/ogstune/ogstune/tune"
)

// A Fact is one labelled line of a report.
type Fact struct {
	// Label has at most 7 columns.
	Label string
	// Value starts the line. A fact with none is left out.
	Value string
	// Details follow it, each with the punctuation that joins it on.
	Details []string
	// Title and Headline, if set, make it a card on the page, where they stand for Label and Value.
	Title, Headline string
	// Help is an explanation for which only the page has room.
	Help string
}

// Text returns the line without its label.
func (f Fact) Text() string { return f.Value + strings.Join(f.Details, "") }

// add appends a detail, unless it is empty.
func (f *Fact) add(joint, detail string) {
	if detail != "" {
		f.Details = append(f.Details, joint+detail)
	}
}

// Known returns the facts that have a value.
func Known(facts ...Fact) []Fact {
	return slices.DeleteFunc(facts, func(f Fact) bool { return f.Value == "" })
}

// ResultFacts returns the answer of a tuning, most wanted first. The rate is 0 if unknown.
func ResultFacts(r *tune.Result, rate float64) []Fact {
	return Known(
		gain(r),
		chosenLambda(r),
		group(r.Filter),
		domain(&r.Recipe, rate),
		period(r, rate),
		kernel(&r.Recipe),
		blend(&r.Recipe),
		limit(&r.Recipe),
		repairs(&r.Recipe),
		noiseLevel(&r.Recipe, r.SigmaStdError, r.SigmaIsUpperBound, r.NoiseVaries),
		Counts(r.Detector),
		snr(r),
		risk(r),
		removed(r.Residual),
		alpha(r),
		opinions(r),
	)
}

// RecipeFacts describes what was applied.
func RecipeFacts(r *tune.Recipe, rate float64) []Fact {
	facts := []Fact{lambda(r), group(r.Filter), domain(r, rate), kernel(r), blend(r), limit(r), repairs(r)}
	if r.Sigma > 0 {
		facts = append(facts, noiseLevel(r, 0, false, false), Counts(r.Detector))
	}
	if r.TargetAlpha > 0 {
		left := noiseLeft(r.TargetAlpha, false, r.LeftInQuiet)
		if r.Table != nil {
			left.add(", ", "by your table for "+r.Table.Noise.String()+" noise")
		}
		facts = append(facts, left)
	}
	return Known(facts...)
}

// NoiseFacts describes noise that was measured.
func NoiseFacts(r *tune.NoiseReport, _ float64) []Fact {
	sigma := level(r.Sigma, r.SigmaStdError, r.SigmaIsUpperBound)
	sigma.add("; ", nameNoise(r.Noise, r.NoiseVaries).phrase)
	snr := Fact{Label: "SNR"}
	if r.SNR != nil {
		snr.Value = Decibels(*r.SNR) + " dB (estimated)"
	}
	return Known(sigma, Counts(r.Detector), snr)
}

package summary

import (
	"cmp"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune"
)

func level(sigma, stdError float64, isBound bool) Fact {
	f := Fact{Label: "σ", Value: render.Digits(sigma, 4), Title: "Noise level", Headline: "σ = " + render.Digits(sigma, 4)}
	if isBound {
		f.Value, f.Headline = "at most "+f.Value, "σ ≤ "+f.Value
	} else if sigma > 0 && stdError > 0 {
		f.add(" ", "± "+percent(stdError/sigma))
	}
	return f
}

func noiseLevel(r *tune.Recipe, stdError float64, isBound, varies bool) Fact {
	f := level(r.Sigma, stdError, isBound)
	switch source := r.SigmaSource; {
	case r.ErrorScale > 0 && source != tune.SigmaGiven:
		f.add(", ", "from the error bars")
		if r.ErrorScale != 1 {
			f.add(" ", "times "+render.Digits(r.ErrorScale, 3))
		}
	case source == tune.SigmaGiven:
		f.add(", ", "as given")
	case source == tune.SigmaFromNoiseOnly:
		f.add(", ", "measured on noise alone")
	default:
		f.add(", ", "estimated from the data")
	}
	if r.Noise == tune.AutoNoise && r.SigmaSource == tune.SigmaFromData && r.Sigma > 0 { // as only a pool leaves it
		f.add("; ", "noise of several kinds")
	} else {
		f.add("; ", nameNoise(r.Noise, varies).phrase)
	}
	return f
}

// A noiseName is a word for a table, and a phrase to follow σ.
type noiseName struct{ word, phrase string }

var noiseNames = map[tune.NoiseModel]noiseName{
	tune.AutoNoise: {"white", "white noise"},
	tune.White:     {"white", "white noise"},
	tune.Capped:    {"coloured", "gently coloured noise"},
	tune.Colored:   {"coloured", "coloured noise"},
	tune.Poisson:   {"counts", "the rms of noise that follows the level"},
	tune.JPEG:      {"JPEG", "noise that JPEG has smoothed"},
	tune.Varying:   {"varying", "the rms of noise that differs from place to place"},
}

func nameNoise(model tune.NoiseModel, varies bool) noiseName {
	if varies && model != tune.Varying {
		return noiseName{"changing", "noise that changes over time"}
	}
	return cmp.Or(noiseNames[model], noiseName{model.String(), model.String() + " noise"})
}

// NoiseWord names the noise in a table's cell.
func NoiseWord(model tune.NoiseModel, varies bool) string { return nameNoise(model, varies).word }

// Counts describes a detector, which may be nil.
func Counts(d *noise.Detector) Fact {
	if d == nil {
		return Fact{}
	} else if *d == (noise.Detector{Gain: 1}) {
		return Fact{Label: "Counts", Value: "plain counts, whose variance is their mean"}
	}
	f := Fact{Label: "Counts", Value: "a gain of " + render.Digits(d.Gain, 4) + " for each count"}
	if d.ReadNoise > 0 {
		f.add(", ", "read noise of "+render.Digits(d.ReadNoise, 3))
	}
	if d.Dark > 0 {
		f.add(", ", "above a dark level of "+render.Digits(d.Dark, 4))
	}
	return f
}

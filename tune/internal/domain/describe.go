package domain

import (
	"fmt"

	"github.com/ogstune/ogstune/ogs"
)

// Description is what a report needs to know of a filter's domain.
type Description struct {
	// Name is the domain's name in a sentence: signal, or STFT.
	Name string
	// Parameters are the domain's own settings, such as its frame.
	Parameters []Parameter
	// Axes says what each axis of K runs along. It is nil where they are the data's own.
	Axes []Axis
	// Spectral says that groups lie in a spectrogram of the data, whose frame is Filter.Frame.
	Spectral bool
	// Options are the flags of `ogstune denoise` that, beside K, state the domain and its parameters.
	Options []Option
}

// Parameter is one setting of a domain.
type Parameter struct {
	Name, Value string
	// Samples is its length, if it is a span of time, and otherwise 0.
	Samples float64
}

// Axis is one axis of a group: so many Cells ("bins") along a Quantity ("frequency").
type Axis struct{ Cells, Quantity string }

// Option is a flag, without its dashes, and its value.
type Option struct{ Name, Value string }

// Describe describes the domain of a filter from a [Result] or an [Output].
func (f Filter) Describe() Description { return f.domain().describe(f) }

// Flags returns the flags of `ogstune denoise` that state f, but for its λ and for what denoise would assume.
func Flags(f Filter) []Option {
	flags := append([]Option{{"k", f.K.String()}}, f.Describe().Options...)
	add := func(needed bool, name, value string) {
		if needed {
			flags = append(flags, Option{name, value})
		}
	}
	add(f.Wiener, "wiener", "")
	add(f.Shifts > 1, "shifts", fmt.Sprint(f.Shifts))
	add(f.Penalty != 0, "penalty", f.Penalty.String())
	if f.Beta != nil {
		add(*f.Beta != 1, "beta", fmt.Sprintf("%g", *f.Beta))
	}
	add(f.Iterations != 0 && f.Iterations != ogs.DefaultIterations, "iters", fmt.Sprint(f.Iterations))
	return flags
}

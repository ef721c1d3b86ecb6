package domain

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

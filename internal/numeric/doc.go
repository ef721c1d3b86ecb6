// Package numeric holds small pieces of arithmetic that several packages share.
package numeric

// Z95 is the normal quantile of a two-sided 95 % interval.
const Z95 = 1.959963984540054

// Data with a sample rate of at least AudioRate, in Hz, count as audio, whose usual
// frame is AudioFrame seconds long.
const (
	AudioRate  = 4000
	AudioFrame = 0.032
)

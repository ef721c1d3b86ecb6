// Package tune goes from noisy data to a denoised result in one call. [Tune]
// measures the noise, then chooses the domain, frame length, group shape,
// Wiener step and λ for overlapping group shrinkage by Monte-Carlo SURE. It
// needs no clean signal, and [Settings] can pin any of its choices.
//
// A [Result] holds the evidence, and a [Recipe] that [Apply] can use on other
// data, or a [Stream] on samples as they arrive. [Pool] finds one recipe for a whole
// data set. A [Batch] does any of these to files.
//
// Each call takes one channel or one array. Long data are tuned on a sample of
// their blocks, and denoised block by block with the same result as in one
// piece. The same seed gives the same result with any number of workers.
//
// What makes a call fail is an error; [ErrSettings] marks those that other settings would
// avoid. What only makes a result doubtful is a [Diagnostic] on that result.
//
// Some types, such as [Filter], are aliases. Their comments list their members and link to the
// declarations, which a terminal shows with, for example,
//
//	go doc github.com/ogstune/ogstune/tune/internal/domain.Filter
package tune

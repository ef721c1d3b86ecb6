// Package tune goes from noisy data to a denoised result in one call. [Tune]
// measures the noise, then chooses the domain, frame length, group shape,
// Wiener step and λ for overlapping group shrinkage by Monte-Carlo SURE. It
// needs no clean signal, and [Settings] can pin any of its choices.
//
// A [Result] holds the evidence, and a [Recipe] that [Apply] can use on other
// data. [Pool] finds one recipe for a whole data set.
//
// Each call takes one channel or one array. Long data are tuned on a sample of
// their blocks, and denoised block by block with the same result as in one
// piece. The same seed gives the same result with any number of workers.
package tune

// Package mix turns a file's channels into the signals that are denoised, and those back into channels.
//
// A [Mix] takes channels that have been repaired and whose noise is known, so gaps, rails, spikes and
// counts are dealt with before it. It divides each by its scale, and rotates them:
//
//	z_j = Σ_c w_jc · y_c / scale_c,    x_c = scale_c · Σ_j w_jc · f_j(z_j)
//
// The rows of w are orthonormal, so noise that was independent and even stays so. [Colours] has a
// fixed w. [Principal] takes it from the data: the eigenvectors of the channels' covariance, less
// those that hold only noise. A quick denoiser with a closed-form SURE, the pilot, decides which
// those are, and whether the channels are better together at all. [FindAxis] asks it whether an array is channels.
//
// [Mix.Join] leads back. It restores any event that one channel alone had, and states each channel's error.
package mix

// Package lamgen computes α, the fraction of pure noise that overlapping group
// shrinkage leaves, and fills λ–α tables. Every λ here is in units of σ.
//
// Most callers want a [Finder], which tries the embedded tables, then a cache,
// and only then computes. [Alpha] and [Lambda] always compute, [Quick] gives a
// rough α within milliseconds, and [Generate] fills whole tables. Every result
// has a standard error, and depends on the seed but not on the worker count.
//
// # Method
//
// For K = 1, α² is an integral over one cell, done by quadrature. Otherwise it is
// the mean output power f over arrays of noise, away from their edges.
//
// A small α is made of rare survivors, which plain sampling does not meet. So a
// window is planted at a site 0: its energy E is drawn from the noise's density
// times Eⁿ, with the window's shape and n drawn from a mixture. Let Lⱼ be the
// likelihood ratio of that mixture planted at j, and W the cells near a site. Then
//
//	Σ_{i∈W} fᵢ / Σ_{j∈i+W} Lⱼ
//
// has mean α², because the noise is stationary. The mixture is adapted between
// rounds of sampling, which changes the variance but not the mean.
//
// Laplace, uniform and Student-t noise are Gaussian noise mapped quantile to
// quantile, and white noise for the STFT is made from Gaussian coefficients in an
// orthonormal time–frequency basis, so the same sampler serves them. A recording
// is denoised as it is.
//
// In wavelets, the frames of arrays, periodic groups and the complex STFT, f is taken
// from the samples that the inverse transform gives, and the tilt is exp(θE) of a window's
// own coefficients. Its mean follows from the eigenvalues of their covariance.
package lamgen

// Package sure estimates a denoiser's mean squared error without the clean
// signal, and finds the parameter λ at which it is least.
//
// For y = x + n with Gaussian noise of level σ in N samples, Stein's unbiased
// risk estimate of ‖f(y) − x‖² is
//
//	SURE = ‖f(y) − y‖² − Nσ² + 2σ² div f.
//
// The divergence is measured by perturbing the input with a random ±1 probe b,
//
//	div f ≈ b·(f(y + εb) − f(y))/ε,
//
// so f can be any continuous function (Ramani, Blu and Unser, "Monte-Carlo
// SURE", 2008). Every λ and every denoiser sees the same probes, which makes
// curves smooth and comparisons far more exact than the risks themselves.
// Several probes are interleaved: each perturbs every Pth sample. Where the
// Jacobian J is nearly banded, their sum is in effect the exact divergence.
//
// The variance of SURE about the true error is estimated by
//
//	4σ²‖f(y) − y‖² + 4σ⁴ tr(J²) − 2Nσ⁴
//
// (Bellec and Zhang, arXiv 1811.04121), with tr(J²) ≈ ‖Jb‖², plus the
// variance of the probes and that of a measured σ.
//
// For photon counts and the like, [Counts] replaces SURE by its Poisson form.
//
// [Minimize] does the whole job for one denoiser. An [Estimator] compares and
// blends several.
package sure

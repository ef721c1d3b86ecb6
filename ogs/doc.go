// Package ogs denoises real and complex arrays of rank 1 to 3 by overlapping
// group shrinkage. It minimises
//
//	F(x) = ½‖y − x‖² + λ Σᵢ φ(‖groupᵢ(x)‖₂; a)
//
// where the groups are all windows of shape K that touch the data, with zeros
// outside, and a = β/(|K|·λ) for windows of |K| cells. F is convex for 0 ≤ β ≤ 1.
// Starting from x = y, each iteration takes
//
//	u = √(window sums of |x|²)
//	r = window sums of φ′(u)/u
//	x = y/(1 + λr)
//
// which never raises F. See P.-Y. Chen and I. W. Selesnick, "Group-Sparse Signal
// Denoising: Non-Convex Regularization, Convex Optimization", arXiv:1308.5038.
//
// [Denoise] does this in one call, and a [Workspace] keeps its memory between calls.
//
// # Reproducibility
//
// With a fixed number of iterations, the bits of an output cell depend only on the
// Params and on the input within Iterations·(K−1) cells of it along each axis. They
// do not depend on its position, the array's size, Workers, or the CPU. So a long
// array can be done in blocks that overlap by that much.
//
// A cell that is shrunk away ends near 10⁻⁶⁷·y, not at zero: a floor under u
// keeps out 0/0 and slow subnormal numbers.
//
// # Kernels
//
// The inner loops use AVX-512, AVX2 or NEON where the CPU has them. To step down,
// run with GODEBUG=cpu.avx512f=off or GODEBUG=cpu.avx2=off, or
// build with -tags purego.
package ogs

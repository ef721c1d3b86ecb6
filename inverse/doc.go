// Package inverse recovers x from y = Ax + noise, for a linear operator A, with
// overlapping group shrinkage as the prior. It seeks a minimum of
//
//	½‖y − Ax‖² + λ Σᵢ φ(‖groupᵢ(x)‖₂; a)
//
// by ADMM. Each round of [Solve] takes
//
//	x = the minimiser of ½‖y − Ax‖² + ½ρ‖x − (z − u)‖²    a [Fit]
//	z = OGS of x + u, at λ/ρ                              a [Shrink]
//	u = u + x − z
//
// [LeastSquares] is the fit for any [Operator], a [Convolution] has a faster one,
// and [Bounds] is that for samples that are missing or clipped.
//
// The OGS step is convex, but the whole problem need not be: where A loses
// something, nothing offsets a penalty that bends down. The result is then a
// local minimum, which depends on the start, and the rounds need not settle.
// [Status] says whether they did. With the penalty abs the problem is convex.
package inverse

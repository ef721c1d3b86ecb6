// Package tables holds λ–α tables: their type, their file format, look-up in
// both directions, and the set that is built in.
//
// Overlapping group shrinkage with parameter λ cuts pure noise of level σ to
//
//	α(λ/σ) = rms(OGS(noise))/σ,
//
// measured away from the edges of the data. A [Spec] lists all that this curve
// depends on, and a [Table] holds points of it, each with its standard error.
// Every λ in this package is in units of σ.
//
// [Embedded] finds a built-in table. Package lamgen computes the others. A [File]
// holds several, and exports them to NumPy, MATLAB, C and LaTeX.
package tables

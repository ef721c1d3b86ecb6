// Package search finds the denoiser and the strength λ of least risk.
//
// It ranks nothing but a [Candidate]: a denoiser, its range of strengths and its description.
// An OGS filter is one kind, and also knows its neighbours, to which the search climbs.
// [Run] compares the candidates of a [Job] on a sample of the data, and refines the winner's λ on
// a larger one. Its [Choice] can then mix the best of them, or measure more.
//
// Every λ and every risk here is in units of σ.
package search

// Package stft holds windowed Fourier transforms: [Grid] for arrays and complex data,
// and [Transform], the short-time Fourier transform that speech is denoised in.
//
// That has a sine window and frames that overlap by half, so the inverse is exact at
// any length. It keeps the one-sided spectrum, scaled so that white noise of level
// σ gives coefficients with E|Y|² = σ².
//
// Coefficients are a flat row-major array of Frames(n) × Bins(). Frame j covers
// the samples from (j−1)·Hop() up to (j+1)·Hop(), with zeros outside the signal.
// A group of f bins by t frames is therefore ogs.Shape{t, f}.
//
// The bits of a frame's coefficients depend only on its samples, and those of an
// output sample only on its two frames: not on their position, nor on the CPU.
// So a long signal can be done in blocks that start at multiples of Hop().
package stft

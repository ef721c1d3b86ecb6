// Package blur undoes a known kernel, with a filter as the solver's proximal step. A [Blur]
// deblurs a block, and gives SURE a denoiser that it can judge: the estimate, blurred again.
package blur

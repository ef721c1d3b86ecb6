// Package uneven is the arithmetic of samples that are unlike: in their noise ([Levels]), or in
// the time between them ([Spline]). It knows nothing of where either came from.
package uneven

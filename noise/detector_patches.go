package noise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A patch is a small block of the data, expanded in orthonormal polynomials. Those
// of the highest degrees cancel a smooth signal, and so measure the noise; the next
// lower ones show whether they have (after Ponomarenko and others, 2007).
type patch struct {
	// level is the mean. Given it, the mean power of counts is the same in every
	// polynomial, so its own noise does not bias a fit.
	level, median float64
	fine, guard   float64 // mean powers of the two bands
	middle        float64 // that of a band below them, which shows coloured noise
	coarse        float64 // the power that the step from the patch before implies; NaN if there is none
}

type patchSet struct {
	patches           []patch // in order of level
	size              int     // samples in each
	fineDOF, guardDOF float64
	overlap           float64 // how many patches count as one independent one
}

// polynomials returns the orthonormal ones on n points, by degree.
func polynomials(n int) [][]float64 {
	var basis [][]float64
	next := slices.Repeat([]float64{1}, n)
	for range n {
		for _, earlier := range basis {
			floats.AddScaled(next, -dot(earlier, next), earlier)
		}
		floats.Scale(1/math.Sqrt(dot(next, next)), next)
		basis, next = append(basis, next), slices.Clone(next)
		for i := range next {
			next[i] *= float64(2*i - n + 1)
		}
	}
	return basis
}

// patchBands returns the fine, the guard and the middle polynomials of a patch, as row-major weights.
func patchBands(side [3]int) (fine, guard, middle [][]float64) {
	type term struct {
		degree  int
		weights []float64
	}
	var terms []term
	for a, first := range polynomials(side[0]) {
		for b, second := range polynomials(side[1]) {
			for c, third := range polynomials(side[2]) {
				t := term{degree: a + b + c}
				for _, u := range first {
					for _, v := range second {
						for _, w := range third {
							t.weights = append(t.weights, u*v*w)
						}
					}
				}
				terms = append(terms, t)
			}
		}
	}
	slices.SortStableFunc(terms, func(a, b term) int { return a.degree - b.degree })
	// In sixteenths. A line reaches high degrees, which cancel even narrow peaks.
	guardFrom, fineFrom := 5, 9
	if slices.Max(side[:]) == len(terms) {
		guardFrom, fineFrom = 7, 10
	}
	for i, t := range terms {
		if 16*i >= fineFrom*len(terms) {
			fine = append(fine, t.weights)
		} else if 16*i >= guardFrom*len(terms) {
			guard = append(guard, t.weights)
		}
		if 16*i >= 4*len(terms) && 16*i < 7*len(terms) {
			middle = append(middle, t.weights)
		}
	}
	return fine, guard, middle
}

// newPatchSet leaves out patches that are constant or hold a value to skip.
func newPatchSet(y []float64, shape []int, skip []bool, unit float64) *patchSet {
	const most, fewestValues = 1 << 13, 16
	size, side := [3]int{1, 1, 1}, [3]int{1, 1, 1}
	copy(size[3-len(shape):], shape)
	for axis, n := range size {
		side[axis] = min(n, []int{16, 6, 4}[len(shape)-1])
	}
	s := &patchSet{size: side[0] * side[1] * side[2], overlap: 1}
	if longest := slices.Index(size[:], slices.Max(size[:])); s.size < fewestValues {
		rest := s.size / side[longest]
		side[longest] = (fewestValues + rest - 1) / rest
		if s.size = rest * side[longest]; side[longest] > size[longest] {
			return s
		}
	}
	fine, guard, middle := patchBands(side)
	s.fineDOF, s.guardDOF = float64(len(fine)), float64(len(guard))
	emphasis := slices.Repeat([]float64{-1 / float64(s.size)}, s.size)
	for _, weights := range fine {
		for i, w := range weights {
			emphasis[i] += w * w / s.fineDOF
		}
	}
	// The fine polynomials see only the middle of a line, so short ones are covered twice.
	hop, hops := side[2], 1
	if len(shape) == 1 && 2*len(y) <= most*s.size {
		hop, hops, s.overlap = side[2]/2, 2, 1.5
	}
	values := make([]float64, s.size)
	read := func(i, j, k int) bool {
		for n := range values {
			at := ((i+n/side[2]/side[1])*size[1]+j+n/side[2]%side[1])*size[2] + k + n%side[2]
			if values[n] = y[at] / unit; skip != nil && skip[at] {
				return false
			}
		}
		return true
	}
	for i := 0; i+side[0] <= size[0]; i += side[0] {
		for j := 0; j+side[1] <= size[1]; j += side[1] {
			levels := slices.Repeat([]float64{math.NaN()}, hops)
			for k := 0; k+side[2] <= size[2]; k += hop {
				p := patch{level: math.NaN()}
				if read(i, j, k) {
					p.level = 0
					for _, v := range values {
						p.level += v / float64(s.size)
					}
				}
				step := p.level - levels[len(levels)-hops]
				if levels = append(levels, p.level); p.level == p.level && slices.Min(values) < slices.Max(values) {
					p.fine, p.guard, p.coarse = bandPower(fine, values), bandPower(guard, values), step*step*float64(s.size)/2
					shift := dot(emphasis, values)
					p.middle, p.median = bandPower(middle, values), numeric.Quantile(values, 0.5)
					// On a steep flank, the fine band has the noise of its own part of the patch.
					// Among a few counts, that would tie the level to the noise.
					if shift*shift > 16*p.fine*dot(emphasis, emphasis) && p.median > slices.Min(values) {
						p.level += shift
					}
					s.patches = append(s.patches, p)
				}
			}
		}
	}
	slices.SortStableFunc(s.patches, func(a, b patch) int { return cmp.Compare(a.level, b.level) })
	return s
}

func bandPower(band [][]float64, values []float64) (power float64) {
	for _, weights := range band {
		sum := dot(weights, values)
		power += sum * sum
	}
	return power / float64(len(band))
}

// dot sums in a fixed order, whatever the slices' alignment.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// dof is the number of independent values behind the fine power of n patches.
func (s *patchSet) dof(n int) float64 { return s.fineDOF * float64(n) / s.overlap }

// groups cuts patches, which are in order of level, into a few equal parts. It
// adds ever smaller parts at the top, where narrow peaks are.
func groups(patches []patch) [][]patch {
	const fewest = 6
	n := len(patches)
	count := max(1, min(6, n/(2*fewest)))
	var all [][]patch
	for i := range count {
		all = append(all, patches[i*n/count:(i+1)*n/count])
	}
	for size := n / count / 3; size >= max(fewest, n/200); size /= 3 {
		all = append(all, patches[n-size:])
	}
	return all
}

package lamgen

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A windowFamily is the windows of one size in one sheet, one for each first bin.
type windowFamily struct {
	sheet int
	size  []int // along each of the sheet's axes
	// lines holds, for each axis of the data and each first bin, the window's atoms along it.
	lines [][]atomLine
	// lead is the cell at which the count of a survivor starts, for a window at position 0.
	lead []int
	// survives is the energy over λ² at which an even window outlasts the solver.
	survives float64
	members  []frameWindow
}

// An atomLine holds atoms with the sums of a·b̄ and of a·b for each pair of them.
type atomLine struct {
	atoms        []atom
	gram, pseudo [][]complex128
}

type frameWindow struct {
	bins []int // the first along each axis
	// variances are those of the independent parts of its coefficients, in rising order.
	variances []float64
}

// windowSizes doubles from one cell to a group and a half, as far as eigenvalues stay cheap.
func windowSizes(s sheet) (sizes [][]int) {
	const mostCells = 36
	for side := 1; side < 4*slices.Max(s.k); side *= 2 {
		size := perAxis(len(s.k), func(axis int) int {
			if side < 2*slices.Max(s.k) {
				return min(side, s.k[axis], s.shape[axis])
			}
			return min(s.k[axis]+s.k[axis]/2, s.shape[axis])
		})
		for grid(size).size() > mostCells {
			size[slices.Index(size, slices.Max(size))]--
		}
		if !slices.ContainsFunc(sizes, func(other []int) bool { return slices.Equal(size, other) }) {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func (f *redundantField) newWindowFamily(index int, size []int) windowFamily {
	s, rank := f.sheets[index], len(f.axes)
	family := windowFamily{sheet: index, size: size, lines: make([][]atomLine, rank), members: []frameWindow{{}}}
	// A window of m cells survives from a norm of λ Σ √(cells shared with each group) / √m.
	norm := 1.0
	for axis, n := range size {
		shared := 0.0
		for first := 1 - s.k[axis]; first < n; first++ {
			shared += math.Sqrt(float64(min(first+s.k[axis], n) - max(first, 0)))
		}
		norm *= shared / math.Sqrt(float64(n))
	}
	family.survives = norm * norm
	for axis, a := range f.axes {
		positions, step := size[rank+axis], s.step[rank+axis]
		family.lead = append(family.lead, int(math.Round(s.centre[axis]+float64((positions-1)*step-a.width)/2)))
		for first := 0; first+size[axis] <= s.shape[axis]; first++ {
			var atoms []atom
			for bin := range size[axis] {
				base := s.atom(axis, first+bin)
				for p := range positions {
					atoms = append(atoms, atom{base.start + p*step*a.hop, base.taps})
				}
			}
			family.lines[axis] = append(family.lines[axis], newAtomLine(atoms))
		}
		var finer []frameWindow
		for _, w := range family.members {
			for first := range family.lines[axis] {
				finer = append(finer, frameWindow{bins: append(slices.Clone(w.bins), first)})
			}
		}
		family.members = finer
	}
	for i := range family.members {
		family.members[i].variances = family.eigen(family.members[i], f.parts, false).Values(nil)
	}
	return family
}

func newAtomLine(atoms []atom) atomLine {
	line := atomLine{atoms: atoms}
	for _, a := range atoms {
		gram, pseudo := make([]complex128, len(atoms)), make([]complex128, len(atoms))
		for j, b := range atoms {
			for n := max(a.start, b.start); n < min(a.start+len(a.taps), b.start+len(b.taps)); n++ {
				gram[j] += a.taps[n-a.start] * cmplx.Conj(b.taps[n-b.start])
				pseudo[j] += a.taps[n-a.start] * b.taps[n-b.start]
			}
		}
		line.gram, line.pseudo = append(line.gram, gram), append(line.pseudo, pseudo)
	}
	return line
}

// eigen factors the covariance of the real and imaginary parts of a window's coefficients.
func (family *windowFamily) eigen(w frameWindow, parts int, vectors bool) *mat.EigenSym {
	cells := grid(family.size).size()
	covariance := mat.NewSymDense(2*cells, nil)
	for i := range cells {
		for j := range i + 1 {
			gram, pseudo := 0.5+0i, complex(float64(2-parts)/2, 0) // complex noise has no pseudo-covariance
			for axis, a, b := len(w.bins)-1, i, j; axis >= 0; axis-- {
				line := &family.lines[axis][w.bins[axis]]
				n := len(line.atoms)
				gram, pseudo = gram*line.gram[a%n][b%n], pseudo*line.pseudo[a%n][b%n]
				a, b = a/n, b/n
			}
			covariance.SetSym(2*i, 2*j, real(gram+pseudo))
			covariance.SetSym(2*i+1, 2*j+1, real(gram-pseudo))
			covariance.SetSym(2*i, 2*j+1, imag(pseudo-gram))
			covariance.SetSym(2*i+1, 2*j, imag(pseudo+gram))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(covariance, vectors)
	return &eigen
}

// tiltFor returns the θ at which noise whose density is tilted by exp(θE) gives the window's
// energy E this mean, and the logarithm of the mean of exp(θE) before the tilt.
func (w frameWindow) tiltFor(energy float64) (theta, logMean float64) {
	high := 0.5 / w.variances[len(w.variances)-1]
	for range 24 {
		middle, mean := (theta+high)/2, 0.0
		for _, v := range w.variances {
			mean += v / (1 - 2*middle*v)
		}
		if mean < energy {
			theta = middle
		} else {
			high = middle
		}
	}
	for _, v := range w.variances {
		logMean -= math.Log1p(-2*theta*v) / 2
	}
	return theta, logMean
}

// plant tilts the noise x by adding more, independent of it, in the span of a window's atoms.
func (f *redundantField) plant(x []float64, rng *rand.Rand, family *windowFamily, w frameWindow, theta float64, site []int) {
	var vectors mat.Dense
	family.eigen(w, f.parts, true).VectorsTo(&vectors)
	scores := mat.NewVecDense(len(w.variances), nil)
	for i, v := range w.variances {
		scores.SetVec(i, rng.NormFloat64()*math.Sqrt(2*theta/(1-2*theta*v))/float64(f.parts))
	}
	var weights mat.VecDense
	weights.MulVec(&vectors, scores)
	var add func(axis, cell, cells, at int, weight complex128)
	add = func(axis, cell, cells, at int, weight complex128) {
		atoms := family.lines[axis][w.bins[axis]].atoms
		cells /= len(atoms)
		a := atoms[cell/cells%len(atoms)]
		start := (site[axis]-family.lead[axis])*f.axes[axis].hop + a.start
		for i := max(0, -start); i < min(len(a.taps), f.samples[axis]-start); i++ {
			v, place := weight*cmplx.Conj(a.taps[i]), at*f.samples[axis]+start+i
			if axis < len(site)-1 {
				add(axis+1, cell, cells, place, v)
			} else if x[place*f.parts] += real(v); f.parts == 2 {
				x[2*place+1] += imag(v)
			}
		}
	}
	for cell := range weights.Len() / 2 {
		add(0, cell, weights.Len()/2, 0, complex(weights.AtVec(2*cell), weights.AtVec(2*cell+1)))
	}
}

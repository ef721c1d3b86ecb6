package lamgen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// isRedundant reports whether a redundantField simulates the noise of spec. The STFT
// of a real series, with plain groups, has samplers of its own.
func isRedundant(spec tables.Spec) bool {
	m := spec.Noise
	return m.Transformed() && (m.Frame == 0 || m.Periodic || m.Kind == noise.ComplexGaussian)
}

// A separable transform has basis functions that are products of one for each axis of the data.
type separable interface {
	// axes says how the data's axes are cut into cells, whatever their length.
	axes() []fieldAxis
	// on prepares for data of a shape.
	on(shape []int) ([]sheet, analyzer, error)
}

// fieldAxis is one axis of a field. The transform repeats every hop samples, which are one cell.
type fieldAxis struct {
	hop int
	// width is the cells over which a survivor spreads, and margin those that feel an edge.
	width, margin int
}

// An analyzer transforms w.signal. It passes each sheet's power to gain twice, as its atoms
// give it and as the solver sees it, and replaces w.signal by the inverse of what the gains leave.
type analyzer func(w *scratch, gain func(sheet int, ofAtoms, seen []float64) ([]float64, error)) error

// A sheet is an array of coefficients. Its axes are the bins along each axis of the data, and
// then the positions along each, which are a cell apart.
type sheet struct {
	shape grid
	// k and step are the number and the spacing of a group's cells, along each of those axes.
	k, step []int
	// atom returns the basis function of a bin at position 0, along one axis of the data.
	atom func(axis, bin int) atom
	// centre is the place, in cells, of the middle of the atoms at position 0 along each axis.
	centre []float64
	// density is how often it has survivors, beside other sheets whose groups survive as often.
	density float64
}

// An atom gives a coefficient as the sum of taps[i]·x[start+i].
type atom struct {
	start int
	taps  []complex128
}

// redundantField samples white noise, takes it through a transform and the solver and
// back, and counts the cells far from the edges.
type redundantField struct {
	spec    tables.Spec
	axes    []fieldAxis
	parts   int
	sheets  []sheet
	analyze analyzer
	solved  []solverLayout
	// cells and samples are the field's shape. sites is the number of survivors that could be planted along each axis.
	cells, samples grid
	sites          int
	coefficients   int
}

func (a fieldAxis) spacing() int { return 2*a.width - 1 }

func newRedundantField(spec tables.Spec) (*redundantField, error) {
	return newFieldIn(separableOf(spec), spec)
}

func newFieldIn(transform separable, spec tables.Spec) (*redundantField, error) {
	f := &redundantField{spec: spec, axes: transform.axes(), parts: 1}
	if spec.Noise.Kind == noise.ComplexGaussian {
		f.parts = 2
	}
	rank := len(f.axes)
	resize := func(sites int) (samples float64) {
		f.sites, samples = sites, 1
		f.cells = perAxis(rank, func(axis int) int { return sites*f.axes[axis].spacing() + 2*f.axes[axis].margin })
		f.samples = perAxis(rank, func(axis int) int { return f.cells[axis] * f.axes[axis].hop })
		for _, n := range f.samples {
			samples *= float64(n)
		}
		return samples
	}
	// Margins waste more of a field the higher its rank.
	sites := []int{8, 3, 2}[rank-1]
	for resize(sites+1) <= float64(int(1)<<(11+2*rank)) {
		sites++
	}
	if samples := resize(sites); samples > maxCells/8 {
		return nil, fmt.Errorf("a K of %v in %v is %w: one field of noise around it would have %.2g samples", spec.K, spec.Noise, errTooLarge, samples)
	}
	var err error
	if f.sheets, f.analyze, err = transform.on(f.samples); err != nil {
		return nil, err
	}
	for _, s := range f.sheets {
		f.coefficients += s.shape.size()
	}
	f.solved = make([]solverLayout, len(f.sheets))
	return f, nil
}

func (f *redundantField) batchSize() (cells, replicates int) { return f.coefficients, 1 }

func (f *redundantField) counted() grid {
	return perAxis(len(f.axes), func(axis int) int { return f.sites * f.axes[axis].spacing() * f.axes[axis].hop })
}

// plantingPaysBelow is the α at which plain noise has a survivor at about one site in three.
func (f *redundantField) plantingPaysBelow() float64 {
	const survivorEnergy = 0.3
	sites := math.Pow(float64(f.sites), float64(len(f.axes)))
	return math.Sqrt(survivorEnergy / 3 * sites / float64(f.counted().size()))
}

func (f *redundantField) draw(w *scratch, rng *rand.Rand) {
	w.signal = grow(w.signal, f.samples.size()*f.parts)
	for i := range w.signal {
		w.signal[i] = rng.NormFloat64()
	}
	if f.parts == 2 {
		floats.Scale(1/math.Sqrt2, w.signal)
	}
}

// denoise replaces w.signal. It shows each sheet's power to observe, unless that is nil.
func (f *redundantField) denoise(w *scratch, lambda float64, observe func(sheet int, power []float64)) error {
	params := f.spec.Params(lambda)
	return f.analyze(w, func(i int, ofAtoms, seen []float64) (gain []float64, err error) {
		if observe != nil {
			observe(i, ofAtoms)
		}
		l := &f.solved[i]
		l.once.Do(func() { l.arrange(f.sheets[i]) })
		w.output = grow(w.output, l.shape.Size())
		clear(w.output)
		for cell, place := range l.places {
			w.output[place] = seen[cell]
		}
		params.K = l.k
		if _, err = w.solver.Gain(w.output, w.output, l.shape, params); err != nil {
			return nil, err
		}
		for cell, place := range l.places {
			seen[cell] = w.output[place]
		}
		return seen, nil
	})
}

// energyIn sums |x|² over a box of samples.
func (f *redundantField) energyIn(x []float64, first, size []int) (sum float64) {
	last := len(size) - 1
	rows := slices.Clone(size)
	rows[last] = 1
	for _, start := range f.samples.box(first, rows) {
		row := x[start*f.parts:][:size[last]*f.parts]
		sum += floats.Dot(row, row)
	}
	return sum
}

func (f *redundantField) drawBatch(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	first, size := perAxis(len(f.axes), func(axis int) int { return f.axes[axis].margin * f.axes[axis].hop }), f.counted()
	f.draw(w, rng)
	before := f.energyIn(w.signal, first, size)
	if err := f.denoise(w, lambda, nil); err != nil {
		return batch{}, err
	}
	n := float64(size.size())
	return batch{replicates: []replicate{{interior: f.energyIn(w.signal, first, size) / n, control: before/n - 1}}}, nil
}

// solverLayout puts a sheet, which may have six axes, into an array for the solver. The axes that
// groups span are kept. All else runs along the last of them, in runs with zeros between.
type solverLayout struct {
	once     sync.Once
	shape, k ogs.Shape
	places   []int
}

func (l *solverLayout) arrange(s sheet) {
	var grouped []int
	runs := 1
	for axis, n := range s.shape {
		if s.k[axis] == 1 {
			runs *= n
			continue
		}
		runs *= s.step[axis]
		grouped, l.shape, l.k = append(grouped, axis), append(l.shape, ceilDiv(n, s.step[axis])), append(l.k, s.k[axis])
	}
	if grouped == nil {
		l.shape, l.k = ogs.Shape{1}, ogs.Shape{1}
	}
	last := len(l.shape) - 1
	pitch := l.shape[last] + l.k[last] - 1
	l.shape[last] = runs * pitch
	l.places = []int{0}
	for axis, n := range s.shape {
		phases, stride := n, 0
		if i := slices.Index(grouped, axis); i >= 0 {
			phases, stride = s.step[axis], grid(l.shape[i+1:]).size()
		}
		runs /= phases
		finer := make([]int, 0, len(l.places)*n)
		for _, outer := range l.places {
			for i := range n {
				finer = append(finer, outer+i%phases*runs*pitch+i/phases*stride)
			}
		}
		l.places = finer
	}
}

package lamgen

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/wavelet"
)

// separableOf takes a canonical spec.
func separableOf(spec tables.Spec) separable {
	m, k, complexData := spec.Noise, spec.K, spec.Noise.Kind == noise.ComplexGaussian
	ones := slices.Repeat([]int{1}, len(k))
	switch {
	case m.Wavelet != "":
		return waveletBands{m.Wavelet, m.Levels, k}
	case m.Periodic: // one period in each row
		return fourierBlocks{frame: []int{1, m.Frame}, bins: []int{1, k[0]}, blocks: []int{k[2], k[1]}}.within(256)
	case m.Frame != 0:
		return fourierBlocks{frame: []int{m.Frame}, bins: k[:1], blocks: k[1:], complexData: true}.within(512)
	case m.AcrossBlocks:
		return fourierBlocks{m.BlockShape(), ones, k, complexData, true}.within(1024)
	}
	return fourierBlocks{m.BlockShape(), k, ones, complexData, true}.within(4096)
}

// fourierBlocks is an [stft.Grid], with groups of so many bins and blocks along each axis.
type fourierBlocks struct {
	frame, bins, blocks      []int
	complexData, splitsMeans bool
}

// within halves the long sides of a larger frame. All that they change is the small
// share of the bins that lie at the ends of the spectrum.
func (t fourierBlocks) within(samples int) fourierBlocks {
	t.frame = slices.Clone(t.frame)
	for grid(t.frame).size() > samples {
		axis := slices.Index(t.frame, slices.Max(t.frame))
		if t.frame[axis]%2 == 1 || t.frame[axis] < 16*max(2, t.bins[axis]-1) {
			break
		}
		t.frame[axis] = t.frame[axis] / 4 * 2
	}
	return t
}

func (t fourierBlocks) axes() (axes []fieldAxis) {
	for axis, side := range t.frame {
		a := fieldAxis{hop: stft.BlockHop(side)}
		if a.width = side / a.hop; t.blocks[axis] > 1 {
			a.width += t.blocks[axis] + t.blocks[axis]/2
			a.margin = t.blocks[axis]
		}
		a.margin += a.width - 1
		axes = append(axes, a)
	}
	return axes
}

func (t fourierBlocks) on(shape []int) ([]sheet, analyzer, error) {
	newGrid := stft.NewGrid
	if t.complexData {
		newGrid = stft.NewComplexGrid
	}
	g, err := newGrid(shape, t.frame, nil)
	if err != nil {
		return nil, nil, err
	}
	s := sheet{shape: slices.Concat(g.Bins(), g.Blocks()), k: slices.Concat(t.bins, t.blocks), density: 1}
	s.step = slices.Repeat([]int{1}, len(s.k))
	for _, side := range t.frame {
		s.centre = append(s.centre, float64(side%2)/2)
	}
	s.atom = func(axis, bin int) atom {
		side := t.frame[axis]
		a := atom{start: stft.BlockHop(side) - side, taps: make([]complex128, side)}
		for i := range a.taps {
			height := 1.0
			if side%2 == 0 {
				height = math.Sqrt2 * math.Sin(math.Pi*(float64(i)+0.5)/float64(side))
			}
			a.taps[i] = cmplx.Rect(height/math.Sqrt(float64(side)), -2*math.Pi*g.Frequency(axis, bin)*float64(i))
		}
		return a
	}
	powerOf := func(dst []float64, coefficients []complex128) []float64 {
		dst = grow(dst, len(coefficients))
		for i, c := range coefficients {
			dst[i] = dot(c, c)
		}
		return dst
	}
	return []sheet{s}, func(w *scratch, gainOf func(int, []float64, []float64) ([]float64, error)) error {
		w.coefficients = g.Forward(w.coefficients, w.signal)
		if w.energy = powerOf(w.energy, w.coefficients); t.splitsMeans {
			g.SplitMeans(w.coefficients)
		}
		w.power = powerOf(w.power, w.coefficients)
		gain, err := gainOf(0, w.energy, w.power)
		if err != nil {
			return err
		}
		for i, c := range w.coefficients {
			w.coefficients[i] = complex(gain[i]*real(c), gain[i]*imag(c))
		}
		if t.splitsMeans {
			g.JoinMeans(w.coefficients)
		}
		w.signal = g.Inverse(w.signal, w.coefficients, nil)
		return nil
	}, nil
}

// waveletBands is the undecimated transform, with groups whose cells are spaced by their band's scale.
type waveletBands struct {
	wavelet wavelet.Wavelet
	levels  int
	k       []int
}

type bandScratch struct {
	wavelet.Workspace
	parts [2][][]float64
}

func (t waveletBands) axes() (axes []fieldAxis) {
	step := 1 << (t.levels - 1)
	for _, k := range t.k {
		width := (k + k/2 + t.wavelet.Len()/2) * step
		axes = append(axes, fieldAxis{hop: 1, width: width, margin: max(width+(k-1)*step, t.wavelet.Reach(t.levels))})
	}
	return axes
}

func (t waveletBands) on(shape []int) ([]sheet, analyzer, error) {
	plan, err := wavelet.New(t.wavelet, shape, t.levels)
	if err != nil {
		return nil, nil, err
	}
	var sheets []sheet
	ones := slices.Repeat([]int{1}, len(shape))
	for _, b := range plan.Bands() {
		step := 1 << (b.Level - 1)
		s := sheet{
			shape: slices.Concat(ones, b.Shape), k: slices.Concat(ones, t.k), step: slices.Concat(ones, slices.Repeat([]int{step}, len(shape))),
			density: math.Pow(float64(step), -float64(len(shape))),
			atom: func(axis, _ int) (a atom) {
				for _, tap := range slices.Backward(t.wavelet.Filter(b.Level, b.Detail[axis])) {
					a.taps = append(a.taps, complex(tap, 0))
				}
				a.start = 1 - len(a.taps)
				return a
			},
		}
		for _, detail := range b.Detail {
			centre := 0.5
			for k, tap := range t.wavelet.Filter(b.Level, detail) {
				centre -= float64(k) * tap * tap
			}
			s.centre = append(s.centre, centre)
		}
		sheets = append(sheets, s)
	}
	return sheets, func(w *scratch, gainOf func(int, []float64, []float64) ([]float64, error)) error {
		parts := w.bands.parts[:len(w.signal)/grid(shape).size()]
		w.added = grow(w.added, grid(shape).size())
		for p := range parts {
			for i := range w.added {
				w.added[i] = w.signal[i*len(parts)+p]
			}
			parts[p] = plan.Forward(parts[p], w.added, &w.bands.Workspace)
		}
		for band, s := range sheets {
			w.power = grow(w.power, s.shape.size())
			clear(w.power)
			for _, part := range parts {
				for i, c := range part[band] {
					w.power[i] += c * c
				}
			}
			gain, err := gainOf(band, w.power, w.power)
			if err != nil {
				return err
			}
			for _, part := range parts {
				floats.Mul(part[band], gain)
			}
		}
		for p, part := range parts {
			for i, v := range plan.Inverse(w.added, part, &w.bands.Workspace) {
				w.signal[i*len(parts)+p] = v
			}
		}
		return nil
	}, nil
}

package rival

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/smooth"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/wavelet"
)

var standardNames = []string{"gaussian", "savgol", "median", "wavelet"}

// standard returns the usual filters for data of this layout, given a draw of their noise.
func standard(l samples.Layout, noise []float64) []*entrant {
	widest := min(slices.Max(l.Shape)/2, []int{4001, 101, 31}[l.Rank()-1])
	var widths []float64
	for width := 0.3; width == 0.3 || width < float64(widest)/4; width *= 1.2 {
		widths = append(widths, rounded(width, 2))
	}
	gaussian := func(x []float64, shape []int, v []Value) ([]float64, error) {
		return smooth.Gaussian(x, shape, v[0].Float()), nil
	}
	savgol := func(x []float64, shape []int, v []Value) ([]float64, error) {
		return smooth.SavitzkyGolay(x, shape, int(v[1].Float()), int(v[0].Float())), nil
	}
	fitsExactly := func(v []Value) bool { return v[0].Float()+1 >= v[1].Float() }
	median := func(x []float64, shape []int, v []Value) ([]float64, error) {
		return smooth.Median(x, shape, int(v[0].Float())), nil
	}
	wavelets := Range{"basis", []Value{"haar", "db2", "sym4", "sym8"}[:5-l.Rank()]}
	thresholds := Numbers("threshold", 1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.5, 5, 6)
	return []*entrant{
		filter("gaussian", gaussian, walk{start: min(2, len(widths)-1), patience: 2}, Numbers("width", widths...)),
		filter("savgol", savgol, walk{patience: 2, skips: fitsExactly}, Numbers("order", 2, 4), oddWindows(5, widest)),
		filter("median", median, walk{patience: []int{3, 1, 1}[l.Rank()-1]}, oddWindows(3, min(widest, []int{1001, 21, 7}[l.Rank()-1]))),
		filter("wavelet", thresholder(l, noise, wavelets), walk{start: 6, patience: 1}, wavelets, thresholds),
	}
}

// oddWindows lie about a fifth apart.
func oddWindows(least, most int) Range {
	windows := []float64{float64(least)}
	for w := least + 2; w <= most; w += 2 * max(1, w/10) {
		windows = append(windows, float64(w))
	}
	return Numbers("window", windows...)
}

type realFilter func(x []float64, shape []int, values []Value) ([]float64, error)

// filter applies f to the real and imaginary parts alike.
func filter(name string, f realFilter, w walk, ranges ...Range) *entrant {
	run := func(_ context.Context, y samples.Data, values []Value) (_ samples.Data, err error) {
		if y.Complex == nil {
			y.Real, err = f(y.Real, y.Shape, values)
			return y, err
		}
		re, im := make([]float64, y.Len()), make([]float64, y.Len())
		for i, z := range y.Complex {
			re[i], im[i] = real(z), imag(z)
		}
		if re, err = f(re, y.Shape, values); err != nil {
			return y, err
		}
		if im, err = f(im, y.Shape, values); err != nil {
			return y, err
		}
		for i := range y.Complex {
			y.Complex[i] = complex(re[i], im[i])
		}
		return y, nil
	}
	return &entrant{Denoiser: Denoiser{Name: name, Ranges: ranges, Run: run, MayFail: true}, walk: &w}
}

// thresholder zeroes the undecimated wavelet coefficients that are under a multiple of their band's noise.
func thresholder(l samples.Layout, noise []float64, wavelets Range) realFilter {
	levels := func(w wavelet.Wavelet) int {
		n := []int{8, 4, 2}[l.Rank()-1]
		for n > 1 && w.Reach(n) > slices.Min(l.Shape) {
			n--
		}
		return n
	}
	bandNoise := map[Value]func() []float64{}
	for _, name := range wavelets.Values {
		w := wavelet.Wavelet(name)
		bandNoise[name] = sync.OnceValue(func() []float64 { return bandLevels(w, l, levels(w), noise) })
	}
	var spare sync.Pool // fresh pages cost as much as a transform
	type memory struct {
		wavelet.Workspace
		bands [][]float64
	}
	return func(x []float64, shape []int, v []Value) ([]float64, error) {
		w := wavelet.Wavelet(v[0])
		t, err := wavelet.New(w, shape, levels(w))
		if err != nil {
			return nil, err
		}
		m, ok := spare.Get().(*memory)
		if !ok {
			m = &memory{}
		}
		defer spare.Put(m)
		var band []float64
		whole := len(x) <= samples.WholeLimit
		if whole {
			m.bands = t.Forward(m.bands, x, &m.Workspace)
		}
		return t.InverseFunc(nil, func(i int) []float64 {
			if whole {
				band = m.bands[i]
			} else {
				band = t.ForwardBand(band, x, i, nil)
			}
			if i < len(t.Bands())-1 {
				firm(band, v[1].Float()*bandNoise[v[0]]()[i])
			}
			return band
		}, &m.Workspace), nil
	}
}

// firm zeroes what is well under the limit, keeps what is well over, and joins the two by a ramp (Gao and Bruce, 1997).
// With the jump of a hard threshold, the risk scatters so much on short data that it would win by luck.
func firm(x []float64, limit float64) {
	lo, hi := 0.7*limit, 1.3*limit
	for i, v := range x {
		if size := math.Abs(v); size < hi {
			x[i] = math.Copysign(max(0, size-lo)*hi/(hi-lo), v)
		}
	}
}

// bandLevels returns the noise's rms in each band. A coarse band of the draw holds few
// independent values, so one that chance can explain is given the level of white noise.
func bandLevels(w wavelet.Wavelet, l samples.Layout, levels int, noise []float64) (rms []float64) {
	rootMeanSquare := func(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }
	part := make([]float64, l.Samples())
	for i := range part {
		part[i] = noise[i*l.Parts]
	}
	t, _ := wavelet.New(w, l.Shape, levels) // the caller has made the like
	white := rootMeanSquare(part)
	for i, band := range t.Forward(nil, part, nil) {
		independent := float64(len(part)) / math.Pow(2, float64(t.Bands()[i].Level*l.Rank()))
		level := rootMeanSquare(band)
		if math.Abs(math.Log(level/white)) < 2/math.Sqrt(independent) {
			level = white
		}
		rms = append(rms, level)
	}
	return rms
}

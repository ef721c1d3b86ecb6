package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Stripes returns the rms of the offsets that the rows of a plane have, each its own, and the same
// for its columns, as a sensor's lines or a scanner's passes leave them. Either is 0 if there are none.
func Stripes(p Plane) (rows, columns float64) {
	return stripes{p.Values, p.Height, p.Width, p.Width, 1}.size(), stripes{p.Values, p.Width, p.Height, 1, p.Width}.size()
}

// stripes is a plane seen as lines of one length.
type stripes struct {
	values        []float64
	lines, length int
	across, along int // strides
}

func (s stripes) size() float64 {
	const fewestLines, shortest = 32, 32
	if s.lines < fewestLines || s.length < shortest {
		return 0
	}
	// Differences across the lines cancel the picture, but for its edges, which medians pass over.
	size, noise, agrees := s.offsets(fourthDifference)
	// Fainter ones are a small part of the error. Layers and shading are smooth, so they fall with the order.
	const faintest, asRough = 0.15, 0.75
	if !agrees || size <= faintest*noise {
		return 0
	} else if finer, _, _ := s.offsets(eighthDifference); finer < asRough*size {
		return 0
	}
	return size
}

// offsets returns the rms of what a difference across the lines has in common along each, and of the
// rest. It reports whether the two halves of the lines agree on the first, beyond chance.
func (s stripes) offsets(difference []float64) (size, noise float64, agrees bool) {
	const mostLines, longest = 256, 256
	lines, length := min(s.lines-len(difference)+1, mostLines), min(s.length, longest)
	first, scale := (s.lines-len(difference)+1-lines)/2, 1/floats.Norm(difference, 2)
	var sums, gaps, noises []float64
	line := make([]float64, 0, length)
	for i := first; i < first+lines; i++ {
		line = line[:0]
		for j := range length {
			sum, at := 0.0, i*s.across+j*s.length/length*s.along
			for k, weight := range difference {
				sum += weight * s.values[at+k*s.across]
			}
			if !math.IsNaN(sum) {
				line = append(line, scale*sum)
			}
		}
		if 2*len(line) < length {
			continue
		}
		left, right := numeric.Quantile(line[:len(line)/2], 0.5), numeric.Quantile(line[len(line)/2:], 0.5)
		floats.AddConst(-(left+right)/2, line)
		sums, gaps, noises = append(sums, (left+right)/2), append(gaps, (left-right)/2), append(noises, robustRMS(line))
	}
	if 2*len(sums) < lines {
		return 0, 0, false
	}
	// Without stripes the two are alike. A median has 0.37 of the efficiency of an rms.
	const efficiency, clearly = 0.37, 1.5
	common, apart := robustRMS(sums), robustRMS(gaps)
	chance := normalLimit(2) * ratioError(len(sums), len(sums)) / math.Sqrt(efficiency)
	return math.Sqrt(max(0, common*common-apart*apart)), numeric.Quantile(noises, 0.5), common > apart*max(clearly, math.Exp(chance))
}

// robustRMS is the rms that Gaussian values of the same median size would have.
func robustRMS(x []float64) float64 {
	const medianOfNormal = 0.6745
	return medianSize(slices.Clone(x)) / medianOfNormal
}

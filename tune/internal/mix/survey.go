package mix

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A survey is the part of the channels on which a mix is chosen.
type survey struct {
	// rows has each channel over its σ, less its mean, with its noise made white.
	rows  [][]float64
	means []float64 // over σ
	shape []int
	// live counts the samples at which the channels hold noise. The rest are zero in every row.
	live    float64
	isWhole bool
	// idle is each channel's share of the live samples that are its gaps or its silence.
	idle    []float64
	workers int
}

// A survey has about so many values, in stretches spread over the data, but enough of each channel to place the basis.
const (
	surveyValues, mostSurveyValues = 1 << 22, 1 << 24
	surveySamples                  = 1 << 18
	samplesPerChannel              = 64
	surveyStretches                = 16
)

// surveyStarts returns where the stretches start, and their length, along the first axis.
func surveyStarts(l samples.Layout, channels int) (starts []int, length int) {
	wanted := min(surveySamples, max(surveyValues/channels, min(samplesPerChannel*channels, mostSurveyValues/channels)))
	rows := max(1, wanted/(l.Samples()/l.Shape[0]))
	if rows >= l.Shape[0] {
		return []int{0}, l.Shape[0]
	}
	block := slices.Max(pilotBlocks[l.Rank()-1])
	count := max(1, min(surveyStretches, rows/block))
	if length = rows / count; length > block {
		length -= length % block
	}
	for i := range count {
		starts = append(starts, (l.Shape[0]-length)*(2*i+1)/(2*count))
	}
	return starts, length
}

func takeSurvey(ctx context.Context, members []*model.Data, workers int) (*survey, error) {
	l := members[0].Layout
	starts, length := surveyStarts(l, len(members))
	row := l.Samples() / l.Shape[0]
	s := &survey{shape: slices.Concat([]int{len(starts) * length}, l.Shape[1:]), isWhole: length == l.Shape[0], workers: workers}
	s.rows, s.means = make([][]float64, len(members)), make([]float64, len(members))
	idle := make([][]bool, len(members))
	err := s.each(ctx, len(members), func(c int) error {
		nd := members[c]
		s.rows[c], idle[c] = heap.Make[float64](len(starts)*length*row), make([]bool, len(starts)*length*row)
		for i, start := range starts {
			silent, err := nd.ReadMasked(s.rows[c][i*length*row:][:length*row], start*row)
			if err != nil {
				return err
			}
			gaps, err := nd.GapsAt(start*row, length*row)
			if err != nil {
				return err
			}
			copy(idle[c][i*length*row:], silence.Either(silent, gaps))
		}
		floats.Scale(1/nd.Noise.Sigma, s.rows[c])
		return nil
	})
	if err != nil {
		return nil, err
	}
	dead := s.findDead(idle)
	weights := whitening(members, s.shape)
	return s, s.each(ctx, len(members), func(c int) error {
		s.means[c] = centre(s.rows[c], dead)
		if block := slices.Max(pilotBlocks[l.Rank()-1]); weights != nil {
			blockDCT(s.rows[c], s.shape, block, false)
			floats.Mul(s.rows[c], weights)
			blockDCT(s.rows[c], s.shape, block, true)
		}
		return nil
	})
}

func (s *survey) each(ctx context.Context, n int, do func(i int) error) error {
	return parallel.For(ctx, s.workers, n, func(_ context.Context, _, i int) error { return do(i) })
}

// findDead marks the samples at which nearly every channel is idle, and sets live and idle.
func (s *survey) findDead(idle [][]bool) []bool {
	counts := make([]int, len(idle[0]))
	for _, own := range idle {
		for i, is := range own {
			if is {
				counts[i]++
			}
		}
	}
	dead := make([]bool, len(counts))
	for i, n := range counts {
		dead[i] = 4*n > 3*len(idle)
	}
	s.live, s.idle = float64(len(dead)-silence.Count(dead)), make([]float64, len(idle))
	for c, own := range idle {
		for i, is := range own {
			if is && !dead[i] {
				s.idle[c] += 1 / s.live
			}
		}
	}
	return dead
}

// centre takes out and returns the mean of the values that dead, which may be nil, does not mark. It clears the rest.
func centre(values []float64, dead []bool) (mean float64) {
	silence.Clear(values, dead)
	mean = floats.Sum(values) / float64(max(1, len(values)-silence.Count(dead)))
	floats.AddConst(-mean, values)
	silence.Clear(values, dead)
	return mean
}

// whitening returns the weights on cosine coefficients that flatten the members' mean spectrum of noise; nil if it is flat.
func whitening(members []*model.Data, shape []int) []float64 {
	const points, leastPower = 129, 0.01
	mean, isFlat := make([][points]float64, len(shape)), true
	for _, nd := range members {
		record := nd.Noise.Record()
		spectra := record.Spectra
		if record.Spectrum != nil {
			spectra = [][]float64{record.Spectrum}
		}
		for axis := range mean {
			spectrum := []float64{1}
			if len(spectra) == len(shape) {
				spectrum, isFlat = spectra[axis], false
			}
			for i := range points {
				mean[axis][i] += spectrum[(i*(len(spectrum)-1)+points/2)/(points-1)] / float64(len(members))
			}
		}
	}
	if isFlat {
		return nil
	}
	var weights []float64
	eachFrequency(shape, slices.Max(pilotBlocks[len(shape)-1]), func(_ int, frequency []float64) {
		power := 1.0
		for axis, f := range frequency {
			power *= mean[axis][int(f*(points-1))]
		}
		weights = append(weights, 1/math.Sqrt(max(power, leastPower)))
	})
	return weights
}

// only returns the survey of some of the rows.
func (s *survey) only(places []int) *survey {
	part := *s
	part.rows, part.means, part.idle = picked(s.rows, places), picked(s.means, places), picked(s.idle, places)
	return &part
}

func picked[T any](all []T, places []int) []T {
	some := make([]T, len(places))
	for i, place := range places {
		some[i] = all[place]
	}
	return some
}

// covariance returns that of the rows, as a full matrix.
func (s *survey) covariance(ctx context.Context) ([][]float64, error) {
	const tile, run = 16, 1024 // two tiles of rows stay in the cache
	n := len(s.rows)
	matrix := slices.Collect(slices.Chunk(heap.Make[float64](n*n), n))
	err := s.each(ctx, (n+tile-1)/tile, func(t int) error {
		lo, hi := t*tile, min(n, (t+1)*tile)
		for at := 0; at < len(s.rows[0]); at += run {
			end := min(at+run, len(s.rows[0]))
			for k := range hi {
				for c := max(lo, k); c < hi; c++ {
					matrix[c][k] += floats.Dot(s.rows[c][at:end], s.rows[k][at:end]) / s.live
				}
			}
		}
		return nil
	})
	for c := range n {
		for k := range c {
			matrix[k][c] = matrix[c][k]
		}
	}
	return matrix, err
}

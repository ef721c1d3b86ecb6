package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/reuse"
	"github.com/ogstune/ogstune/ogs"
)

// Sizes, in real values.
const (
	tileSize    = 1 << 14
	wholeLimit  = 1 << 20 // data up to this size are tuned whole
	longSample  = 1 << 19 // stands for longer data
	screenLimit = 1 << 18 // is enough to rank filters and to measure noise
)

// A sample stands for data that are too long to tune whole. It is a stack of
// their tiles along the first axis.
type sample struct {
	layout
	tile    ogs.Shape
	origins []int // of each tile, as an index into the data's samples
	data    layout
}

func wholeSample(l layout) sample {
	return sample{layout: l, tile: l.shape, origins: []int{0}, data: l}
}

func (s sample) isWhole() bool { return s.samples() == s.data.samples() }

// tiling lists the tiles of some data. Short data need none.
type tiling struct {
	data    layout
	tile    ogs.Shape
	origins []int
}

func newTiling(l layout) *tiling {
	t := &tiling{data: l}
	if l.samples()*l.parts <= screenLimit {
		return t
	}
	t.tile, t.origins = tileShape(l.shape, tileSize/l.parts), []int{0}
	for axis, n := range l.shape {
		var finer []int
		count := (n + t.tile[axis] - 1) / t.tile[axis]
		for _, outer := range t.origins {
			for k := range count { // the last tile overlaps its neighbour, to reach the end
				finer = append(finer, outer*n+min(k*t.tile[axis], n-t.tile[axis]))
			}
		}
		t.origins = finer
	}
	return t
}

// byLoudness returns the same tiles, quietest first.
func (t *tiling) byLoudness(ctx context.Context, in *input, workers int) (*tiling, error) {
	swing := make([]float64, len(t.origins))
	buffers := make([][]float64, parallel.Workers(workers))
	err := parallel.For(ctx, workers, len(t.origins), func(_ context.Context, worker, i int) (err error) {
		buffers[worker], err = t.sampleAt(t.origins[i:i+1]).gather(buffers[worker], in.read)
		swing[i] = meanSwing(buffers[worker])
		return err
	})
	order := make([]int, len(t.origins))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(swing[a], swing[b]) })
	sorted := &tiling{data: t.data, tile: t.tile}
	for _, i := range order {
		sorted.origins = append(sorted.origins, t.origins[i])
	}
	return sorted, err
}

// meanSwing is a loudness that ignores an offset and cannot overflow.
func meanSwing(x []float64) float64 {
	var mean, swing float64
	share := 1 / float64(len(x))
	for _, v := range x {
		mean += v * share
	}
	for _, v := range x {
		swing += math.Abs(v-mean) * share
	}
	return swing
}

// tileShape returns about size cells of shape, as near to a cube as fits.
func tileShape(shape ogs.Shape, size int) ogs.Shape {
	tile := slices.Clone(shape)
	for tile.Size() > size {
		longest := slices.Index(tile, slices.Max(tile))
		rest := tile.Size() / tile[longest]
		tile[longest] = max(size/rest, (tile[longest]+1)/2)
	}
	return tile
}

// pick returns the whole data if they hold at most limit values, and otherwise
// tiles that hold about size values, spread evenly over the list. With last set
// they include its last tile.
func (t *tiling) pick(limit, size int, last bool) sample {
	if t.data.samples()*t.data.parts <= limit {
		return wholeSample(t.data)
	}
	count := min(len(t.origins), size/(t.tile.Size()*t.data.parts))
	origins := make([]int, count)
	for i := range origins {
		origins[i] = t.origins[(2*i+1)*len(t.origins)/(2*count)]
	}
	if last {
		origins[count-1] = t.origins[len(t.origins)-1]
	}
	slices.Sort(origins)
	return t.sampleAt(origins)
}

func (t *tiling) sampleAt(origins []int) sample {
	s := sample{layout: t.data, tile: t.tile, origins: origins, data: t.data}
	s.shape = slices.Clone(t.tile)
	s.shape[0] *= len(origins)
	return s
}

// place returns the index in the data of the sample's ith sample, clamped to its ends.
func (s sample) place(i int) int {
	i = max(0, min(i, s.samples()-1))
	place := s.origins[i/s.tile.Size()]
	i %= s.tile.Size()
	for axis, stride := s.rank()-1, 1; axis >= 0; axis, stride = axis-1, stride*s.data.shape[axis] {
		place += i % s.tile[axis] * stride
		i /= s.tile[axis]
	}
	return place
}

// gather reads the sample into dst, which is allocated if it is too small.
func (s sample) gather(dst []float64, read func(dst []float64, offset int) error) ([]float64, error) {
	dst = reuse.Slice(dst, s.samples()*s.parts)
	run := s.tile[s.rank()-1]
	for i := 0; i < s.samples(); i += run {
		if err := read(dst[i*s.parts:][:run*s.parts], s.place(i)*s.parts); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// view is gather, without a copy where the sample is all of data in memory.
// The result must not be changed.
func (s sample) view(in *input) ([]float64, error) {
	if s.isWhole() && in.source == nil {
		return in.values, nil
	}
	return s.gather(nil, in.read)
}

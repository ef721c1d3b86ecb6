package tune

import (
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
)

// Sizes, in real values.
const (
	tileSize    = 1 << 14
	wholeLimit  = 1 << 20 // data up to this size are tuned whole
	longSample  = 1 << 19 // stands for longer data
	screenLimit = 1 << 18 // is enough to rank filters and to measure noise
)

// A tileSet stands for data that are too long to tune whole. It is a stack of
// their tiles along the first axis.
type tileSet struct {
	layout
	tile    ogs.Shape
	origins []int // of each tile, as an index into the data's samples
	data    layout
	// weights scale each tile's part in a mean, so that it is the mean of the
	// whole data. They are nil where the tiles stand for equal shares.
	weights []float64
	// hasEvent says that a few tiles are louder than chance explains.
	hasEvent bool
}

func wholeData(l layout) tileSet {
	return tileSet{layout: l, tile: l.shape, origins: []int{0}, data: l}
}

func (s tileSet) isWhole() bool { return s.samples() == s.data.samples() }

// tiling lists the tiles of some data. Short data need none.
type tiling struct {
	data    layout
	tile    ogs.Shape
	origins []int
	// Of tiles in order of loudness, the first still and the last events are
	// sampled apart from the rest.
	still, events int
	usual         float64 // the median loudness of those that are not still
}

func newTiling(l layout) *tiling {
	if l.samples()*l.parts <= screenLimit {
		return &tiling{data: l}
	}
	return tilesOf(l, tileSize)
}

// tilesOf cuts data into tiles of about size values.
func tilesOf(l layout, size int) *tiling {
	t := &tiling{data: l, tile: tileShape(l.shape, size/l.parts), origins: []int{0}}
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

func (t *tiling) setAt(origins []int) tileSet {
	s := tileSet{layout: t.data, tile: t.tile, origins: origins, data: t.data}
	s.shape = slices.Clone(t.tile)
	s.shape[0] *= len(origins)
	return s
}

// place returns the index in the data of the sample's ith sample, clamped to its ends.
func (s tileSet) place(i int) int {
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
func (s tileSet) gather(dst []float64, read func(dst []float64, offset int) error) ([]float64, error) {
	dst = numeric.Reuse(dst, s.samples()*s.parts)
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
func (s tileSet) view(in *input) ([]float64, error) {
	if s.isWhole() && in.source == nil {
		return in.values, nil
	}
	return s.gather(nil, in.read)
}

// weight is that of the sample's ith value.
func (s tileSet) weight(i int) float64 {
	if s.weights == nil {
		return 1
	}
	return s.weights[i/(s.tile.Size()*s.parts)]
}

// meanSquaredGap estimates the mean of |a − b|² over the data, from the sample's values.
func (s tileSet) meanSquaredGap(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += s.weight(i) * (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum / float64(s.samples())
}

// meanPower estimates the mean of |in/unit|². Where the tiles are unlike, one that
// was left out may hold most of the power, so it reads them all.
func (s tileSet) meanPower(in *input, unit float64) (float64, error) {
	sum, scale := 0.0, 1/unit
	add := func(values []float64) {
		for _, v := range values {
			sum += v * scale * (v * scale)
		}
	}
	if s.weights == nil {
		values, err := s.view(in)
		add(values)
		return sum / float64(s.samples()), err
	}
	block := make([]float64, tileSize)
	for offset, end := 0, in.samples()*in.parts; offset < end; offset += tileSize {
		block = block[:min(tileSize, end-offset)]
		if err := in.read(block, offset); err != nil {
			return 0, err
		}
		add(block)
	}
	return sum / float64(in.samples()), nil
}

package samples

import (
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
)

// Sizes, in real values.
const (
	TileSize    = 1 << 14
	WholeLimit  = 1 << 20 // data up to this size are tuned whole
	LongSample  = 1 << 19 // stands for longer data
	ScreenLimit = 1 << 18 // is enough to rank filters and to measure noise
)

// A TileSet stands for data that are too long to tune whole. It is a stack of
// their tiles along the first axis.
type TileSet struct {
	Layout
	Tile    ogs.Shape
	Origins []int // of each tile, as an index into the data's samples
	data    Layout
	// Weights scale each tile's part in a mean, so that it is the mean of the
	// whole data. They are nil where the tiles stand for equal shares.
	Weights []float64
	// HasEvent says that a few tiles are louder than chance explains.
	HasEvent bool
}

func WholeData(l Layout) TileSet {
	return TileSet{Layout: l, Tile: l.Shape, Origins: []int{0}, data: l}
}

func (s TileSet) IsWhole() bool { return s.Samples() == s.data.Samples() }

// Tiling lists the tiles of some data. Short data need none.
type Tiling struct {
	data    Layout
	Tile    ogs.Shape
	Origins []int
	// Of tiles in order of loudness, the first still and the last events are
	// sampled apart from the rest.
	still, events int
	usual         float64 // the median loudness of those that are not still
}

func NewTiling(l Layout) *Tiling {
	if l.Samples()*l.Parts <= ScreenLimit {
		return &Tiling{data: l}
	}
	return TilesOf(l, TileSize)
}

// TilesOf cuts data into tiles of about size values.
func TilesOf(l Layout, size int) *Tiling { return TiledBy(l, TileShape(l.Shape, size/l.Parts)) }

// TileShape returns about size cells of shape, as near to a cube as fits.
func TileShape(shape ogs.Shape, size int) ogs.Shape {
	tile := slices.Clone(shape)
	for tile.Size() > size {
		longest := slices.Index(tile, slices.Max(tile))
		rest := tile.Size() / tile[longest]
		tile[longest] = max(size/rest, (tile[longest]+1)/2)
	}
	return tile
}

func (t *Tiling) SetAt(origins []int) TileSet {
	s := TileSet{Layout: t.data, Tile: t.Tile, Origins: origins, data: t.data}
	s.Shape = slices.Clone(t.Tile)
	s.Shape[0] *= len(origins)
	return s
}

// Place returns the index in the data of the sample's ith sample, clamped to its ends.
func (s TileSet) Place(i int) int {
	i = max(0, min(i, s.Samples()-1))
	place := s.Origins[i/s.Tile.Size()]
	i %= s.Tile.Size()
	for axis, stride := s.Rank()-1, 1; axis >= 0; axis, stride = axis-1, stride*s.data.Shape[axis] {
		place += i % s.Tile[axis] * stride
		i /= s.Tile[axis]
	}
	return place
}

// Gather reads the sample into dst, which is allocated if it is too small.
func (s TileSet) Gather(dst []float64, read func(dst []float64, offset int) error) ([]float64, error) {
	dst = numeric.Reuse(dst, s.Samples()*s.Parts)
	run := s.Tile[s.Rank()-1]
	for i := 0; i < s.Samples(); i += run {
		if err := read(dst[i*s.Parts:][:run*s.Parts], s.Place(i)*s.Parts); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// View is gather, without a copy where the sample is all of data in memory.
// The result must not be changed.
func (s TileSet) View(in *Input) ([]float64, error) {
	if s.IsWhole() && in.Source == nil {
		return in.Values, nil
	}
	return s.Gather(nil, in.Read)
}

// OriginOf returns the same tiles of the planes that in is a mix of; nil if it is none.
func (s TileSet) OriginOf(in *Input) *Origin {
	if in.Origin == nil {
		return nil
	}
	o := &Origin{Weights: in.Origin.Weights}
	for _, plane := range in.Origin.Planes {
		tiles, _ := s.View(&Input{Values: plane}) // memory cannot fail to be read
		o.Planes = append(o.Planes, tiles)
	}
	return o
}

// weight is that of the sample's ith value.
func (s TileSet) weight(i int) float64 {
	if s.Weights == nil {
		return 1
	}
	return s.Weights[i/(s.Tile.Size()*s.Parts)]
}

// MeanSquaredGap estimates the mean of |a − b|² over the data, from the sample's values.
func (s TileSet) MeanSquaredGap(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += s.weight(i) * (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum / float64(s.Samples())
}

// MeanPower estimates the mean of |in/unit|². Where the tiles are unlike, one that
// was left out may hold most of the power, so it reads them all.
func (s TileSet) MeanPower(in *Input, unit float64) (float64, error) {
	sum, scale := 0.0, 1/unit
	add := func(values []float64) {
		for _, v := range values {
			sum += v * scale * (v * scale)
		}
	}
	if s.Weights == nil {
		values, err := s.View(in)
		add(values)
		return sum / float64(s.Samples()), err
	}
	block := make([]float64, TileSize)
	for offset, end := 0, in.Samples()*in.Parts; offset < end; offset += TileSize {
		block = block[:min(TileSize, end-offset)]
		if err := in.Read(block, offset); err != nil {
			return 0, err
		}
		add(block)
	}
	return sum / float64(in.Samples()), nil
}

// TiledBy lists the tiles of this shape that cover the data. The last along an axis overlaps its neighbour, to reach the end.
func TiledBy(l Layout, tile ogs.Shape) *Tiling {
	t := &Tiling{data: l, Tile: tile, Origins: []int{0}}
	for axis, n := range l.Shape {
		var finer []int
		for _, outer := range t.Origins {
			for at := 0; at < n; at += tile[axis] {
				finer = append(finer, outer*n+min(at, n-tile[axis]))
			}
		}
		t.Origins = finer
	}
	return t
}

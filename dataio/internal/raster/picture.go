// Package raster reads and writes PNG, TIFF and JPEG images. Values are the stored
// numbers themselves, such as the levels 0 to 255, and are not rescaled.
package raster

import (
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A picture is frames × rows × columns × bands, or if planar, frames × bands × rows × columns.
type picture struct {
	frames, height, width int
	bands                 []codec.Band
	planar                bool
	sample                array.Element // how the values are to be stored
	values                []float64

	// What a copy in any format keeps.
	orientation int // as Exif numbers it; 0 if none is stated
	// What a copy in the same format keeps.
	tiff     tiffHeader
	png      pngHeader
	segments [][]byte // of JPEG
	// recast says that the pixels are not as the header has them, so that what it says of them is stale.
	recast bool
}

var (
	byteSample = array.Element{Class: array.Uint, Size: 1}
	wordSample = array.Element{Class: array.Uint, Size: 2}

	grey = []codec.Band{codec.Level}
	rgb  = []codec.Band{codec.Red, codec.Green, codec.Blue}
)

// shape leaves out the axis of a single frame or band.
func (p *picture) shape() (shape []int, bandAxis int) {
	if shape = []int{p.height, p.width}; p.frames > 1 {
		shape = slices.Insert(shape, 0, p.frames)
	}
	if bandAxis = len(shape); p.planar {
		bandAxis -= 2
	}
	if len(p.bands) > 1 {
		shape = slices.Insert(shape, bandAxis, len(p.bands))
	}
	return shape, bandAxis
}

func (p *picture) index(frame, y, x, band int) int {
	if p.planar {
		return ((frame*len(p.bands)+band)*p.height+y)*p.width + x
	}
	return ((frame*p.height+y)*p.width+x)*len(p.bands) + band
}

func (p *picture) bandOf(index int) codec.Band {
	if p.planar {
		index /= p.height * p.width
	}
	return p.bands[index%len(p.bands)]
}

func (p *picture) hasColour() bool { return p.bands[0] == codec.Red }
func (p *picture) hasAlpha() bool  { return slices.Contains(p.bands, codec.Alpha) }

// checkSize refuses a picture past the limit, or with more pixels than its file could hold.
func (p *picture) checkSize(mostPixels int64) error {
	shape, _ := p.shape()
	n, err := array.Count(shape, false, array.MaxDecompressed)
	if err == nil && int64(n/len(p.bands)) > mostPixels {
		return fmt.Errorf("%w: it is too short for the %s values that its header states", array.ErrCutOff, array.FormatShape(shape))
	} else if err == nil {
		return heap.CheckRoom(12 * int64(n)) // the values, and the decoder's own copy
	}
	return err
}

func (p *picture) allocate() {
	p.values = array.New([]int{p.frames, p.height, p.width, len(p.bands)}, false).Real
}

// dropIdleBands makes a picture plain grey if all its pixels are grey and opaque.
func (p *picture) dropIdleBands() {
	n := len(p.bands)
	if n == 1 || p.planar || p.sample.Class != array.Uint || slices.Contains(p.bands[1:], codec.Level) {
		return
	}
	_, opaque := rangeOf(p.sample)
	for pixel := range slices.Chunk(p.values, n) {
		for b, v := range pixel {
			if isAlpha := p.bands[b] == codec.Alpha; isAlpha && v != opaque || !isAlpha && v != pixel[0] {
				return
			}
		}
	}
	levels := heap.Make[float64](len(p.values) / n)
	for i := range levels {
		levels[i] = p.values[i*n]
	}
	p.values, p.bands, p.recast = levels, grey, true
}

// rangeOf returns the least and the greatest value that a sample can hold.
func rangeOf(e array.Element) (least, most float64) {
	switch bits := 8 * e.Size; {
	case e.Class == array.Float && e.Size == 4:
		return -math.MaxFloat32, math.MaxFloat32
	case e.Class == array.Float:
		return -math.MaxFloat64, math.MaxFloat64
	case e.Class == array.Int:
		return -math.Ldexp(1, bits-1), math.Floor(math.Nextafter(math.Ldexp(1, bits-1), 0))
	default:
		return 0, math.Floor(math.Nextafter(math.Ldexp(1, bits), 0))
	}
}

// quantize replaces the values by a copy that the samples can hold, and counts those that were out of range.
func (p *picture) quantize() (clipped int) {
	least, most := rangeOf(p.sample)
	p.values = heap.Clone(p.values)
	for i, v := range p.values {
		if p.sample.Class != array.Float {
			v = math.RoundToEven(v)
		}
		if v < least || v > most {
			v = min(max(v, least), most)
			clipped++
		}
		p.values[i] = v
	}
	return clipped
}

// appendSample stores a value that has been quantized.
func appendSample(b []byte, e array.Element, v float64) []byte {
	var bits uint64
	switch {
	case e.Class == array.Uint:
		bits = uint64(v)
	case e.Class == array.Int:
		bits = uint64(int64(v))
	case e.Size == 4:
		bits = uint64(math.Float32bits(float32(v)))
	default:
		bits = math.Float64bits(v)
	}
	return appendBits(b, e, bits)
}

func appendBits(b []byte, e array.Element, bits uint64) []byte {
	for i := range e.Size {
		if e.BigEndian {
			i = e.Size - 1 - i
		}
		b = append(b, byte(bits>>(8*i)))
	}
	return b
}

// damaged puts the error of a decoder in a user's words.
func damaged(format string, err error) error {
	if array.CutOff(err) == array.ErrCutOff {
		return array.ErrCutOff
	}
	return fmt.Errorf("the %s file is cut off or damaged (%w)", format, err)
}

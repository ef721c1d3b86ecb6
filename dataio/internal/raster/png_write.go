package raster

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

func adaptToPNG(p *picture, depth codec.Depth) ([]string, error) {
	switch {
	case p.frames > 1 && p.png.delays == nil:
		shape, _ := p.shape()
		return nil, fmt.Errorf("a PNG image cannot hold this stack of shape %s; use .tif, .npy or .mat", array.FormatShape(shape))
	case depth.Bits > 16:
		return nil, errors.New("for a PNG image, --depth must be 8 or 16; .tif holds more")
	case depth.Bits > 0:
		p.sample = array.Element{Class: array.Uint, Size: depth.Bits / 8}
	case p.sample == byteSample || p.sample == wordSample:
	case slices.ContainsFunc(p.values, func(v float64) bool { return v >= 255.5 }):
		p.sample = wordSample
	default:
		p.sample = byteSample
	}
	return nil, p.checkPlainBands("PNG")
}

// writePNG does not use the library's encoder, which has no metadata, no frames and no grey with alpha.
func writePNG(w io.Writer, p *picture) error {
	be := binary.BigEndian
	size, colourType := be.AppendUint32(be.AppendUint32(nil, uint32(p.width)), uint32(p.height)), byte(0)
	if p.hasColour() {
		colourType |= pngColour
	}
	if p.hasAlpha() {
		colourType |= pngAlpha
	}
	b := appendChunk([]byte(pngSignature), "IHDR", append(slices.Clone(size), byte(8*p.sample.Size), colourType, 0, 0, 0))
	for _, c := range p.png.chunks {
		if c.name != "iCCP" || !p.recast {
			b = appendChunk(b, c.name, c.body)
		}
	}
	if p.png.delays == nil && p.orientation > 1 {
		b = appendChunk(b, "eXIf", exifOf(p.orientation))
	}
	animated := slices.DeleteFunc(slices.Clone(p.png.delays), func(delay []byte) bool { return delay == nil })
	if len(animated) > 0 {
		b = appendChunk(b, "acTL", be.AppendUint32(be.AppendUint32(nil, uint32(len(animated))), p.png.plays))
	}
	sequence := uint32(0)
	numbered := func(parts ...[]byte) []byte {
		sequence++
		return append(be.AppendUint32(nil, sequence-1), slices.Concat(parts...)...)
	}
	for frame := range p.frames {
		if len(animated) > 0 && p.png.delays[frame] != nil {
			b = appendChunk(b, "fcTL", numbered(size, make([]byte, 8), p.png.delays[frame], []byte{0, 0}))
		}
		for data := range slices.Chunk(p.deflate(frame), 1<<20) {
			if frame == 0 {
				b = appendChunk(b, "IDAT", data)
			} else {
				b = appendChunk(b, "fdAT", numbered(data))
			}
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	_, err := w.Write(appendChunk(b, "IEND", nil))
	return err
}

// deflate compresses a frame. Each byte is predicted by the mean of those to its left and above.
func (p *picture) deflate(frame int) []byte {
	const averageFilter = 3
	var packed bytes.Buffer
	z, e := zlib.NewWriter(&packed), p.sample
	e.BigEndian = true
	pixelBytes := len(p.bands) * e.Size
	row, above := make([]byte, pixelBytes*(1+p.width)), make([]byte, pixelBytes*(1+p.width)) // each after a pixel of zeros
	filtered := []byte{averageFilter}
	for y := range p.height {
		row, filtered = row[:pixelBytes], filtered[:1]
		for x := range p.width {
			for band := range p.bands {
				row = appendSample(row, e, p.values[p.index(frame, y, x, band)])
			}
		}
		for i, v := range row[pixelBytes:] {
			filtered = append(filtered, v-byte((int(row[i])+int(above[i+pixelBytes]))/2))
		}
		z.Write(filtered)
		row, above = above, row
	}
	z.Close()
	return packed.Bytes()
}

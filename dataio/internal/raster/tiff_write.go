package raster

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

var (
	// storageTags say how the pixels were stored, or what range they had.
	storageTags = []uint16{
		tagFillOrder, 280, 281, tagPlanar, 288, 289, tagGroup3Options, 293, tagPredictor, tagTileWidth, tagTileHeight, tagTileOffsets,
		tagTileBytes, tagSubdirectories, tagExtraSamples, 340, 341, 347, 513, 514, tagImageDepth, 32998,
	}
	// pointingTags are those of MetaMorph and Zeiss, which hold offsets into their file.
	pointingTags = []uint16{33628, tagMetaMorph, 33630, 33631, 34412}
)

func adaptToTIFF(p *picture, depth codec.Depth) (warnings []string, err error) {
	if depth.Bits == 24 {
		return nil, errors.New("for a TIFF image, --depth must be 8, 16, 32, float32 or float64")
	} else if depth.Bits > 0 {
		asked := array.Element{Class: array.Uint, Size: depth.Bits / 8}
		if depth.Float {
			asked.Class = array.Float
		} else if p.sample.Class == array.Int || slices.ContainsFunc(p.values, func(v float64) bool { return v < 0 }) && p.tiff.pages != nil {
			asked.Class = array.Int
		}
		if asked != p.sample {
			p.sample, p.recast, p.tiff.noData = asked, true, nil
		}
	}
	if p.tiff.hasPreviews {
		warnings = append(warnings, "the previews, masks and smaller copies of the image are left out")
	}
	if p.tiff.pages != nil && slices.ContainsFunc(pointingTags, func(tag uint16) bool { return p.tiff.pages[0][tag].data != nil }) {
		warnings = append(warnings, "the microscope's own tags are left out, since they point into its file")
	}
	return warnings, nil
}

// writeTIFF writes the header, the uncompressed pixels of all the frames, and then their directories.
func writeTIFF(w io.Writer, p *picture) error {
	const pixelOffset = 8
	order, magic, e := cmp.Or[byteOrder](p.tiff.order, binary.BigEndian), "II*\x00", p.sample
	if e.BigEndian = order == binary.BigEndian; e.BigEndian {
		magic = "MM\x00*"
	}
	pixelBytes := len(p.values) * e.Size
	tail := make([]byte, pixelBytes%2)
	for frame := range p.frames {
		d := p.directory(order, frame, pixelOffset+frame*(pixelBytes/p.frames))
		tail = append(tail, d.encode(order, pixelOffset+pixelBytes+len(tail), frame < p.frames-1)...)
		if int64(pixelBytes)+int64(len(tail)) > math.MaxUint32-pixelOffset {
			return errors.New("the TIFF file would pass 4 GiB; use .npy")
		}
	}
	b := order.AppendUint32([]byte(magic), uint32(pixelOffset+pixelBytes+pixelBytes%2))
	inverted, full := p.photometric() == whiteIsZero && e.Class == array.Uint, opaque(e)
	for i, v := range p.values {
		if inverted && p.bandOf(i) != codec.Alpha {
			v = full - v
		} else if p.tiff.noData != nil && p.bandOf(i) != codec.Alpha {
			v = avoidNoData(v, *p.tiff.noData, e)
		}
		if b = appendSample(b, e, v); len(b) >= 1<<16 {
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	_, err := w.Write(append(b, tail...))
	return err
}

// avoidNoData stores a missing value as noData, and keeps a rounded one from passing for missing.
func avoidNoData(v, noData float64, e array.Element) float64 {
	switch _, most := rangeOf(e); {
	case math.IsNaN(v):
		return noData
	case v != noData:
		return v
	case e.Class == array.Float:
		return float64(math.Nextafter32(float32(v), 1))
	case v == most:
		return v - 1
	}
	return v + 1
}

func (p *picture) photometric() int {
	switch was := p.tiff.photometric; {
	case p.hasColour():
		return trueColour
	case p.tiff.pages == nil || was == trueColour || p.recast && (was == palette || p.sample.Class != array.Uint):
		return blackIsZero
	default:
		return was
	}
}

// directory describes a frame whose pixels lie at offset, with the tags that it had.
func (p *picture) directory(order byteOrder, frame, offset int) directory {
	short := func(values ...int) field { return numbers(order, typeShort, values...) }
	long := func(values ...int) field { return numbers(order, typeLong, values...) }
	d := p.keptTags(frame)
	if d[tagXResolution].data == nil {
		one := numbers(order, typeRational, 1, 1)
		d[tagXResolution], d[tagYResolution], d[tagResolutionUnit] = one, one, short(1)
	}
	if p.tiff.pages == nil && p.orientation > 1 {
		d[tagOrientation] = short(p.orientation)
	}
	n := len(p.bands)
	offsets, stripBytes := []int{offset}, p.height*p.width*n*p.sample.Size
	if p.planar {
		d[tagPlanar], stripBytes = short(2), stripBytes/n
		for band := 1; band < n; band++ {
			offsets = append(offsets, offset+band*stripBytes)
		}
	}
	format := map[array.Class]int{array.Uint: 1, array.Int: 2, array.Float: 3}[p.sample.Class]
	maps.Copy(d, directory{
		tagWidth: long(p.width), tagHeight: long(p.height), tagRowsPerStrip: long(p.height), tagSamples: short(n),
		tagBitsPerSample: short(slices.Repeat([]int{8 * p.sample.Size}, n)...), tagSampleFormat: short(slices.Repeat([]int{format}, n)...),
		tagCompression: short(uncompressed), tagPhotometric: short(p.photometric()),
		tagStripOffsets: long(offsets...), tagStripBytes: long(slices.Repeat([]int{stripBytes}, len(offsets))...),
	})
	var extra []int
	for _, band := range p.bands[1:] {
		if band == codec.Level {
			extra = append(extra, 0)
		} else if band == codec.Alpha && p.tiff.premultiplied {
			extra = append(extra, 1)
		} else if band == codec.Alpha {
			extra = append(extra, 2)
		}
	}
	if extra != nil {
		d[tagExtraSamples] = short(extra...)
	}
	return d
}

// keptTags returns the input's tags for a frame, less those that no longer hold.
func (p *picture) keptTags(frame int) directory {
	if p.tiff.pages == nil {
		return directory{}
	}
	d := maps.Clone(p.tiff.pages[min(frame, len(p.tiff.pages)-1)])
	description := d.description()
	maps.DeleteFunc(d, func(tag uint16, _ field) bool {
		switch {
		case frame >= len(p.tiff.pages) && (tag == tagDescription || tag > tagColourMap): // of the stack as a whole
		case slices.Contains(storageTags, tag) || slices.Contains(pointingTags, tag):
		case tag == tagColourMap && p.photometric() != palette && p.recast:
		case tag == tagICCProfile && p.recast && !p.hasColour():
		case tag == tagNoData && p.recast && p.tiff.noData == nil:
		case tag == tagDescription && p.tiff.samples != len(p.bands) && description.statesLayout():
		default:
			return false
		}
		return true
	})
	if d[tagDescription].data != nil {
		if text := description.forCopy(p); text != description {
			d[tagDescription] = field{kind: typeText, data: []byte(text + "\x00")}
		}
	}
	return d
}

package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// Tags of TIFF 6.0, and some of other programs.
const (
	tagSubfileType    = 254
	tagWidth          = 256
	tagHeight         = 257
	tagBitsPerSample  = 258
	tagCompression    = 259
	tagPhotometric    = 262
	tagFillOrder      = 266
	tagDescription    = 270
	tagStripOffsets   = 273
	tagOrientation    = 274
	tagSamples        = 277
	tagRowsPerStrip   = 278
	tagStripBytes     = 279
	tagXResolution    = 282
	tagYResolution    = 283
	tagPlanar         = 284
	tagGroup3Options  = 292
	tagResolutionUnit = 296
	tagPredictor      = 317
	tagColourMap      = 320
	tagTileWidth      = 322
	tagTileHeight     = 323
	tagTileOffsets    = 324
	tagTileBytes      = 325
	tagSubdirectories = 330
	tagExtraSamples   = 338
	tagSampleFormat   = 339
	tagImageDepth     = 32997
	tagMetaMorph      = 33629 // with an entry for each plane
	tagExif           = 34665
	tagICCProfile     = 34675
	tagGPS            = 34853
	tagInterop        = 40965
	tagNoData         = 42113 // GDAL's
)

// The types of a field.
const (
	typeText     = 2
	typeShort    = 3
	typeLong     = 4
	typeRational = 5
	typeLong8    = 16
)

var typeBytes = map[uint16]uint64{1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// A field is the value of a tag, in the file's byte order.
type field struct {
	kind  uint16
	data  []byte
	inner directory // what the field points to, such as Exif's tags
}

func (f field) count() int { return len(f.data) / int(max(typeBytes[f.kind], 1)) }

// A directory describes one image.
type directory map[uint16]field

func (d directory) text(tag uint16) string { return string(bytes.TrimRight(d[tag].data, "\x00")) }

// A tiffFile reads the directories of TIFF or BigTIFF.
type tiffFile struct {
	*io.SectionReader
	order     byteOrder
	wordBytes int // of an offset: 4, or 8 in BigTIFF
	// budget is how much more may be read for directories. It ends a chain of them that runs in a circle.
	budget int64
}

var errEndless = errors.New("its pages have no end")

func openTIFF(file *io.SectionReader) (f *tiffFile, first uint64, err error) {
	f = &tiffFile{file, binary.LittleEndian, 4, 4*file.Size() + 1<<16} // pages may share a value
	head, err := f.bytesAt(0, 4)
	if err != nil {
		return nil, 0, err
	} else if head[0] == 'M' {
		f.order = binary.BigEndian
	}
	if f.order.Uint16(head[2:]) == 43 {
		f.wordBytes = 8
	}
	offset, err := f.bytesAt(uint64(f.wordBytes), uint64(f.wordBytes))
	return f, f.number(offset), err
}

func (f *tiffFile) bytesAt(offset, n uint64) ([]byte, error) {
	if size := uint64(f.Size()); offset > size || n > size-offset {
		return nil, array.ErrCutOff
	} else if f.budget -= int64(n); f.budget < 0 {
		return nil, errEndless
	}
	b := make([]byte, n)
	_, err := f.ReadAt(b, int64(offset))
	return b, err
}

// number reads an unsigned integer that fills b.
func (f *tiffFile) number(b []byte) (n uint64) {
	for i := range b {
		if f.order == binary.LittleEndian {
			i = len(b) - 1 - i
		}
		n = n<<8 | uint64(b[i])
	}
	return n
}

// nth returns the i-th integer of a field, which must have it.
func (f *tiffFile) nth(v field, i int) uint64 {
	size := int(typeBytes[v.kind])
	return f.number(v.data[i*size:][:size])
}

// value returns the first integer of a tag, or its default.
func (f *tiffFile) value(d directory, tag uint16, otherwise int) int {
	if d[tag].count() == 0 {
		return otherwise
	}
	return int(min(f.nth(d[tag], 0), 1<<31-1))
}

// directoryAt returns a directory and the offset of the next, which is 0 after the last.
func (f *tiffFile) directoryAt(offset uint64, depth int) (d directory, next uint64, err error) {
	word, countBytes := uint64(f.wordBytes), map[int]uint64{4: 2, 8: 8}[f.wordBytes]
	count, err := f.bytesAt(offset, countBytes)
	if err != nil {
		return nil, 0, err
	}
	entryBytes := 4 + 2*word
	entries, err := f.bytesAt(offset+countBytes, min(f.number(count), 1<<32)*entryBytes+word)
	if err != nil {
		return nil, 0, err
	}
	d = directory{}
	for ; uint64(len(entries)) > word; entries = entries[entryBytes:] {
		tag, v := f.order.Uint16(entries), field{kind: f.order.Uint16(entries[2:]), data: entries[4+word : entryBytes]}
		size := min(f.number(entries[4:4+word]), 1<<48) * typeBytes[v.kind]
		if size <= word {
			v.data = v.data[:size]
		} else if v.data, err = f.bytesAt(f.number(v.data), size); err == array.ErrCutOff && tag > tagSampleFormat && tag != tagMetaMorph {
			continue // a program's own tag, without which the pixels read the same
		} else if err != nil {
			return nil, 0, err
		}
		if (tag == tagExif || tag == tagGPS || tag == tagInterop) && size > 0 {
			if depth < 2 {
				v.inner, _, _ = f.directoryAt(f.nth(v, 0), depth+1)
			}
			if v.inner == nil {
				continue
			}
		}
		if size > 0 {
			d[tag] = v
		}
	}
	return d, f.number(entries), nil
}

func numbers(order byteOrder, kind uint16, values ...int) field {
	v := field{kind: kind}
	for _, n := range values {
		if kind == typeShort {
			v.data = order.AppendUint16(v.data, uint16(n))
		} else {
			v.data = order.AppendUint32(v.data, uint32(n))
		}
	}
	return v
}

// encode returns a directory of classic TIFF that is to lie at offset, with its values after it.
// If more follow, the next is to come straight after those.
func (d directory) encode(order byteOrder, offset int, more bool) []byte {
	tags := slices.DeleteFunc(slices.Sorted(maps.Keys(d)), func(tag uint16) bool { return d[tag].kind >= typeLong8 && d[tag].inner == nil })
	b, values := order.AppendUint16(nil, uint16(len(tags))), []byte(nil)
	start := offset + 2 + 12*len(tags) + 4
	for _, tag := range tags {
		v, here := d[tag], start+len(values)
		if v.inner != nil {
			values = append(values, v.inner.encode(order, here, false)...)
			v = numbers(order, typeLong, here)
		}
		b = order.AppendUint32(order.AppendUint16(order.AppendUint16(b, tag), v.kind), uint32(v.count()))
		if len(v.data) <= 4 {
			b = append(append(b, v.data...), make([]byte, 4-len(v.data))...)
		} else {
			b, values = order.AppendUint32(b, uint32(here)), append(append(values, v.data...), make([]byte, len(v.data)%2)...)
		}
	}
	next := 0
	if more {
		next = start + len(values)
	}
	return append(order.AppendUint32(b, uint32(next)), values...)
}

// exifOrientation finds in Exif data, which are a TIFF file with no pixels, how the image is to be turned.
func exifOrientation(exif []byte) int {
	f, first, err := openTIFF(io.NewSectionReader(bytes.NewReader(exif), 0, int64(len(exif))))
	if err != nil {
		return 0
	}
	d, _, _ := f.directoryAt(first, 0)
	return f.value(d, tagOrientation, 0)
}

func exifOf(orientation int) []byte {
	d := directory{tagOrientation: numbers(binary.BigEndian, typeShort, orientation)}
	return append([]byte("MM\x00*\x00\x00\x00\x08"), d.encode(binary.BigEndian, 8, false)...)
}

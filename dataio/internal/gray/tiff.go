package gray

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"golang.org/x/image/tiff"
)

// Tags and types of TIFF 6.0.
const (
	tagSubfileType    = 254
	tagWidth          = 256
	tagHeight         = 257
	tagBitsPerSample  = 258
	tagCompression    = 259
	tagPhotometric    = 262
	tagStripOffsets   = 273
	tagRowsPerStrip   = 278
	tagStripBytes     = 279
	tagXResolution    = 282
	tagYResolution    = 283
	tagResolutionUnit = 296

	typeShort    = 3
	typeLong     = 4
	typeRational = 5

	entryBytes   = 12
	uncompressed = 1
	blackIsZero  = 1
	maxPages     = 1 << 16
)

// A page is a view of a TIFF file whose header points at one of its images,
// since the library reads only the first.
type page struct {
	file       io.ReaderAt
	header     [8]byte
	compressed bool
}

func (p page) ReadAt(b []byte, offset int64) (int, error) {
	n, err := p.file.ReadAt(b, offset)
	if 0 <= offset && offset < int64(len(p.header)) {
		copy(b[:n], p.header[offset:])
	}
	return n, err
}

// findPages follows the chain of directories, and leaves out thumbnails.
func findPages(file *io.SectionReader) ([]page, error) {
	var header [8]byte
	if _, err := file.ReadAt(header[:], 0); err != nil {
		return nil, err
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[0] == 'M' {
		order = binary.BigEndian
	}
	if order.Uint16(header[2:]) != 42 {
		return nil, tiff.UnsupportedError("BigTIFF")
	}
	var pages []page
	// Directories do not overlap, so a chain longer than the file runs in a circle.
	for left := file.Size(); order.Uint32(header[4:]) != 0; {
		offset := int64(order.Uint32(header[4:]))
		var count [2]byte
		if _, err := file.ReadAt(count[:], offset); err != nil {
			return nil, err
		}
		directory := make([]byte, entryBytes*int(order.Uint16(count[:]))+4)
		if _, err := file.ReadAt(directory, offset+2); err != nil {
			return nil, err
		} else if left -= int64(len(directory)); left < 0 || len(pages) == maxPages {
			return nil, errors.New("its pages have no end")
		}
		p, thumbnail := page{file: file, header: header}, false
		for entry := range slices.Chunk(directory[:len(directory)-4], entryBytes) {
			value := order.Uint32(entry[8:])
			if order.Uint16(entry[2:]) == typeShort {
				value = uint32(order.Uint16(entry[8:]))
			}
			switch order.Uint16(entry) {
			case tagSubfileType:
				thumbnail = value&1 != 0
			case tagCompression:
				p.compressed = value > uncompressed
			}
		}
		if !thumbnail {
			pages = append(pages, p)
		}
		copy(header[4:], directory[len(directory)-4:])
	}
	if len(pages) == 0 {
		return nil, errors.New("it holds no image")
	}
	return pages, nil
}

func explainTIFF(err error) error {
	if feature, ok := errors.AsType[tiff.UnsupportedError](err); ok {
		return fmt.Errorf("this TIFF file is not supported (%s); only unsigned grey levels of 8 or 16 bits are, so save the array as .npy", string(feature))
	}
	return explain("TIFF", err)
}

// ReadTIFF reads a TIFF file. Several pages make an array of rank 3.
func ReadTIFF(file *io.SectionReader) (Image, error) {
	pages, err := findPages(file)
	if err != nil {
		return Image{}, explainTIFF(err)
	}
	var im Image
	for i, p := range pages {
		config, err := tiff.DecodeConfig(io.NewSectionReader(p, 0, file.Size()))
		if err != nil {
			return im, explainTIFF(err)
		}
		shape, bits := []int{len(pages), config.Height, config.Width}, bitsOf(config.ColorModel)
		if i > 0 && (!slices.Equal(shape, im.Shape) || bits != im.Bits) {
			return im, fmt.Errorf("page %d of the TIFF file differs from the first in size or depth", i+1)
		}
		mostPixels := 8 * file.Size()
		if p.compressed {
			mostPixels *= 512 // above what LZW and Deflate reach on grey levels
		}
		if err := checkSize(dropSinglePage(shape), mostPixels); err != nil {
			return im, err
		}
		decoded, err := tiff.Decode(io.NewSectionReader(p, 0, file.Size()))
		if err != nil {
			return im, explainTIFF(err)
		} else if i == 0 {
			im = Image{array.New(shape, false), bits}
		}
		if err := copyLevels(im.Real[i*config.Height*config.Width:], decoded, bits); err != nil {
			return im, err
		}
	}
	im.Shape = dropSinglePage(im.Shape)
	return im, nil
}

func dropSinglePage(shape []int) []int {
	if shape[0] == 1 {
		return shape[1:]
	}
	return shape
}

// WriteTIFF writes an uncompressed image of rank 2 or 3, and returns how many pixels were out of range.
// The library's encoder cannot write more than one page.
func WriteTIFF(w io.Writer, im Image) (clipped int, err error) {
	be := binary.BigEndian
	pix, clipped := im.pixels()
	height, width := im.Shape[len(im.Shape)-2], im.Shape[len(im.Shape)-1]
	pageBytes := height * width * im.Bits / 8
	// The header, the resolution 1/1, the pixels of all pages, and then their directories.
	const resolutionOffset, pixelOffset = 8, 16
	directoryOffset := pixelOffset + len(pix) + len(pix)%2
	head := append(be.AppendUint32([]byte("MM\x00*"), uint32(directoryOffset)), 0, 0, 0, 1, 0, 0, 0, 1)
	tail := make([]byte, len(pix)%2)
	for start := 0; start < len(pix); start += pageBytes {
		entries := [][3]int{
			{tagWidth, typeLong, width}, {tagHeight, typeLong, height}, {tagBitsPerSample, typeShort, im.Bits},
			{tagCompression, typeShort, uncompressed}, {tagPhotometric, typeShort, blackIsZero},
			{tagStripOffsets, typeLong, pixelOffset + start}, {tagRowsPerStrip, typeLong, height}, {tagStripBytes, typeLong, pageBytes},
			{tagXResolution, typeRational, resolutionOffset}, {tagYResolution, typeRational, resolutionOffset}, {tagResolutionUnit, typeShort, 1},
		}
		tail = be.AppendUint16(tail, uint16(len(entries)))
		for _, e := range entries {
			value := uint32(e[2])
			if e[1] == typeShort {
				value <<= 16
			}
			tail = be.AppendUint32(be.AppendUint32(be.AppendUint16(be.AppendUint16(tail, uint16(e[0])), uint16(e[1])), 1), value)
		}
		next := pixelOffset + len(pix) + len(tail) + 4
		if start+pageBytes == len(pix) {
			next = 0
		}
		tail = be.AppendUint32(tail, uint32(next))
	}
	for _, part := range [][]byte{head, pix, tail} {
		if _, err := w.Write(part); err != nil {
			return clipped, err
		}
	}
	return clipped, nil
}

package raster

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"
	"slices"

	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// The library's own decoder knows only unsigned, interleaved samples of 8 or 16 bits, so just its decompressors are used.
const (
	uncompressed = 1
	group3       = 3
	group4       = 4
	lempelZiv    = 5
	deflate      = 8
	packBits     = 32773
	oldDeflate   = 32946
)

var compressions = []int{uncompressed, group3, group4, lempelZiv, deflate, packBits, oldDeflate}

// readPixels fills one frame from a page whose blocks lie shift bytes further on than it says.
func (f *tiffFile) readPixels(p *picture, frame int, g page, shift int64) error {
	planes, samples := g.planes()
	across, down := (g.width-1)/g.blockWidth+1, (g.height-1)/g.blockHeight+1
	if blocks := planes * across * down; g.offsets.count() < blocks || g.sizes.count() < blocks && g.sizes.count() > 0 {
		return errors.New("some of its strips or tiles are not listed")
	}
	stored, row := make([]byte, (g.blockWidth*samples*g.bits+7)/8), make([]float64, g.blockWidth*samples)
	buffer := bufio.NewReader(nil)
	for i := range planes * across * down {
		plane, top, left := i/(across*down), i/across%down*g.blockHeight, i%across*g.blockWidth
		rows := min(g.blockHeight, g.height-top)
		r, err := f.openBlock(buffer, g, i, shift, rows)
		if err != nil {
			return err
		}
		for y := top; y < top+rows; y++ {
			if _, err := io.ReadFull(r, stored); err != nil {
				return err
			} else if err := f.decodeRow(row, stored, g); err != nil {
				return err
			}
			f.placeRow(p, p.index(frame, y, left, plane), row[:min(g.blockWidth, g.width-left)*samples], g)
		}
		if _, err := r.Read(stored[:1]); errors.Is(err, zlib.ErrChecksum) {
			return err
		}
	}
	return nil
}

func (f *tiffFile) openBlock(buffer *bufio.Reader, g page, i int, shift int64, rows int) (io.Reader, error) {
	offset, size := int64(min(f.nth(g.offsets, i), uint64(f.Size()))), f.Size()
	if g.sizes.count() > 0 {
		size = int64(min(f.nth(g.sizes, i), uint64(size)))
	}
	if offset == 0 && size == 0 {
		return nil, errors.New("it is sparse: a strip or tile is left out")
	}
	var r io.Reader = io.NewSectionReader(f, offset+shift, size)
	if f.value(g.tags, tagFillOrder, 1) == 2 {
		r = bitReverser{r}
	}
	buffer.Reset(r)
	switch g.compression {
	case group3, group4:
		// In TIFF a run that CCITT calls white is of zeros, whichever colour those stand for.
		kind := map[int]ccitt.SubFormat{group3: ccitt.Group3, group4: ccitt.Group4}[g.compression]
		return ccitt.NewReader(buffer, ccitt.MSB, kind, g.blockWidth, rows, &ccitt.Options{Invert: true}), nil
	case lempelZiv:
		return lzw.NewReader(buffer, lzw.MSB, 8), nil
	case deflate, oldDeflate:
		return zlib.NewReader(buffer)
	case packBits:
		return &bitUnpacker{r: buffer}, nil
	}
	return buffer, nil
}

// decodeRow undoes the prediction in stored, and converts it.
func (f *tiffFile) decodeRow(row []float64, stored []byte, g page) error {
	if g.bits%8 != 0 {
		for i := range row {
			n := 0
			for bit := i * g.bits; bit < (i+1)*g.bits; bit++ {
				n = n<<1 | int(stored[bit/8]>>(7-bit%8)&1)
			}
			row[i] = float64(n)
		}
		return nil
	}
	_, samples := g.planes()
	e := array.Element{Class: g.class, Size: g.bits / 8, BigEndian: f.order == binary.BigEndian}
	switch step := samples * e.Size; g.predictor {
	case 2: // each sample is less the one to its left, as an integer
		for at := step; at < len(stored); at += e.Size {
			sum := f.number(stored[at:][:e.Size]) + f.number(stored[at-step:][:e.Size])
			appendBits(stored[at:at], e, sum)
		}
	case 3: // the samples' first bytes come first, and each byte is less the one to its left
		for at := samples; at < len(stored); at++ {
			stored[at] += stored[at-samples]
		}
		for at, b := range slices.Clone(stored) {
			stored[at%len(row)*e.Size+at/len(row)] = b
		}
		e.BigEndian = true
	}
	return e.Read(bytes.NewReader(stored), row)
}

// placeRow puts stored numbers into p from start on, as levels that rise from black.
func (f *tiffFile) placeRow(p *picture, start int, row []float64, g page) {
	dst, full := p.values[start:], math.Ldexp(1, g.bits)-1
	if g.photometric == palette && p.hasColour() {
		colours := g.tags[tagColourMap]
		for i, v := range row {
			for band := range rgb {
				dst[3*i+band] = float64(uint8(f.nth(colours, band<<g.bits+int(v)) >> 8))
			}
		}
		return
	}
	dst = dst[:copy(dst, row)]
	inverted, stretched := g.photometric == whiteIsZero && g.class == array.Uint, g.bits < 8 && g.photometric != palette
	for i := 0; i < len(dst) && (inverted || stretched); i++ {
		if inverted && p.bandOf(start+i) != codec.Alpha {
			dst[i] = full - dst[i]
		}
		if stretched {
			dst[i] = math.Round(dst[i] * 255 / full)
		}
	}
}

// A bitReverser reads bytes that are filled from their lowest bit.
type bitReverser struct{ r io.Reader }

func (r bitReverser) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

// A bitUnpacker reads PackBits: a count n, and then n+1 bytes, or if it is negative, one to repeat 1−n times.
type bitUnpacker struct {
	r       *bufio.Reader
	run     [128]byte
	pending []byte
}

func (u *bitUnpacker) Read(p []byte) (int, error) {
	for len(u.pending) == 0 {
		b, err := u.r.ReadByte()
		if n := int(int8(b)); err == nil && n >= 0 {
			u.pending = u.run[:n+1]
			_, err = io.ReadFull(u.r, u.pending)
		} else if err == nil && n != -128 {
			u.pending = u.run[:1-n]
			b, err = u.r.ReadByte()
			for i := range u.pending {
				u.pending[i] = b
			}
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, u.pending)
	u.pending = u.pending[n:]
	return n, nil
}

package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A PNG file is a signature and a series of chunks. The library decodes a single image, so each
// frame of an animation is handed to it as a file of its own.
const (
	pngSignature = "\x89PNG\r\n\x1a\n"
	maxPNGChunks = 1 << 20

	// The bits of the colour type.
	pngColour = 2
	pngAlpha  = 4

	// What becomes of a frame's region afterwards, and how the frame is laid on it.
	disposeToBackground = 1
	disposeToPrevious   = 2
	blendOver           = 1
)

type pngChunk struct {
	name string
	body []byte
}

type pngHeader struct {
	chunks []pngChunk // metadata
	plays  uint32
	delays [][]byte // of each frame; nil for a first image that is no part of the animation
}

type pngFrame struct {
	control []byte // the body of its fcTL chunk, if it has one
	data    []byte
}

// A pngFile is a file's chunks, sorted by what they are for.
type pngFile struct {
	pngHeader
	head   []byte     // the body of IHDR
	tables []pngChunk // the palette and the transparency
	frames []pngFrame
}

func appendChunk(b []byte, name string, body []byte) []byte {
	b = append(append(binary.BigEndian.AppendUint32(b, uint32(len(body))), name...), body...)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b[len(b)-len(body)-4:]))
}

func splitChunks(b []byte) (chunks []pngChunk, err error) {
	b, ok := bytes.CutPrefix(b, []byte(pngSignature))
	if !ok {
		return nil, errors.New("its signature is wrong")
	}
	for len(chunks) < maxPNGChunks {
		if len(b) < 12 || int64(binary.BigEndian.Uint32(b)) > int64(len(b)-12) {
			return nil, array.ErrCutOff
		}
		end := 8 + int(binary.BigEndian.Uint32(b))
		if crc32.ChecksumIEEE(b[4:end]) != binary.BigEndian.Uint32(b[end:]) {
			return nil, errors.New("a checksum is wrong")
		} else if string(b[4:8]) == "IEND" {
			return chunks, nil
		}
		chunks, b = append(chunks, pngChunk{string(b[4:8]), b[8:end]}), b[end+4:]
	}
	return nil, fmt.Errorf("it has more than the limit of %d chunks", maxPNGChunks)
}

func parsePNG(b []byte) (*pngFile, error) {
	chunks, err := splitChunks(b)
	if err != nil {
		return nil, err
	} else if len(chunks) == 0 || chunks[0].name != "IHDR" || len(chunks[0].body) != 13 {
		return nil, errors.New("it has no header")
	}
	f, stated, found := &pngFile{head: chunks[0].body, frames: make([]pngFrame, 1)}, uint32(0), uint32(0)
	for _, c := range chunks[1:] {
		switch last := &f.frames[len(f.frames)-1]; {
		case c.name == "PLTE" || c.name == "tRNS":
			f.tables = append(f.tables, c)
		case c.name == "acTL" && len(c.body) == 8:
			stated, f.plays = binary.BigEndian.Uint32(c.body), binary.BigEndian.Uint32(c.body[4:])
		case c.name == "fcTL" && len(c.body) == 26 && stated > 0:
			if found++; last.data == nil && last.control == nil {
				last.control = c.body
			} else {
				f.frames = append(f.frames, pngFrame{control: c.body})
			}
		case c.name == "IDAT":
			f.frames[0].data = append(f.frames[0].data, c.body...)
		case c.name == "fdAT" && len(c.body) >= 4 && len(f.frames) > 1:
			last.data = append(last.data, c.body[4:]...)
		case outlivesPixels(c.name):
			f.chunks = append(f.chunks, c)
		}
	}
	if found != stated {
		return nil, fmt.Errorf("it states %d frames, and has %d", stated, found)
	}
	return f, nil
}

// outlivesPixels reports whether a chunk still holds when the pixels change. A name that ends in
// lower case says so; the others here are of colour space, calibration and time.
func outlivesPixels(name string) bool {
	return name[0] >= 'a' && name[3] >= 'a' || slices.Contains([]string{"gAMA", "cHRM", "sRGB", "iCCP", "cICP", "mDCV", "sCAL", "pCAL", "sTER", "tIME"}, name)
}

func readPNG(in *codec.Input) (*picture, error) {
	b, err := readAll(in.File)
	if err != nil {
		return nil, err
	}
	f, err := parsePNG(b)
	if err != nil {
		return nil, damaged("PNG", err)
	}
	be, bits, colourType := binary.BigEndian, int64(f.head[8]), f.head[9]
	p := &picture{frames: len(f.frames), width: int(be.Uint32(f.head)), height: int(be.Uint32(f.head[4:])), bands: grey, sample: byteSample, png: f.pngHeader}
	if colourType&pngColour != 0 {
		p.bands = rgb
	}
	if colourType&pngAlpha != 0 || slices.ContainsFunc(f.tables, func(c pngChunk) bool { return c.name == "tRNS" }) {
		p.bands = append(slices.Clone(p.bands), codec.Alpha)
	}
	if bits == 16 {
		p.sample = wordSample
	}
	const deflateRatio = 1032
	mostPixels := in.File.Size() * deflateRatio * 8 / max(bits, 1)
	if p.frames > 1 { // of which each may store only what changes
		mostPixels = max(in.File.Size()*deflateRatio*8, array.TrustedValues) / int64(len(p.bands))
	}
	if err := p.checkSize(mostPixels); err != nil {
		return nil, err
	}
	for _, c := range f.chunks {
		if c.name == "eXIf" {
			p.orientation = exifOrientation(c.body)
		}
	}
	if err := f.compose(p); err != nil {
		return nil, damaged("PNG", err)
	}
	return p, nil
}

// compose makes each frame what a viewer shows at that time.
func (f *pngFile) compose(p *picture) error {
	var canvas []float64 // what the next frame is laid on; nil for nothing
	for i, frame := range f.frames {
		whole := image.Rect(0, 0, p.width, p.height)
		region, dispose, blend, delay := whole, byte(disposeToPrevious), byte(0), []byte(nil)
		if c := frame.control; c != nil {
			word := func(at int) int { return int(binary.BigEndian.Uint32(c[at:]) & (1<<30 - 1)) }
			region, delay, dispose, blend = image.Rect(0, 0, word(4), word(8)).Add(image.Pt(word(12), word(16))), c[20:24], c[24], c[25]
		}
		if region.Empty() || !region.In(whole) {
			return fmt.Errorf("frame %d lies outside the image", i+1)
		}
		decoded, err := f.decode(frame.data, region.Size())
		if err != nil {
			return err
		} else if i == 0 {
			p.allocate()
		}
		shown := p.values[p.index(i, 0, 0, 0):p.index(i+1, 0, 0, 0)]
		copy(shown, canvas)
		p.draw(i, region, decoded, blend == blendOver && p.hasAlpha() && canvas != nil)
		p.png.delays = append(p.png.delays, delay)
		if dispose == disposeToBackground {
			canvas = slices.Clone(shown)
			for y := region.Min.Y; y < region.Max.Y; y++ {
				clear(canvas[p.index(0, y, region.Min.X, 0):p.index(0, y, region.Max.X, 0)])
			}
		} else if dispose != disposeToPrevious {
			canvas = shown
		}
	}
	return nil
}

func (f *pngFile) decode(data []byte, size image.Point) (image.Image, error) {
	head := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(size.X)), uint32(size.Y)), f.head[8:]...)
	file := appendChunk([]byte(pngSignature), "IHDR", head)
	for _, c := range f.tables {
		file = appendChunk(file, c.name, c.body)
	}
	return png.Decode(bytes.NewReader(appendChunk(appendChunk(file, "IDAT", data), "IEND", nil)))
}

// draw puts src in a region of a frame, in place of what is there or over it.
func (p *picture) draw(frame int, region image.Rectangle, src image.Image, over bool) {
	n, full := len(p.bands), opaque(p.sample)
	for y := range region.Dy() {
		for x := range region.Dx() {
			pixel, c := p.values[p.index(frame, region.Min.Y+y, region.Min.X+x, 0):][:n], colourAt(src, x, y)
			if n == 2 {
				c[1] = c[3]
			}
			if alpha := c[3]; over && alpha == 0 {
				continue
			} else if over && alpha < full {
				under := pixel[n-1] * (1 - alpha/full)
				for b := range n - 1 {
					c[b] = float64(int((c[b]*alpha+pixel[b]*under)/(alpha+under) + 0.5))
				}
				c[n-1] = float64(int(alpha + under + 0.5))
			}
			copy(pixel, c[:])
		}
	}
}

// colourAt returns red, green, blue and alpha as stored. The RGBA method would multiply them by alpha.
func colourAt(src image.Image, x, y int) [4]float64 {
	var c color.Color
	switch src := src.(type) { // the commonest, without allocating
	case *image.Gray:
		return [4]float64{float64(src.GrayAt(x, y).Y), 3: 0xff}
	case *image.Gray16:
		return [4]float64{float64(src.Gray16At(x, y).Y), 3: 0xffff}
	case *image.RGBA:
		return floatsOf([4]uint8(src.Pix[src.PixOffset(x, y):]))
	case *image.NRGBA:
		return floatsOf([4]uint8(src.Pix[src.PixOffset(x, y):]))
	default:
		c = src.At(x, y)
	}
	switch c := c.(type) {
	case color.NRGBA:
		return floatsOf([4]uint8{c.R, c.G, c.B, c.A})
	case color.RGBA:
		return floatsOf([4]uint8{c.R, c.G, c.B, c.A})
	case color.NRGBA64:
		return floatsOf([4]uint16{c.R, c.G, c.B, c.A})
	}
	r, g, b, a := c.RGBA()
	return floatsOf([4]uint32{r, g, b, a})
}

func floatsOf[T uint8 | uint16 | uint32](c [4]T) [4]float64 {
	return [4]float64{float64(c[0]), float64(c[1]), float64(c[2]), float64(c[3])}
}

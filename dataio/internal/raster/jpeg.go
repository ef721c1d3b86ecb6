package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

const (
	jpegQuality = 95
	exifName    = "Exif\x00\x00"

	// Markers, each of which follows the byte 0xff.
	startOfScan = 0xda
	app0        = 0xe0
	app1        = 0xe1
	appAdobe    = 0xee
	app15       = 0xef
	comment     = 0xfe
)

func readJPEG(in *codec.Input) (*picture, error) {
	b, err := readAll(in.File)
	if err != nil {
		return nil, err
	}
	p := &picture{frames: 1, bands: rgb, sample: byteSample, segments: [][]byte{}}
	if feature := p.scanSegments(b[2:]); feature != "" {
		return nil, fmt.Errorf("%s JPEG is not supported; %s", feature, codec.FFmpegAdvice(in.Path, ".png"))
	}
	config, err := jpeg.DecodeConfig(bytes.NewReader(b))
	if err != nil {
		return nil, explainJPEG(err, in.Path)
	} else if p.width, p.height = config.Width, config.Height; config.ColorModel == color.GrayModel {
		p.bands = grey
	}
	const pixelsPerBit = 64
	if err := p.checkSize(8 * pixelsPerBit * in.File.Size()); err != nil {
		return nil, err
	}
	decoded, err := jpeg.Decode(bytes.NewReader(b))
	if err != nil {
		return nil, explainJPEG(err, in.Path)
	}
	p.allocate()
	if planes, ok := decoded.(*image.YCbCr); ok {
		p.drawYCbCr(planes)
	} else {
		p.draw(0, decoded.Bounds(), decoded, false)
	}
	return p, nil
}

func explainJPEG(err error, path string) error {
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return fmt.Errorf("this JPEG file is not supported (%s); %s", string(feature), codec.FFmpegAdvice(path, ".png"))
	}
	return damaged("JPEG", err)
}

// scanSegments keeps the metadata that precede the pixels, and names any feature that cannot be decoded.
func (p *picture) scanSegments(b []byte) (feature string) {
	for len(b) >= 4 && b[0] == 0xff && b[1] != startOfScan {
		marker, end := b[1], 2+int(binary.BigEndian.Uint16(b[2:]))
		if marker == 0xff { // padding
			b = b[1:]
			continue
		} else if end < 4 || end > len(b) {
			break
		}
		body := b[4:end]
		switch isFrame := marker&0xf0 == 0xc0 && !slices.Contains([]byte{0xc4, 0xc8, 0xcc}, marker) && len(body) >= 6; {
		case marker == 0xf7:
			return "lossless (LS)"
		case isFrame && marker&3 == 3:
			return "lossless"
		case isFrame && marker&8 != 0:
			return "arithmetic-coded"
		case isFrame && marker&4 != 0:
			return "hierarchical"
		case isFrame && body[0] != 8:
			return fmt.Sprintf("%d-bit", body[0])
		case isFrame && body[5] == 4:
			return "CMYK"
		case marker == appAdobe || codec.HasPrefix(body, "MPF\x00"): // these say how the pixels are coded, and where previews lie
		case app0 <= marker && marker <= app15 || marker == comment:
			p.segments = append(p.segments, slices.Clone(b[:end]))
			if exif, ok := bytes.CutPrefix(body, []byte(exifName)); ok {
				p.orientation = exifOrientation(exif)
			}
		}
		b = b[end:]
	}
	return ""
}

// drawYCbCr converts as JFIF says. Colour that is stored for blocks of pixels is interpolated
// between their centres, where the library would leave steps.
func (p *picture) drawYCbCr(src *image.YCbCr) {
	block := map[image.YCbCrSubsampleRatio]image.Point{
		image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
		image.YCbCrSubsampleRatio440: {1, 2}, image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
	}[src.SubsampleRatio]
	between := func(i, n, step int) (before, after int, share float64) {
		at := max((float64(i)+0.5)/float64(step)-0.5, 0)
		return int(at), min(int(at)+1, (n-1)/step), at - math.Floor(at)
	}
	for y := range p.height {
		top, bottom, down := between(y, p.height, block.Y)
		for x := range p.width {
			left, right, across := between(x, p.width, block.X)
			interpolate := func(plane []uint8) float64 {
				upper, lower := plane[top*src.CStride:], plane[bottom*src.CStride:]
				return (1-down)*((1-across)*float64(upper[left])+across*float64(upper[right])) +
					down*((1-across)*float64(lower[left])+across*float64(lower[right])) - 128
			}
			luma, cb, cr := float64(src.Y[y*src.YStride+x]), interpolate(src.Cb), interpolate(src.Cr)
			for band, v := range [...]float64{luma + 1.402*cr, luma - 0.344136*cb - 0.714136*cr, luma + 1.772*cb} {
				p.values[p.index(0, y, x, band)] = min(max(math.Round(v), 0), 255)
			}
		}
	}
}

func adaptToJPEG(p *picture, depth codec.Depth) ([]string, error) {
	switch {
	case p.frames > 1 || p.hasAlpha():
		return nil, errors.New("a JPEG image has one frame and no transparency; use .tif or .npy")
	case max(p.width, p.height) > math.MaxUint16:
		return nil, fmt.Errorf("a JPEG image is at most %d pixels wide and high; use .png", math.MaxUint16)
	case depth.Bits > 8 || depth.Bits == 0 && p.sample.Class != array.Float && p.sample != byteSample:
		return nil, errors.New("a JPEG image has only 8 bits; use .png or .tif")
	}
	p.sample = byteSample
	return []string{"JPEG is lossy, and compressing the result changed it a little; .png output does not"}, p.checkPlainBands("JPEG")
}

func writeJPEG(w io.Writer, p *picture) error {
	bounds := image.Rect(0, 0, p.width, p.height)
	pix, stride := make([]byte, 0, len(p.values)), p.width
	for y := range p.height {
		for x := range p.width {
			for band := range p.bands {
				pix = append(pix, byte(p.values[p.index(0, y, x, band)]))
			}
			if p.hasColour() {
				pix = append(pix, 0xff)
			}
		}
	}
	var pixels image.Image = &image.Gray{Pix: pix, Stride: stride, Rect: bounds}
	if p.hasColour() {
		pixels = &image.RGBA{Pix: pix, Stride: 4 * stride, Rect: bounds}
	}
	var encoded bytes.Buffer
	if err := jpeg.Encode(&encoded, pixels, &jpeg.Options{Quality: jpegQuality}); err != nil {
		return err
	}
	segments := slices.DeleteFunc(slices.Clone(p.segments), func(s []byte) bool { return p.recast && codec.HasPrefix(s[4:], "ICC_PROFILE") })
	if p.segments == nil {
		segments = [][]byte{segment(app0, "JFIF\x00\x01\x02\x00\x00\x01\x00\x01\x00\x00")}
		if p.orientation > 1 {
			segments = append(segments, segment(app1, exifName+string(exifOf(p.orientation))))
		}
	}
	_, err := w.Write(slices.Concat(encoded.Next(2), slices.Concat(segments...), encoded.Bytes()))
	return err
}

func segment(marker byte, body string) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(2+len(body))), body...)
}

// Package gray reads and writes grey PNG and TIFF images of 8 and 16 bits.
// Values are the grey levels themselves: 0 to 255, or 0 to 65535.
package gray

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// An Image is rows × columns, or pages × rows × columns for a TIFF stack.
type Image struct {
	array.Array
	Bits int // 8 or 16
}

// ErrColor is returned for an image with colours or transparency.
var ErrColor = errors.New("the image has colours or transparency, and only grey images are supported")

// ReadPNG reads a PNG file. One in a colour format is taken if all its pixels are grey.
func ReadPNG(file *io.SectionReader) (Image, error) {
	config, err := png.DecodeConfig(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return Image{}, explain("PNG", err)
	}
	var bits [1]byte
	const bitDepthOffset, deflateRatio = 24, 1032
	if _, err := file.ReadAt(bits[:], bitDepthOffset); err != nil {
		return Image{}, explain("PNG", err)
	}
	shape := []int{config.Height, config.Width}
	if err := checkSize(shape, file.Size()*deflateRatio*8/int64(bits[0])); err != nil {
		return Image{}, err
	}
	decoded, err := png.Decode(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return Image{}, explain("PNG", err)
	}
	im := Image{array.New(shape, false), bitsOf(config.ColorModel)}
	return im, copyLevels(im.Real, decoded, im.Bits)
}

// checkSize refuses a shape past the limit, or with more pixels than the file could hold.
func checkSize(shape []int, mostPixels int64) error {
	n, err := array.Count(shape, false, array.MaxDecompressed)
	if err == nil && int64(n) > mostPixels {
		return fmt.Errorf("%w: it is too short for the %s pixels that its header states", array.ErrCutOff, array.FormatShape(shape))
	}
	return err
}

func explain(format string, err error) error {
	if array.CutOff(err) == array.ErrCutOff {
		return array.ErrCutOff
	}
	return fmt.Errorf("the %s file is cut off or damaged (%w)", format, err)
}

func bitsOf(model color.Model) int {
	if _, ok := model.(color.Palette); !ok && (model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model) {
		return 16
	}
	return 8
}

func copyLevels(dst []float64, src image.Image, bits int) error {
	width := src.Bounds().Dx()
	for y := range src.Bounds().Dy() {
		row := dst[y*width:][:width]
		switch src := src.(type) {
		case *image.Gray:
			for x := range row {
				row[x] = float64(src.Pix[y*src.Stride+x])
			}
		case *image.Gray16:
			for x := range row {
				row[x] = float64(src.Gray16At(x, y).Y)
			}
		default:
			for x := range row {
				r, g, b, alpha := src.At(x, y).RGBA()
				if r != g || r != b || alpha != math.MaxUint16 {
					return ErrColor
				}
				row[x] = float64(r >> (16 - bits))
			}
		}
	}
	return nil
}

// pixels rounds the values to big-endian grey levels, and counts those that were out of range.
func (im Image) pixels() (pix []byte, clipped int) {
	pix = make([]byte, 0, len(im.Real)*im.Bits/8)
	white := float64(int(1)<<im.Bits - 1)
	for _, v := range im.Real {
		if v = math.RoundToEven(v); v < 0 || v > white {
			v = min(max(v, 0), white)
			clipped++
		}
		if im.Bits == 16 {
			pix = append(pix, byte(uint16(v)>>8))
		}
		pix = append(pix, byte(uint16(v)))
	}
	return pix, clipped
}

// WritePNG writes an image of rank 2, and returns how many pixels were out of range.
func WritePNG(w io.Writer, im Image) (clipped int, err error) {
	pix, clipped := im.pixels()
	bounds := image.Rect(0, 0, im.Shape[1], im.Shape[0])
	if im.Bits == 16 {
		return clipped, png.Encode(w, &image.Gray16{Pix: pix, Stride: 2 * bounds.Dx(), Rect: bounds})
	}
	return clipped, png.Encode(w, &image.Gray{Pix: pix, Stride: bounds.Dx(), Rect: bounds})
}

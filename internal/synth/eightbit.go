package synth

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
)

// EightBit rounds x to whole numbers, and clips it at 0 and 255.
func EightBit(x []float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = max(0, min(math.Round(v), 255))
	}
	return y
}

// ThroughJPEG returns a grey picture as a JPEG file of that quality holds it.
func ThroughJPEG(x []float64, columns, quality int) []float64 {
	picture, y := image.NewGray(image.Rect(0, 0, columns, len(x)/columns)), EightBit(x)
	for i, v := range y {
		picture.Pix[i] = byte(v)
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}); err != nil {
		panic(err) // memory does not fail
	}
	decoded, err := jpeg.Decode(&file)
	if err != nil {
		panic(err)
	}
	for i := range y {
		y[i] = float64(decoded.(*image.Gray).GrayAt(i%columns, i/columns).Y)
	}
	return y
}

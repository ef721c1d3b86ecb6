package main

import (
	"strings"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
)

// frameOrShape is the frame of a series, or else that of an array.
type frameOrShape struct {
	frame
	shape ogs.Shape
}

// parseFrameOrShape reads 512, 32ms or 32x32.
func parseFrameOrShape(text string) (f frameOrShape, err error) {
	sides := strings.Split(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if len(sides) == 1 {
		f.frame, err = parseFrame(text)
		return f, err
	}
	if f.shape, err = listOf(wholeNumber(1, stft.MaxBlock))(strings.Join(sides, ",")); err != nil {
		return f, err
	}
	return f, (&tune.Settings{FrameShapes: []ogs.Shape{f.shape}}).Validate()
}

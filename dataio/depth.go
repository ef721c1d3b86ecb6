package dataio

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/flac"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// A depth is how the user asked for samples to be stored. The zero value keeps the input's way.
type depth struct {
	encoding wav.Encoding
	bits     int
}

func parseDepth(s string) (depth, error) {
	d, ok := map[string]depth{
		"": {}, "auto": {}, "8": {wav.PCM, 8}, "16": {wav.PCM, 16}, "24": {wav.PCM, 24}, "32": {wav.PCM, 32},
		"float": {wav.Float, 32}, "float32": {wav.Float, 32}, "float64": {wav.Float, 64},
	}[strings.ToLower(s)]
	if !ok {
		return d, fmt.Errorf("--depth must be 8, 16, 24, 32, float32 or float64, not %q", s)
	}
	return d, nil
}

// check reports why a format cannot store this depth, if so.
func (d depth) check(format Format) error {
	switch {
	case format == FLAC && d.bits > flac.MaxBits:
		return errors.New("for FLAC, --depth must be 8, 16 or 24")
	case (format == PNG || format == TIFF) && d.bits > 16:
		return errors.New("for an image, --depth must be 8 or 16")
	}
	return nil
}

// Step returns the spacing of the values that the output can hold, in the data's units.
// It is 0 for floating point, and the finest spacing for μ-law and A-law.
func (o *Output) Step() float64 {
	if o.format == PNG || o.format == TIFF {
		return 1
	} else if o.format != WAV && o.format != FLAC {
		return 0
	}
	f, _ := o.audioFormat() // NewOutput has checked it
	bits := f.Bits
	switch {
	case o.format == FLAC:
		bits = flac.Depth(f)
	case f.Encoding == wav.Float:
		return 0
	case f.Encoding == wav.MuLaw:
		bits = 13
	case f.Encoding == wav.ALaw:
		bits = 12
	}
	return math.Ldexp(1, 1-bits)
}

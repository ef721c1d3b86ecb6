// Package jcamp reads and rewrites JCAMP-DX, the text format in which spectrometers exchange their
// spectra (McDonald and Wilks, Applied Spectroscopy 42, 1988; NTUPLES: Davies and Lampen, 47, 1993).
package jcamp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// The limits that docs/instruments.md states. A few bytes can ask for any number of repeats.
const (
	maxSpectra     = 1 << 14
	freePoints     = 1 << 21
	pointsEachByte = 16
)

// Codec is the JCAMP-DX format.
type Codec struct{}

var opening = codec.LazyRegexp(`(?i)\A(\x{feff})?(\s|\$\$.*)*##(TITLE\s*=|JCAMP[ _-]?DX\s*=)`)

// Recognize leaves to package text the plain tables that only borrow the header, as RRUFF's do.
func (Codec) Recognize(in *codec.Input) codec.Match {
	if !opening().Match(in.Head) {
		return codec.NoMatch
	}
	head := labelMarks.Replace(strings.ToUpper(string(in.Head)))
	return codec.Certain.If(strings.Contains(head, "##JCAMP") || strings.Contains(head, "##XYDATA=") || strings.Contains(head, "##XYPOINTS="))
}

func (Codec) Read(ctx context.Context, in *codec.Input) (c codec.Contents, err error) {
	content, err := trace.ReadAll(in.File)
	if err != nil {
		return c, err
	}
	f := &file{text: string(content)}
	if err := f.findSpectra(); err != nil {
		return c, err
	}
	limit, rows, points := max(freePoints, pointsEachByte*len(f.text)), 0, 0
	for _, s := range f.spectra {
		if err := errors.Join(ctx.Err(), s.decode(f, limit-points)); err != nil {
			return c, err
		}
		rows, points = max(rows, len(s.stored)), points+len(s.stored)
	}
	if rows > limit/len(f.spectra) {
		return c, errTooManyPoints
	} else if c.Values, err = trace.NewMatrix(float64(rows), len(f.spectra), float64(points)); err != nil {
		return c, err
	}
	step := math.Inf(1)
	for column, s := range f.spectra {
		for i, v := range s.stored {
			*trace.At(c.Values, i, column) = v * s.factor
		}
		step = min(step, s.step())
		c.Names = append(c.Names, s.name)
	}
	c.Kind, c.HasTimebase, c.Rate, c.Header = codec.Table, true, f.spectra[0].rate(), trace.Step(step)
	c.Replace = f.rewrite
	if f.peakTables > 0 {
		c.Notes = append(c.Notes, "tables of peaks are copied as they are")
	}
	if f.isComplex() && in.Columns == nil {
		f.makeComplex(&c)
	}
	return c, nil
}

var errTooManyPoints = fmt.Errorf("the spectra have more points than the limit of %d, or %d for each byte of the file", freePoints, pointsEachByte)

// isComplex reports whether the file holds the real and the imaginary part of one signal, as in NMR.
func (f *file) isComplex() bool {
	s := f.spectra
	return len(s) == 2 && s[0].symbol == "R" && s[1].symbol == "I" && len(s[0].stored) == len(s[1].stored) &&
		!slices.ContainsFunc(s[0].stored, math.IsNaN) && !slices.ContainsFunc(s[1].stored, math.IsNaN)
}

func (f *file) makeComplex(c *codec.Contents) {
	pairs := c.Values
	c.Values, c.Names = array.New(pairs.Shape[:1], true), []string{"spectrum"}
	copy(c.Values.Floats(), pairs.Real)
	c.Notes = append(c.Notes, "the real and imaginary parts are taken as one complex signal; --column 1,2 takes them apart")
	c.Replace = func(w io.Writer, a array.Array) ([]string, error) {
		return f.rewrite(w, array.Array{Shape: pairs.Shape, Real: a.Floats()})
	}
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, "JCAMP-DX") }

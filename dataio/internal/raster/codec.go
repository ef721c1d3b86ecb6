package raster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// A Codec is an image format.
type Codec struct {
	name  string
	magic []string
	read  func(*codec.Input) (*picture, error)
	// adapt changes how a picture is to be stored to a way that the format has, or says why there is none.
	adapt func(p *picture, depth codec.Depth) (warnings []string, err error)
	write func(io.Writer, *picture) error
}

// The image formats.
var (
	PNG  = Codec{"PNG", []string{"\x89PNG"}, readPNG, adaptToPNG, writePNG}
	TIFF = Codec{"TIFF", []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, readTIFF, adaptToTIFF, writeTIFF}
	JPEG = Codec{"JPEG", []string{"\xff\xd8\xff"}, readJPEG, adaptToJPEG, writeJPEG}
)

func (c Codec) Recognize(in *codec.Input) codec.Match {
	return codec.Certain.If(codec.HasPrefix(in.Head, c.magic...))
}

func (c Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	p, err := c.read(in)
	if err != nil {
		return codec.Contents{}, err
	}
	p.dropIdleBands()
	shape, bandAxis := p.shape()
	contents := codec.Contents{Kind: codec.Image, Values: array.Array{Shape: shape, Real: p.values}, Header: p}
	if len(p.bands) > 1 {
		contents.Bands = codec.Bands{Kinds: p.bands, Axis: bandAxis}
	}
	if p.frames > 1 && p.tiff.pages != nil {
		contents.Stacks = p.tiff.pages[0].description().stacks(p.frames, max(1, p.tiff.samples))
	}
	return contents, nil
}

func (c Codec) Plan(t codec.Target) (codec.Plan, error) {
	p, err := c.model(t)
	if err != nil {
		return codec.Plan{}, err
	}
	before := p.sample
	warnings, err := c.adapt(&p, t.Depth)
	if err != nil {
		return codec.Plan{}, err
	}
	if c.name == "TIFF" {
		p.tiff.inputName, p.tiff.outputName = filepath.Base(t.InputPath), filepath.Base(t.Path)
		warnings = append(warnings, p.descriptionWarnings()...)
	}
	plan := codec.Plan{KeepsGaps: p.sample.Class == array.Float || c.name == "TIFF" && p.tiff.noData != nil}
	if p.sample.Class != array.Float {
		if plan.Step = 1; before.Class == array.Float {
			warnings = append(warnings, "the values were rounded to whole levels, without scaling; .npy output keeps them")
		}
	}
	plan.Whole = func(w io.Writer, a array.Array) ([]string, error) {
		p, warnings := p, slices.Clone(warnings)
		if p.values = a.Real; p.hasAlpha() && opaque(before) != opaque(p.sample) {
			p.scaleAlpha(opaque(p.sample) / opaque(before))
		}
		if clipped := p.quantize(); clipped > 0 {
			one, many := "pixel was", "pixels were"
			if len(p.bands) > 1 {
				one, many = "value was", "values were"
			}
			least, most := rangeOf(p.sample)
			warnings = append(warnings, fmt.Sprintf("%s clipped to the range %.10g to %.10g; .npy output keeps every value", codec.CountOf(clipped, one, many), least, most))
		}
		return warnings, c.write(w, &p)
	}
	return plan, nil
}

// model describes the target as a picture: the input if that is one, or else a new one.
func (c Codec) model(t codec.Target) (picture, error) {
	if input, ok := t.Header.(*picture); ok {
		if shape, _ := input.shape(); slices.Equal(shape, t.Shape) {
			return *input, nil
		}
	}
	shape := t.MatrixShape()
	p := picture{frames: 1, bands: grey, values: t.Values.Real, sample: sampleFor(t.Values.Real)}
	switch rank := len(shape); {
	case t.Values.IsComplex():
		return p, errors.New("an image cannot hold complex values; use .npy or .mat")
	case rank == 3 && c.name == "TIFF":
		p.frames, shape = shape[0], shape[1:]
	case rank == 3 && shape[2] == len(rgb):
		p.bands = rgb
	case rank != 2 || t.Kind == codec.Audio:
		return p, fmt.Errorf("a %s image cannot hold this %s of shape %s; use .npy or .mat", c.name, t.Kind, array.FormatShape(t.Shape))
	}
	p.height, p.width = shape[0], shape[1]
	_, err := array.Count(t.Shape, false, array.MaxDecompressed)
	return p, err
}

// sampleFor returns the smallest of the usual samples that suits the values.
func sampleFor(values []float64) array.Element {
	for _, e := range []array.Element{byteSample, wordSample} {
		_, most := rangeOf(e)
		if !slices.ContainsFunc(values, func(v float64) bool { return v < 0 || v > most || v != math.Trunc(v) }) {
			return e
		}
	}
	return array.Element{Class: array.Float, Size: 4}
}

func opaque(e array.Element) float64 {
	if e.Class == array.Float {
		return 1
	}
	_, most := rangeOf(e)
	return most
}

// scaleAlpha keeps the opacity at another depth. Unlike a level, it means nothing but as a share of full scale.
func (p *picture) scaleAlpha(factor float64) {
	p.values = heap.Clone(p.values)
	for i := range p.values {
		if p.bandOf(i) == codec.Alpha {
			p.values[i] *= factor
		}
	}
}

// checkPlainBands requires grey or colour, perhaps with an alpha that stands apart from them.
func (p *picture) checkPlainBands(format string) error {
	bands := p.bands
	if bands[len(bands)-1] == codec.Alpha {
		bands = bands[:len(bands)-1]
	}
	if !slices.Equal(bands, grey) && !slices.Equal(bands, rgb) {
		return fmt.Errorf("a %s image cannot hold these %d bands; use .tif or .npy", format, len(p.bands))
	} else if p.tiff.premultiplied {
		return fmt.Errorf("a %s image cannot hold premultiplied alpha; use .tif or .npy", format)
	}
	return nil
}

// readAll returns the bytes of a file that is parsed in memory.
func readAll(file *io.SectionReader) ([]byte, error) {
	if file.Size() > math.MaxInt32 {
		return nil, errors.New("the file is past the limit of 2 GiB for a PNG or JPEG image")
	}
	b := heap.Make[byte](int(file.Size()))
	_, err := file.ReadAt(b, 0)
	return b, array.CutOff(err)
}

package dataio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/internal/atomicfile"
)

// An Output is a checked plan to write a result as some input was stored.
type Output struct {
	path   string
	format Format
	like   *Data
	stdout io.Writer
}

// NewOutput checks that data shaped as like can be written to path, and creates
// nothing yet. The extension gives the format; without one, it is like's own.
// The path "-" stands for stdout, where nil means os.Stdout.
func NewOutput(path string, like *Data, stdout io.Writer) (*Output, error) {
	if err := CheckOutputName(path); err != nil {
		return nil, err
	}
	o := &Output{path: path, format: formatOfExtension[extension(path)], like: like, stdout: stdout}
	if o.format == "" {
		o.format = like.Format
	}
	if stdout == nil {
		o.stdout = os.Stdout
	}
	if err := o.check(); err != nil {
		return nil, o.wrap(err)
	}
	if path != "-" {
		if err := atomicfile.Check(path); err != nil {
			return nil, err
		}
	}
	return o, nil
}

func (o *Output) check() error {
	d := o.like
	if o.isInput() && o.path == "-" {
		return errors.New("it is the input")
	} else if o.isInput() && !d.overwrite {
		return errors.New("it is the input; choose another name, or overwrite it with --force")
	} else if err := d.depth.check(o.format); err != nil {
		return err
	}
	rank, shape := len(matrixShape(d.Shape)), array.FormatShape(d.Shape)
	switch o.format {
	case WAV, FLAC:
		_, err := o.audioFormat()
		return err
	case Text:
		if rank > 2 {
			return fmt.Errorf("text holds rows and columns, and the array's shape is %s; use .npy or .mat", shape)
		}
	case PNG, TIFF:
		if d.IsComplex() {
			return errors.New("an image cannot hold complex values; use .npy or .mat")
		} else if d.Kind == Audio || rank != 2 && (rank != 3 || o.format != TIFF) {
			return fmt.Errorf("a %s image cannot hold this %s of shape %s; use .npy or .mat", o.format, d.Kind, shape)
		}
		_, err := array.Count(d.Shape, false, array.MaxDecompressed)
		return err
	case MAT:
		if _, err := array.Count(d.Shape, d.IsComplex(), mat.MaxWrittenValues); err != nil {
			return errors.New("a variable in a MAT-file must take less than 2 GiB; use .npy")
		}
	case NPZ:
		_, err := array.Count(d.Shape, d.IsComplex(), array.MaxValues)
		return err
	}
	return nil
}

func (o *Output) isInput() bool {
	if o.like.source == nil || o.like.source.info == nil {
		return false
	}
	info, err := os.Stat(o.path)
	if o.path == "-" {
		f, ok := o.stdout.(*os.File)
		if !ok {
			return false
		}
		info, err = f.Stat()
	}
	return err == nil && os.SameFile(info, o.like.source.info)
}

func (o *Output) wrap(err error) error {
	name := o.path
	if name == "-" {
		name = "to standard output"
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

func (o *Output) size() int { return array.Product(o.like.Shape) }

// Write writes a, all or nothing. It takes the shape from the input, so a needs only its size.
// The warnings say what the format could not hold.
func (o *Output) Write(ctx context.Context, a Array) (warnings []string, err error) {
	if a.Size() != o.size() || a.IsComplex() != o.like.IsComplex() {
		return nil, o.wrap(fmt.Errorf("the result (%s) does not match the input (%s)", array.FormatShape(a.Shape), array.FormatShape(o.like.Shape)))
	}
	a.Shape = o.like.Shape
	if err := a.CheckFinite(); err != nil {
		return nil, o.wrap(fmt.Errorf("in the result, %w", err))
	}
	s, err := o.Stream(ctx)
	if err != nil {
		return nil, err
	}
	defer s.Abort()
	if whole, ok := s.encoder.(*wholeEncoder); ok {
		whole.array = a // spares a copy
	} else if err := s.encoder.write(a.Floats()); err != nil {
		return nil, err
	}
	return s.finish()
}

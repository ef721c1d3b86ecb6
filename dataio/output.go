package dataio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/missing"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/heap"
)

// An Output is a checked plan to write a result as some input was stored.
type Output struct {
	path   string
	plan   codec.Plan
	like   *Data
	stdout io.Writer
	fills  missing.Fills // the input's codes, which are written for what is still missing
}

// NewOutput checks that data shaped as like can be written to path, and creates
// nothing yet. The extension gives the format; without one, or with like's own, it is like's.
// The path "-" stands for stdout, where nil means os.Stdout.
func NewOutput(path string, like *Data, stdout io.Writer) (*Output, error) {
	if err := CheckOutputFor(path, like.Path); err != nil {
		return nil, err
	}
	o := &Output{path: path, like: like, stdout: stdout}
	if stdout == nil {
		o.stdout = os.Stdout
	}
	if err := o.makePlan(); err != nil {
		return nil, o.wrap(err)
	} else if err := o.checkRoom(); err != nil {
		return nil, o.wrap(err)
	}
	if path != "-" {
		if err := atomicfile.Check(path); err != nil {
			return nil, err
		}
	}
	return o, nil
}

func (o *Output) makePlan() (err error) {
	d := o.like
	if o.isInput() && o.path == "-" {
		return errors.New("it is the input")
	} else if o.isInput() && !d.overwrite {
		return errors.New("it is the input; choose another name, or overwrite it with --force")
	}
	name := o.path
	if keepsFormat(name, d.Path) {
		name = ""
	}
	format, ok := formatOfName(name, d.Format)
	if readOnly, isReadOnly := format.codec.(codec.ReadOnly); isReadOnly && codec.Extension(o.path) != "" {
		return fmt.Errorf("%s can be read but not written; use another extension, such as %s", format.name, readOnly.WrittenAs())
	}
	if !ok {
		return fmt.Errorf("there is no format %q", d.Format)
	}
	t := codec.Target{Contents: d.contents, Path: o.path, InputPath: d.Path, Depth: d.depth, Verbatim: d.verbatim}
	t.Kind, t.Shape, t.Rate, t.Names, t.Var = d.Kind, d.Shape, d.Rate, d.Names, d.Var // the caller may have set these
	if format.name != d.Format {
		t.Replace = nil
	} else if format.name != Text && d.depth == (codec.Depth{}) { // text keeps the spelling of any gap
		o.fills = d.fills
	}
	o.plan, err = format.codec.Plan(t)
	return err
}

// Step returns the spacing of the values that the output can hold, in the data's units.
// It is 0 for floating point, and the finest spacing for μ-law and A-law.
func (o *Output) Step() float64 { return o.plan.Step }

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
	defer heap.Catch(&err)
	if a.Size() != o.size() || a.IsComplex() != o.like.IsComplex() {
		return nil, o.wrap(fmt.Errorf("the result (%s) does not match the input (%s)", array.FormatShape(a.Shape), array.FormatShape(o.like.Shape)))
	}
	a.Shape, a.Real = o.like.Shape, o.fills.Restore(a.Real, 0, 1)
	if err := array.Refuse(a, o.firstUnwritable(a.Floats())); err != nil {
		return nil, o.wrap(fmt.Errorf("in the result, %w", err))
	}
	s, err := o.Stream(ctx)
	if err != nil {
		return nil, err
	}
	defer s.Abort()
	if whole, ok := s.encoder.(*wholeEncoder); ok {
		whole.array = a // spares a copy
	} else if err := s.encoder.Write(a.Floats()); err != nil {
		return nil, err
	}
	return s.finish()
}

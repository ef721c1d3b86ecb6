package dataio

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
	"github.com/ogstune/ogstune/internal/heap"
)

// Options settle what a file leaves open. The zero value detects everything.
// Messages name each field by the flag in its comment.
type Options struct {
	Columns    []string // --column: names, or numbers from 1; an entry may be a list with commas
	Var        string   // --var: a variable in a .mat or .npz file, such as bearing.gs
	Delimiter  string   // --delimiter: auto, comma, semicolon, tab, space or one character
	Decimal    string   // --decimal: auto, point or comma
	Encoding   string   // --encoding: auto, or a name such as windows-1252
	Header     string   // --header: auto, yes or no
	Footer     string   // --footer: auto, yes or no
	TimeColumn string   // --time-column: auto, none, a name or a number
	// Errors (--errors) gives each sample's standard error: columns by name or number, a file of the data's
	// shape, a folder of such files, or none. By default a column is found by its heading. See [Signal.Errors].
	Errors   string
	SkipRows int       // --skip-rows: lines to pass over at the top of a text file
	Rate     float64   // --rate: in Hz, in place of the file's own
	Stdin    io.Reader // what "-" reads; nil means os.Stdin

	// These apply to an Output modelled on the data.
	Depth     string // --depth of audio or an image: 8, 16, 24, 32, float32 or float64
	Overwrite bool   // --force: the output may be the input file

	holdsErrors bool // so it may hold infinities
}

// Validate finds the values that are wrong whatever the file.
func (o Options) Validate() error {
	if o.Rate < 0 || math.IsNaN(o.Rate) || math.IsInf(o.Rate, 0) {
		return fmt.Errorf("--rate must be a positive number of hertz, not %v", o.Rate)
	}
	if _, err := parseDepth(o.Depth); err != nil {
		return err
	}
	return text.Validate(o.table())
}

func (o Options) table() codec.TableOptions {
	return codec.TableOptions{
		Columns: o.Columns, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding,
		Header: o.Header, Footer: o.Footer, TimeColumn: o.TimeColumn, SkipRows: o.SkipRows,
		Errors: o.errorColumns(), HoldsErrors: o.holdsErrors,
	}
}

func parseDepth(s string) (codec.Depth, error) {
	d, ok := map[string]codec.Depth{
		"": {}, "auto": {}, "8": {Bits: 8}, "16": {Bits: 16}, "24": {Bits: 24}, "32": {Bits: 32},
		"float": {Bits: 32, Float: true}, "float32": {Bits: 32, Float: true}, "float64": {Bits: 64, Float: true},
	}[strings.ToLower(s)]
	if !ok {
		return d, fmt.Errorf("--depth must be 8, 16, 24, 32, float32 or float64, not %q", s)
	}
	return d, nil
}

// Open reads the file at path, or standard input for "-". Audio stays on disk
// until it is asked for. A missing sample is NaN, whether the file has that or a code such as 9.9e37.
// Data that are empty or hold an infinity are refused.
func Open(ctx context.Context, path string, o Options) (*Data, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	d := &Data{Path: path, overwrite: o.Overwrite}
	d.depth, _ = parseDepth(o.Depth)
	if err := d.open(ctx, o); err != nil {
		d.Close()
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, d.wrap(err)
	}
	if o.Rate > 0 {
		d.Rate = o.Rate
	}
	return d, nil
}

// Read returns all the values in the file at path.
func Read(ctx context.Context, path string, o Options) (Array, error) {
	d, err := Open(ctx, path, o)
	if err != nil {
		return Array{}, err
	}
	defer d.Close()
	return d.Load()
}

// headBytes is how much of a file its format is recognised by.
const headBytes = 1024

func (d *Data) open(ctx context.Context, o Options) (err error) {
	defer heap.Catch(&err)
	if d.source, err = openSource(ctx, d.Path, o.Stdin); err != nil {
		return err
	}
	d.closers = append(d.closers, d.source)
	head := make([]byte, min(headBytes, d.source.Size()))
	if _, err := io.ReadFull(d.source, head); err != nil {
		return err
	}
	// Reading stops with ctx while the file is being opened, and not after that.
	reader := &contextReaderAt{ctx, d.source}
	defer func() { reader.ctx = context.WithoutCancel(ctx) }()
	in := &codec.Input{
		Path: d.Path, File: io.NewSectionReader(reader, 0, d.source.Size()), Head: head, Var: o.Var, TableOptions: o.table(),
		NewSpool: func() *codec.Spool {
			s := new(codec.Spool)
			d.closers = append(d.closers, s)
			return s
		},
	}
	format, err := detect(in)
	if err != nil {
		return err
	}
	c, err := format.codec.Read(ctx, in)
	if err != nil {
		return err
	}
	if err := declareErrors(&c, o); err != nil {
		return err
	}
	switch {
	case c.Picked, o.holdsErrors:
	case len(o.Columns) > 0:
		err = pickColumns(&c, o.Columns)
	default:
		err = array.RefuseInfinity(c.Values)
	}
	d.markFills(&c)
	if err != nil && c.Var != "" {
		return fmt.Errorf("%s: %w", codec.Printable(c.Var), err)
	}
	if c.Shape == nil {
		c.Shape = c.Values.Shape
	}
	if o.Var != "" && c.Var == "" {
		d.Notes = []string{fmt.Sprintf("--var has no effect on a %s file", format.name)}
	}
	d.Format, d.contents = format.name, c
	d.Kind, d.Shape, d.Rate, d.Names, d.Var, d.Notes = c.Kind, c.Shape, c.Rate, c.Names, c.Var, append(d.Notes, c.Notes...)
	return err
}

// pickColumns makes a table of some columns of a matrix.
func pickColumns(c *codec.Contents, columns []string) error {
	a := c.Values
	if len(a.Shape) == 1 {
		a.Shape = []int{a.Size(), 1}
	} else if len(a.Shape) != 2 {
		return fmt.Errorf("--column needs rows and columns, and the array's shape is %s", array.FormatShape(a.Shape))
	}
	picked, err := codec.PickColumns(columns, a.Shape[1], c.Names, "column")
	if err != nil {
		return err
	}
	all := a.Split(1)
	parts, names := make([]Array, len(picked)), make([]string, len(picked))
	for i, column := range picked {
		if err := array.RefuseInfinity(all[column]); err != nil {
			return fmt.Errorf("column %d, %w", column+1, err)
		}
		if parts[i], names[i] = all[column], fmt.Sprintf("column %d", column+1); c.Names != nil {
			names[i] = c.Names[column]
		}
	}
	if replace, shape := c.Replace, c.Values.Shape; replace != nil {
		c.Replace = func(w io.Writer, result Array) ([]string, error) {
			for i, part := range result.Split(1) {
				all[picked[i]] = part
			}
			whole := Join(all, 1)
			whole.Shape = shape
			return replace(w, whole)
		}
	}
	c.Kind, c.Values, c.Shape, c.Names = Table, Join(parts, 1), nil, names
	return nil
}

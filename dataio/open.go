package dataio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/flac"
	"github.com/ogstune/ogstune/dataio/internal/gray"
	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

// Options settle what a file leaves open. The zero value detects everything.
// Messages name each field by the flag in its comment.
type Options struct {
	Columns    []string  // --column: names, or numbers from 1; an entry may be a list with commas
	Var        string    // --var: a variable in a .mat or .npz file, such as bearing.gs
	Delimiter  string    // --delimiter: auto, comma, semicolon, tab, space or one character
	Decimal    string    // --decimal: auto, point or comma
	Encoding   string    // --encoding: auto, or a name such as windows-1252
	Header     string    // --header: auto, yes or no
	TimeColumn string    // --time-column: auto, none, a name or a number
	SkipRows   int       // --skip-rows: lines to pass over at the top of a text file
	Rate       float64   // --rate: in Hz, in place of the file's own
	Stdin      io.Reader // what "-" reads; nil means os.Stdin

	// These apply to an Output modelled on the data.
	Depth     string // --depth of audio or an image: 8, 16, 24, 32, float32 or float64
	Overwrite bool   // --force: the output may be the input file
}

// Validate finds the values that are wrong whatever the file.
func (o Options) Validate() error {
	if o.Rate < 0 || math.IsNaN(o.Rate) || math.IsInf(o.Rate, 0) {
		return fmt.Errorf("--rate must be a positive number of hertz, not %v", o.Rate)
	}
	if _, err := parseDepth(o.Depth); err != nil {
		return err
	}
	return o.text().Validate()
}

func (o Options) text() text.Options {
	return text.Options{
		Columns: o.Columns, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding,
		Header: o.Header, TimeColumn: o.TimeColumn, SkipRows: o.SkipRows,
	}
}

// Open reads the file at path, or standard input for "-". Audio stays on disk
// until it is asked for. Data that are empty or not finite are refused.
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

func (d *Data) open(ctx context.Context, o Options) (err error) {
	if d.source, err = openSource(ctx, d.Path, o.Stdin); err != nil {
		return err
	}
	d.closers = append(d.closers, d.source)
	head := make([]byte, min(sniffBytes, d.source.Size()))
	if _, err := io.ReadFull(d.source, head); err != nil {
		return err
	}
	// Reading stops with ctx while the file is being opened, and not after that.
	reader := &contextReaderAt{ctx, d.source}
	defer func() { reader.ctx = context.WithoutCancel(ctx) }()
	file := io.NewSectionReader(reader, 0, d.source.Size())
	if flac.Start(file) >= 0 {
		d.Format = FLAC
	} else if d.Format, err = detect(head, d.Path); err != nil {
		return err
	}
	if o.Var != "" && d.Format != MAT && d.Format != NPZ {
		d.Notes = append(d.Notes, fmt.Sprintf("--var has no effect on a %s file", d.Format))
	}
	switch d.Format {
	case WAV:
		return d.openWAV(o)
	case FLAC:
		return d.openFLAC(file, o)
	case Text:
		return d.openText(ctx, file, o)
	}
	if err := d.openArray(ctx, file, o); err != nil {
		return err
	}
	d.Shape = d.values.Shape
	if len(o.Columns) > 0 {
		err = d.pickArrayColumns(o.Columns)
	} else {
		err = d.values.CheckFinite()
	}
	if err != nil && d.Var != "" {
		return fmt.Errorf("%s: %w", printable(d.Var), err)
	}
	return err
}

func (d *Data) openArray(ctx context.Context, file *io.SectionReader, o Options) (err error) {
	var c container
	switch d.Format {
	case PNG:
		return d.setImage(gray.ReadPNG(file))
	case TIFF:
		return d.setImage(gray.ReadTIFF(file))
	case NPZ:
		c, err = npy.OpenArchive(file)
	case MAT:
		c, err = mat.Open(file)
	default:
		d.values, err = npy.Read(ctx, file)
		return err
	}
	if err != nil {
		return err
	}
	return d.openContainer(c, o.Var)
}

func (d *Data) setImage(im gray.Image, err error) error {
	if errors.Is(err, gray.ErrColor) {
		pixels := "gray"
		if im.Bits == 16 {
			pixels = "gray16be"
		}
		return fmt.Errorf("%w; %s", err, ffmpegAdvice(d.Path, ".png", "-pix_fmt", pixels))
	}
	d.Kind, d.values, d.imageBits = Image, im.Array, im.Bits
	return err
}

func (d *Data) openText(ctx context.Context, file *io.SectionReader, o Options) error {
	t, err := text.Read(ctx, file, o.text())
	if err != nil {
		return err
	}
	d.Kind, d.table, d.values, d.Shape = Table, t, t.Values, t.Values.Shape
	d.Names, d.Rate, d.Notes = t.Names, t.Rate, append(d.Notes, t.Notes...)
	return nil
}

// pickArrayColumns makes a table of some columns of a matrix.
func (d *Data) pickArrayColumns(columns []string) error {
	a := d.values
	if len(a.Shape) == 1 {
		a.Shape = []int{a.Size(), 1}
	} else if len(a.Shape) != 2 {
		return fmt.Errorf("--column needs rows and columns, and the array's shape is %s", array.FormatShape(a.Shape))
	}
	picked, err := pickByNumber(columns, a.Shape[1], "column")
	if err != nil {
		return err
	}
	all := a.Split(1)
	var parts []Array
	for _, c := range picked {
		if err := all[c].CheckFinite(); err != nil {
			return fmt.Errorf("column %d, %w", c+1, err)
		}
		parts = append(parts, all[c])
		d.Names = append(d.Names, fmt.Sprintf("column %d", c+1))
	}
	if replace := d.replace; replace != nil {
		shape := d.values.Shape
		d.replace = func(w io.Writer, result Array) error {
			for i, part := range result.Split(1) {
				all[picked[i]] = part
			}
			whole := Join(all, 1)
			whole.Shape = shape
			return replace(w, whole)
		}
	}
	d.Kind, d.values = Table, Join(parts, 1)
	d.Shape = d.values.Shape
	return nil
}

// pickByNumber turns --column into indices from 0, for data with n nameless columns.
func pickByNumber(columns []string, n int, noun string) ([]int, error) {
	var picked []int
	for _, list := range columns {
		for field := range strings.SplitSeq(list, ",") {
			c, err := strconv.Atoi(strings.TrimSpace(field))
			if err != nil || c < 1 || c > n {
				return nil, fmt.Errorf("--column %q: there is no such %s; give a number from 1 to %d", field, noun, n)
			}
			if !slices.Contains(picked, c-1) {
				picked = append(picked, c-1)
			}
		}
	}
	return picked, nil
}

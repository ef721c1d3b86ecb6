package dataio

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// logger is a format with named channels and a gap, which shares an extension with text.
type logger struct{}

func (logger) Recognize(in *codec.Input) codec.Match {
	return codec.Plausible.If(codec.HasPrefix(in.Head, "LOG"))
}

func (logger) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	return codec.Contents{
		Kind: Table, Names: []string{"north", "east"}, HasGaps: true,
		Values: Array{Shape: []int{2, 2}, Real: []float64{1, 2, 3, math.NaN()}},
		Replace: func(w io.Writer, a Array) ([]string, error) {
			_, err := fmt.Fprint(w, string(in.Head), a.Real)
			return nil, err
		},
	}, nil
}

func (logger) Plan(t codec.Target) (codec.Plan, error) {
	return codec.Plan{Whole: t.Replace, KeepsGaps: true}, nil
}

func TestAFormatIsOneRow(t *testing.T) {
	defer func(known []fileFormat) { formats = known }(formats)
	formats = append(slices.Clone(formats), fileFormat{name: "logger", codec: logger{}, extensions: []string{".dat"}})

	d := open(t, tempFile(t, "in.dat", []byte("LOG 7")), Options{Columns: []string{"east"}})
	if d.Format != "logger" || !slices.Equal(d.Names, []string{"east"}) {
		t.Fatalf("read %q of a %s file", d.Names, d.Format)
	}
	result := scaled(load(t, d), 10)
	path, _ := write(t, "out.dat", d, result)
	if got, want := string(readFile(t, path)), "LOG 7[1 20 3 NaN]"; got != want {
		t.Errorf("wrote %q, want %q", got, want)
	}
	out, err := NewOutput(path+".png", open(t, tempFile(t, "in.dat", []byte("LOG 7")), Options{}), nil)
	if err != nil {
		t.Fatal(err)
	}
	_, err = out.Write(t.Context(), load(t, out.like))
	wantError(t, err, "NaN")
}

func TestEachFormatOwnsItsExtensions(t *testing.T) {
	for _, f := range formats {
		for _, ext := range slices.Concat(f.extensions, f.rarer, []string{""}) {
			if got, _ := formatOfName("x"+ext, f.name); got.name != f.name {
				t.Errorf("a %s file written as x%s becomes %s", f.name, ext, got.name)
			}
		}
	}
}

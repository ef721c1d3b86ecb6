package tables

import (
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
)

var errShard = errors.New("a shard cannot be exported: merge the shards first")

// WriteNPZ exports the tables to NumPy. The matrices alpha, lambda_over_sigma, relative_std_error
// and lambda_std_error have a row for each table, and a column for each of alphas. With no alphas
// they hold the tables' own points, and short rows end in NaN. The other arrays hold the settings.
func (f *File) WriteNPZ(w io.Writer, alphas []float64) error {
	return f.writeArrays(w, alphas, dataio.WriteNPZ)
}

// WriteMAT is [File.WriteNPZ] for MATLAB.
func (f *File) WriteMAT(w io.Writer, alphas []float64) error {
	return f.writeArrays(w, alphas, dataio.WriteMAT)
}

func (f *File) writeArrays(w io.Writer, alphas []float64, write func(io.Writer, []dataio.NamedArray) error) error {
	rows, err := f.exported(alphas)
	if err != nil {
		return err
	}
	return write(w, []dataio.NamedArray{
		matrix("alpha", rows, func(e Estimate) float64 { return e.Alpha }),
		matrix("lambda_over_sigma", rows, func(e Estimate) float64 { return e.Lambda }),
		matrix("relative_std_error", rows, func(e Estimate) float64 { return e.RelativeStdError }),
		matrix("lambda_std_error", rows, func(e Estimate) float64 { return e.LambdaStdError }),
		f.texts("penalty", func(t Table) string { return t.Penalty.String() }),
		f.numbers("beta", func(t Table) float64 { return *t.Beta }),
		f.shapes(),
		f.numbers("iterations", func(t Table) float64 { return float64(t.Iterations) }),
		f.texts("noise", func(t Table) string { return t.Noise.String() }),
		f.numbers("recording_rms", Table.RecordingRMS),
		f.texts("seed", func(t Table) string { return strconv.FormatUint(t.Seed, 10) }), // a double cannot hold every seed
	})
}

func matrix(name string, rows [][]Estimate, field func(Estimate) float64) dataio.NamedArray {
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	var values []float64
	for _, row := range rows {
		for _, e := range row {
			values = append(values, field(e))
		}
		for range width - len(row) {
			values = append(values, math.NaN())
		}
	}
	return dataio.NamedArray{Name: name, Values: dataio.Array{Shape: []int{len(rows), width}, Real: values}}
}

func (f *File) numbers(name string, field func(Table) float64) dataio.NamedArray {
	var values []float64
	for _, t := range f.Tables {
		values = append(values, field(t))
	}
	return dataio.NamedArray{Name: name, Values: dataio.Array{Shape: []int{len(values)}, Real: values}}
}

func (f *File) texts(name string, field func(Table) string) dataio.NamedArray {
	v := dataio.NamedArray{Name: name}
	for _, t := range f.Tables {
		v.Texts = append(v.Texts, field(t))
	}
	return v
}

// shapes returns a row for each K.
func (f *File) shapes() dataio.NamedArray {
	rank := 0
	for _, t := range f.Tables {
		rank = max(rank, len(t.K))
	}
	var values []float64
	for _, t := range f.Tables {
		for _, side := range padded(t.K, rank) {
			values = append(values, float64(side))
		}
	}
	return dataio.NamedArray{Name: "k", Values: dataio.Array{Shape: []int{len(f.Tables), rank}, Real: values}}
}

// padded returns k with axes of length 1 added, up to rank.
func padded(k ogs.Shape, rank int) ogs.Shape {
	sides := append(ogs.Shape{}, k...)
	for len(sides) < rank {
		sides = append(sides, 1)
	}
	return sides
}

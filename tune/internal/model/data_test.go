package model

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

func TestMaskDoesNotDependOnWhereReadsAreCut(t *testing.T) {
	y := synth.White(3000, 1)
	for i, v := range y {
		y[i] = math.Round(40 * v)
	}
	for i, length := range []int{3, 5, 7, 8, 9, 12, 13, 30, 200} {
		clear(y[300*i:][:length/2])
		for j, v := range floats.Span(make([]float64, length), 3, float64(3+i%3*17)) {
			y[300*i+101+j-length/8] = math.Round(v)
		}
	}
	in, err := samples.NewInput(samples.Data{Real: y}, 1)
	if err != nil {
		t.Fatal(err)
	}
	nd, err := New(in, repair.Log{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	whole := nd.SurveySilence()
	if silence.Count(whole) < 330 {
		t.Fatalf("only %d samples are masked", silence.Count(whole))
	}
	for _, size := range []int{1, 2, 7, 64, 1000} {
		for _, read := range []func([]float64, int) ([]bool, error){nd.ReadMasked, nd.readAhead()} {
			got := make([]bool, len(y))
			for offset := 0; offset < len(y); offset += size {
				mask, err := read(make([]float64, min(size, len(y)-offset)), offset)
				if err != nil {
					t.Fatal(err)
				}
				copy(got[offset:], mask)
			}
			if !slices.Equal(got, whole) {
				t.Errorf("reads of %d mask %d samples, and one whole read %d", size, silence.Count(got), silence.Count(whole))
			}
		}
	}
}

package main

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/ogs"
)

func TestDenoiseReproducesTheAuthorsToolbox(t *testing.T) {
	var cases []struct {
		Shape, K     ogs.Shape
		Penalty      string
		Beta, Lambda float64
		Iterations   int
		YRe          []float64 `json:"y_re"`
		YIm          []float64 `json:"y_im"`
		XRe          []float64 `json:"x_re"`
		XIm          []float64 `json:"x_im"`
	}
	check(t, json.Unmarshal(readFile(t, shareddata.Path(t, "reference/ogs_cases.json")), &cases))
	if len(cases) != 20 {
		t.Fatalf("got %d cases", len(cases))
	}
	array := func(shape []int, re, im []float64) dataio.Array {
		if im == nil {
			return dataio.Array{Shape: shape, Real: re}
		}
		a := dataio.Array{Shape: shape}
		for i := range re {
			a.Complex = append(a.Complex, complex(re[i], im[i]))
		}
		return a
	}
	inScratchFolder(t)
	for i, c := range cases {
		for _, ext := range []string{".npy", ".csv"} {
			writeArray(t, "y"+ext, array(c.Shape, c.YRe, c.YIm))
			mustRun(t, "denoise", "y"+ext, "-o", "x"+ext, "--lambda", render.Exact(c.Lambda), "--k", c.K.String(),
				"--penalty", c.Penalty, "--beta", render.Exact(c.Beta), "--iters", strconv.Itoa(c.Iterations))
			got, want := readArray(t, "x"+ext), array(c.Shape, c.XRe, c.XIm)
			if !slices.Equal(got.Shape, want.Shape) || got.IsComplex() != want.IsComplex() {
				t.Fatalf("case %d, %s: shape %v, want %v", i, ext, got.Shape, want.Shape)
			}
			if worst := floats.Distance(got.Floats(), want.Floats(), math.Inf(1)); !(worst <= 1e-12) {
				t.Errorf("case %d, %s: off by %g", i, ext, worst)
			}
		}
	}
}

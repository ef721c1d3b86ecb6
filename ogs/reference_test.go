package ogs

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"testing"

	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/ogs/internal/kernel"
	"github.com/ogstune/ogstune/penalty"
)

// onEachKernel runs test once for each instruction set.
func onEachKernel(t *testing.T, test func(t *testing.T)) {
	defer func(saved kernel.Set) { kernels = saved }(kernels)
	for _, set := range kernel.All() {
		t.Run(set.Name, func(t *testing.T) {
			if !set.Supported {
				t.Skipf("skipped: %s is absent or switched off", set.Name)
			}
			kernels = set
			test(t)
		})
	}
}

func join(re, im []float64) []complex128 {
	z := make([]complex128, len(re))
	for i := range z {
		z[i] = complex(re[i], 0)
		if im != nil {
			z[i] = complex(re[i], im[i])
		}
	}
	return z
}

// The cases are outputs of the authors' MATLAB toolbox.
func TestAuthorsCases(t *testing.T) {
	text, err := os.ReadFile(shareddata.Path(t, "reference/ogs_cases.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Shape, K     Shape
		Penalty      penalty.Penalty
		Beta, Lambda float64
		Iterations   int
		YRe          []float64 `json:"y_re"`
		YIm          []float64 `json:"y_im"`
		XRe          []float64 `json:"x_re"`
		XIm          []float64 `json:"x_im"`
		Cost         []float64
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) != 20 {
		t.Fatalf("read %d cases: %v", len(cases), err)
	}
	onEachKernel(t, func(t *testing.T) {
		var w Workspace
		var worstOutput, worstCost float64
		for n, c := range cases {
			for _, record := range []bool{false, true} {
				p := Params{K: c.K, Lambda: c.Lambda, Penalty: c.Penalty, Beta: &c.Beta, Iterations: c.Iterations, RecordCost: record}
				var got []complex128
				if c.YIm == nil {
					var x []float64
					x, err = w.Denoise(nil, c.YRe, c.Shape, p)
					got = join(x, nil)
				} else {
					got, err = w.DenoiseComplex(nil, join(c.YRe, c.YIm), c.Shape, p)
				}
				if err != nil {
					t.Fatalf("case %d: %v", n, err)
				}
				for i, want := range join(c.XRe, c.XIm) {
					worstOutput = max(worstOutput, cmplx.Abs(got[i]-want))
				}
			}
			for i, want := range c.Cost {
				worstCost = max(worstCost, math.Abs(w.Cost()[i]-want))
			}
			if !(worstOutput <= 1e-12 && worstCost <= 1e-12) {
				t.Fatalf("case %d: outputs are off by %g and costs by %g", n, worstOutput, worstCost)
			}
		}
		t.Logf("largest error: outputs %.2g, costs %.2g", worstOutput, worstCost)
	})
}

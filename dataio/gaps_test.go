package dataio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestMissingCellsAreGapsAndKeepTheirSpelling(t *testing.T) {
	wide := strings.Repeat("1.5,", 8) + "," + strings.Repeat("2.5,", 7) + "2.5\n"
	for text, want := range map[string]string{
		"1.0\nnan\n2.0\n":                                      "[1 NaN 2]",
		"x\n#DIV/0!\n1.0\nOVLD\n2.0\n":                         "[NaN 1 NaN 2]",
		"N/A\n1.0\n2.0\n":                                      "[NaN 1 2]",
		"x\n#N/A\n1.0\n\"\"\n2.0\nNA\n":                        "[NaN 1 NaN 2 NaN]",
		"1.5,2.0,,4.0\n":                                       "[1.5 2 NaN 4]",
		"site,v\nnorth,\nsouth,2.0\neast,3.0\n":                "[NaN 2 3]",
		"a,b\n,1.5\n2.0,\n1.0,-1.#IND\n3.0,1.0\n":              "[NaN 1.5 2 NaN 1 NaN 3 1]",
		"a;b\n1,5;2,0\n;\n0,5;#NV\n2,0;1,0\n;\n":               "[1.5 2 NaN NaN 0.5 NaN 2 1]",
		"a\tb\n2.0\t\n\t1.0\n1.0\t3.0\n":                       "[2 NaN NaN 1 1 3]",
		"a,dead\n2.0,#N/A\n1.0,#N/A\n3.0,#N/A\n":               "[2 NaN 1 NaN 3 NaN]",
		"time,v\n0,2.0\n1,\n,\n2,1.0\n3,4.0\n":                 "[2 NaN 1 4]",
		"z\n1.0+2.0j\nnan\n0.5-1.0j\n":                         "[1 2 NaN 0 0.5 -1]",
		wide + wide:                                            fmt.Sprint(slices.Repeat(slices.Concat(slices.Repeat([]float64{1.5}, 8), []float64{math.NaN()}, slices.Repeat([]float64{2.5}, 8)), 2)),
		"time,v\n0,2.0\n0.5,1.0\nNaN,3.0\n1.5,null\n2.0,1.0\n": "[2 1 3 NaN 1]",
	} {
		d, err := openBytes(t, []byte(text), Options{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		a, _ := d.Load()
		if got := fmt.Sprint(a.Floats()); got != want {
			t.Errorf("%q was read as %s, want %s", text, got, want)
		}
		var written bytes.Buffer
		out, err := NewOutput("-", d, &written)
		if err == nil {
			_, err = out.Write(t.Context(), a)
		}
		if err != nil || written.String() != text {
			t.Errorf("%q was written as %q: %v", text, &written, err)
		}
	}
}

func TestInfinitiesAndSlipsAreNoGaps(t *testing.T) {
	for _, cell := range []string{"inf", "-Infinity", "1.#INF", "∞", "#REF!", "1.5x", "1..5"} {
		_, err := openBytes(t, []byte("a,b\n1.5,NaN\n2.5,"+cell+"\n0.5,1\n3.5,2\n"), Options{})
		wantError(t, err, "row 2, column 2")
	}
}

func TestGapsSurviveTheFormatsThatHoldThem(t *testing.T) {
	a := Array{Shape: []int{2, 2}, Real: []float64{0.5, math.NaN(), 0.25, -0.5}}
	like := FromArray(a)
	like.Rate = 8000
	for name, holds := range map[string]bool{"a.npy": true, "a.npz": true, "a.mat": true, "a.csv": true, "a.wav": true, "a.flac": false, "a.png": false} {
		path := filepath.Join(t.TempDir(), name)
		out, err := NewOutput(path, like, nil)
		if err != nil {
			t.Fatal(err)
		}
		if err := out.CheckGaps(t.Context()); errors.Is(err, ErrGaps) == holds {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := out.Write(t.Context(), a); (err == nil) != holds {
			t.Errorf("%s: %v", name, err)
		} else if !holds {
			continue
		}
		d, err := Open(t.Context(), path, Options{Depth: "16"})
		if err != nil {
			t.Fatal(err)
		}
		defer d.Close()
		if back, err := d.Load(); err != nil || fmt.Sprint(back.Real) != fmt.Sprint(a.Real) {
			t.Errorf("%s was read as %v: %v", name, back.Real, err)
		}
		d.Rate = 8000
		if out, err = NewOutput(path+".wav", d, nil); err != nil || !errors.Is(out.CheckGaps(t.Context()), ErrGaps) {
			t.Errorf("16-bit audio was thought to hold the gaps of %s: %v", name, err)
		}
	}
}

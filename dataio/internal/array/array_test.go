package array

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSplit(t *testing.T) {
	a := Array{Shape: []int{2, 3, 2}, Real: []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}
	for axis, want := range [][]float64{{6, 7, 8, 9, 10, 11}, {2, 3, 8, 9}, {1, 3, 5, 7, 9, 11}} {
		if got := a.Split(axis)[1].Real; !slices.Equal(got, want) {
			t.Errorf("index 1 of axis %d is %v, want %v", axis, got, want)
		}
	}
}

func TestJoinUndoesSplit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := New(rapid.SliceOfN(rapid.IntRange(1, 4), 1, 4).Draw(t, "shape"), rapid.Bool().Draw(t, "complex"))
		for i := range a.Floats() {
			a.Floats()[i] = float64(i)
		}
		axis := rapid.IntRange(0, len(a.Shape)-1).Draw(t, "axis")
		b := Join(a.Split(axis), axis)
		if !slices.Equal(a.Floats(), b.Floats()) || !slices.Equal(a.Squeeze().Shape, b.Squeeze().Shape) {
			t.Fatalf("%v became %v", a, b)
		}
	})
}

func TestFirstNonFinite(t *testing.T) {
	for _, fill := range []float64{1, math.MaxFloat64} {
		for at := -1; at < 19; at++ {
			x := slices.Repeat([]float64{fill}, 19)
			if at >= 0 {
				x[at] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[at%3]
			}
			if got := FirstNonFinite(x); got != at {
				t.Errorf("got %d, want %d", got, at)
			}
		}
	}
}

func TestRareFloats(t *testing.T) {
	for _, c := range []struct {
		class Class
		hex   string
		want  float64
	}{
		{Float, "3555", 0.333251953125}, {Float, "8001", -0x1p-24}, {Float, "7bff", 65504}, {Float, "fc00", math.Inf(-1)},
		{Float, "4000921fb54442d18469898cc51701b8", math.Pi}, {Float, "c0000000000000000000000000000000", -2},
		{Float, "00000000000000000000000000000000", 0}, {Extended, "00004000c90fdaa22168c235", math.Pi},
	} {
		b, _ := hex.DecodeString(c.hex)
		got := make([]float64, 1)
		if err := (Element{c.class, len(b), true}).Read(bytes.NewReader(b), got); err != nil || got[0] != c.want {
			t.Errorf("%s is %v (%v), want %v", c.hex, got[0], err, c.want)
		}
	}
}

func TestColumnMajorAcrossBlocks(t *testing.T) {
	const rows, columns = 101, 97
	var stored bytes.Buffer
	for j := range columns {
		for i := range rows {
			WriteFloats(&stored, []float64{float64(i), float64(j)})
		}
	}
	a := New([]int{rows, columns}, true)
	if err := Float64.ReadColumnMajor(&stored, a, Whole); err != nil {
		t.Fatal(err)
	}
	for k, z := range a.Complex {
		if z != complex(float64(k/columns), float64(k%columns)) {
			t.Fatalf("value %d is %v", k, z)
		}
	}
}

package tables_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
)

func ExampleSelection_Specs() {
	s := tables.Selection{Betas: []float64{0.5, 1}, Noises: []noise.Model{{}, noise.STFT(256)}}
	specs, err := s.Specs(ogs.Shape{5})
	if err != nil {
		log.Fatal(err)
	}
	for _, spec := range specs {
		fmt.Println(spec.K, *spec.Beta, spec.Noise)
	}
	// Output:
	// 5 0.5 gaussian
	// 5 1 gaussian
	// 8x2 0.5 stft:256
	// 8x2 1 stft:256
}

func TestSelectionOfAFile(t *testing.T) {
	file := &tables.File{}
	for _, spec := range []tables.Spec{
		{K: ogs.Shape{2}, Penalty: penalty.Abs},
		{K: ogs.Shape{3}},
		{K: ogs.Shape{4}, Beta: new(0.5)},
		{K: ogs.Shape{8, 2}, Noise: noise.STFT(64)},
	} {
		file.Tables = append(file.Tables, tables.Table{Spec: spec.WithDefaults()})
	}
	stft := []noise.Model{noise.STFT(512)}
	for _, c := range []struct {
		tables.Selection
		picked, preferred string
	}{
		{tables.Selection{}, "[2 3 4 8x2]", "[3]"},
		{tables.Selection{Penalties: []penalty.Penalty{penalty.Atan}}, "[3 4 8x2]", "[3]"},
		{tables.Selection{Betas: []float64{0.5}}, "[4]", "[4]"},
		{tables.Selection{Betas: []float64{0}}, "[2]", "[2]"},
		{tables.Selection{Noises: stft}, "[]", "[]"},
		{tables.Selection{Noises: stft, AnyFrame: true}, "[8x2]", "[8x2]"},
	} {
		got, err := c.Pick(file)
		if err != nil {
			t.Fatal(err)
		}
		var picked, preferred []ogs.Shape
		for _, table := range got.Tables {
			picked = append(picked, table.K)
		}
		for _, spec := range c.PreferDefaults(got) {
			preferred = append(preferred, spec.K)
		}
		if fmt.Sprint(picked) != c.picked || fmt.Sprint(preferred) != c.preferred {
			t.Errorf("%+v: picked %v, and preferred %v", c, picked, preferred)
		}
	}
}

package tables_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// The fixture, and each λ here, came from release 91faeaa. Never write them again.
func TestVersion2FileOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/version2.json")
	if err != nil {
		t.Fatal(err)
	}
	file, err := tables.Read(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		noise string
		k     ogs.Shape
		want  float64
	}{
		{"wavelet:haar:3", ogs.Shape{3}, 1.0899215007589662},
		{"stft:8x8:blocks", ogs.Shape{2, 2}, 0.6513931007375429},
		{"complex+stft:16", ogs.Shape{3, 2}, 0.5068289310355508},
		{"periodic:16", ogs.Shape{2, 2, 3}, 0.3164760393525904},
	} {
		model, err := noise.ParseModel(c.noise)
		if err != nil {
			t.Fatal(err)
		}
		table, ok := file.Find(tables.Spec{K: c.k, Noise: model})
		if !ok {
			t.Fatalf("no table for %s noise", c.noise)
		}
		if e, err := table.Lambda(0.1); err != nil || !near(e.Lambda, c.want, 1e-10) {
			t.Errorf("%s noise: λ = %g, %v; want %g", c.noise, e.Lambda, err, c.want)
		}
	}
	var again bytes.Buffer
	if err := file.Write(&again); err != nil || !bytes.Equal(again.Bytes(), data) {
		t.Errorf("the file changed on its way through Read and Write: %v\n%s", err, &again)
	}
}

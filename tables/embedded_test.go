package tables_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tables/internal/reference"
)

func embedded(t testing.TB, spec tables.Spec) *tables.Table {
	t.Helper()
	table, ok := tables.Embedded(spec)
	if !ok {
		t.Fatalf("[%v] is not embedded", spec)
	}
	return table
}

func TestEmbeddedSetIsComplete(t *testing.T) {
	reaches := func(spec tables.Spec, alpha float64) {
		if _, err := embedded(t, spec).Lambda(alpha); err != nil {
			t.Errorf("%v: %v", spec, err)
		}
	}
	shapes := []ogs.Shape{{5, 5}}
	for k := 1; k <= 16; k++ {
		shapes = append(shapes, ogs.Shape{k})
	}
	for i := range 40 {
		shapes = append(shapes, ogs.Shape{1 + i%10, 1 + i/10}, ogs.Shape{1 + i/10, 1 + i%10})
	}
	for _, p := range penalty.All() {
		for _, k := range shapes {
			reaches(tables.Spec{Penalty: p, K: k}, 1e-6)
			reaches(tables.Spec{Penalty: p, K: k, Noise: noise.Model{Kind: noise.ComplexGaussian}}, 1e-6)
		}
		for _, frame := range []int{256, 512, 1440} {
			reaches(tables.Spec{Penalty: p, K: ogs.Shape{7, 2}, Noise: noise.STFT(frame)}, 1e-4)
			reaches(tables.Spec{Penalty: p, K: ogs.Shape{8, 2}, Noise: noise.STFT(frame)}, 1e-4)
		}
	}
	for _, spec := range []tables.Spec{
		{K: ogs.Shape{17}}, {K: ogs.Shape{5}, Beta: new(0.5)}, {K: ogs.Shape{5}, Iterations: 2}, {K: ogs.Shape{5}, Iterations: 250},
		{K: ogs.Shape{5}, Noise: noise.Model{Kind: noise.Laplace}}, {K: ogs.Shape{8, 2}, Noise: noise.STFT(64)},
		{K: ogs.Shape{8, 2}, Noise: noise.Model{Kind: noise.Laplace, Frame: 512}}, {},
	} {
		if table, ok := tables.Embedded(spec); ok {
			t.Errorf("[%v] got the table of [%v]", spec, table.Spec)
		}
	}
}

func TestEmbeddedPointsArePrecise(t *testing.T) {
	all, err := tables.AllEmbedded()
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range all.Tables {
		if !slices.Equal(embedded(t, table.Spec).Points, table.Points) {
			t.Errorf("Embedded and AllEmbedded differ on [%v]", table.Spec)
		}
		if last := table.Points[len(table.Points)-1]; last.Alpha > table.MinAlpha || table.MinAlpha > 1e-4 {
			t.Errorf("[%v] ends at α = %g", table.Spec, last.Alpha)
		}
		for _, p := range table.Points {
			if p.RelativeStdError > 0.02 {
				t.Errorf("[%v] has an error of %g at λ = %g", table.Spec, p.RelativeStdError, p.Lambda)
			}
		}
	}
}

func TestEmbeddedMatchesReference(t *testing.T) {
	for _, cell := range reference.TrueAlphas(t) {
		if *cell.Spec.Beta == 0.5 {
			continue // not embedded; package lamgen computes it
		}
		e, err := embedded(t, cell.Spec).Alpha(cell.Lambda)
		if err != nil || !near(e.Alpha, cell.Alpha, 0.05) {
			t.Errorf("%v, λ = %g: α = %g, %v; want %g", cell.Spec, cell.Lambda, e.Alpha, err, cell.Alpha)
		}
		t.Logf("%v, λ = %g: %+.2f %% ± %.2f", cell.Spec, cell.Lambda, 100*(e.Alpha/cell.Alpha-1), 100*e.RelativeStdError)
	}
}

func TestEmbeddedMatchesPublishedTablesAtOnePerCent(t *testing.T) {
	for name, cells := range map[string][]reference.Cell{"paper": reference.PaperTable(t), "toolbox": reference.ToolboxTables(t)} {
		var count int
		var worst float64
		for _, cell := range cells {
			// The toolbox's abs 1x1 rows are soft thresholding, not 25 iterations.
			if !near(cell.Alpha, 1e-2, 0.05) || cell.Spec.Penalty == penalty.Abs && cell.Spec.K.Size() == 1 {
				continue
			}
			e, err := embedded(t, cell.Spec).Lambda(1e-2)
			if err != nil || !near(e.Lambda, cell.Lambda, 0.03) {
				t.Errorf("%s: %v: λ = %g, %v; want %g", name, cell.Spec, e.Lambda, err, cell.Lambda)
			}
			count, worst = count+1, max(worst, math.Abs(e.Lambda/cell.Lambda-1))
		}
		if want := map[string]int{"paper": 16, "toolbox": 126}[name]; count != want {
			t.Errorf("%s: compared %d cells, want %d", name, count, want)
		}
		t.Logf("%s: λ differs by at most %.2f %%", name, 100*worst)
	}
}

func BenchmarkEmbeddedLookUp(b *testing.B) {
	spec := tables.Spec{K: ogs.Shape{8, 2}, Noise: noise.STFT(256)}
	for b.Loop() {
		if _, err := embedded(b, spec).Lambda(1e-3); err != nil {
			b.Fatal(err)
		}
	}
}

func ExampleEmbedded() {
	table, ok := tables.Embedded(tables.Spec{K: ogs.Shape{5}})
	if !ok {
		panic("K = 5 is built in")
	}
	e, err := table.Lambda(1e-3)
	if err != nil {
		panic(err)
	}
	fmt.Printf("λ = %.2fσ\n", e.Lambda)

	_, err = table.Lambda(1e-12)
	_, outside := err.(*tables.RangeError)
	fmt.Println(outside)
	// Output:
	// λ = 1.09σ
	// true
}

package report_test

import (
	"io"
	"log"
	"os"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

func ExampleWriteTables() {
	all, err := tables.AllEmbedded()
	if err != nil {
		log.Fatal(err)
	}
	selection := tables.Selection{Shapes: []ogs.Shape{{5}}, Betas: []float64{0}, Noises: []noise.Model{{}}}
	file, err := selection.Pick(all)
	if err != nil {
		log.Fatal(err)
	}
	if err := report.WriteTables(os.Stdout, report.Text, file, report.TablePaper); err != nil {
		log.Fatal(err)
	}
	// Output:
	// abs, 25 iterations, gaussian noise
	//
	//  K  λ/σ, α        λ/σ, α        λ/σ, α        λ/σ, α        λ/σ, α
	// ─────────────────────────────────────────────────────────────────────────
	//  5  0.748 1.0e-2  0.844 3.4e-3  0.940 1.1e-3  1.036 3.4e-4  1.132 1.0e-4
}

func TestTablesWithoutPointsAreRefused(t *testing.T) {
	for _, file := range []*tables.File{{}, {Tables: make([]tables.Table, 1)}} {
		if report.WriteTables(io.Discard, report.Text, file, report.TableList) == nil || report.PlotTables(io.Discard, report.SVG, file) == nil {
			t.Errorf("%d empty tables were shown", len(file.Tables))
		}
	}
}

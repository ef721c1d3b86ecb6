// Package reference reads, for tests, the λ–α values in ../shared/reference.
package reference

import (
	"encoding/csv"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// Cell is one value of α.
type Cell struct {
	Spec          tables.Spec
	Lambda, Alpha float64
}

// TrueAlphas returns the cells that were computed by quadrature and importance sampling.
func TrueAlphas(t testing.TB) []Cell { return read(t, "alpha.tsv") }

// PaperTable returns the table printed by Chen and Selesnick.
func PaperTable(t testing.TB) []Cell { return read(t, "paper_table.tsv") }

// ToolboxTables returns the tables that come with their toolbox.
func ToolboxTables(t testing.TB) []Cell { return read(t, "authors_tables.tsv") }

func read(t testing.TB, name string) []Cell {
	t.Helper()
	data, err := os.ReadFile(shareddata.Path(t, "reference/"+name))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(strings.ToLower(string(data))))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s has %d rows: %v", name, len(rows), err)
	}
	var cells []Cell
	for _, row := range rows[1:] {
		cell := Cell{Spec: tables.Spec{K: ogs.Shape{1, 1}}}
		for i, text := range row {
			switch column := rows[0][i]; column {
			case "penalty", "pen":
				err = cell.Spec.Penalty.UnmarshalText([]byte(text))
			case "beta":
				cell.Spec.Beta = new(0.0)
				*cell.Spec.Beta, err = strconv.ParseFloat(text, 64)
			case "noise":
				cell.Spec.Noise, err = noise.ParseModel(strings.Replace(text, "real", "gaussian", 1))
			case "k1", "k2":
				cell.Spec.K[column[1]-'1'], err = strconv.Atoi(text)
			case "lambda":
				cell.Lambda, err = strconv.ParseFloat(text, 64)
			case "alpha":
				cell.Alpha, err = strconv.ParseFloat(text, 64)
			}
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		cells = append(cells, cell)
	}
	return cells
}

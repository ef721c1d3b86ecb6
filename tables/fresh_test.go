package tables_test

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tables/internal/reference"
)

func TestFreshMatchesReference(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: computes 21 values of α")
	}
	for _, cell := range reference.TrueAlphas(t) {
		// The reference is over 4 % low at 5x5, so there is little room for our own error.
		precision := 0.006
		if cell.Spec.K.Size() == 25 {
			precision = 0.002
		}
		got, err := lamgen.Alpha(t.Context(), cell.Spec, cell.Lambda, lamgen.Settings{Precision: precision})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(got.Alpha/cell.Alpha-1) > 0.05 {
			t.Errorf("%v, λ = %g: α = %g, want %g", cell.Spec, cell.Lambda, got.Alpha, cell.Alpha)
		}
		t.Logf("%v, λ = %g: %+.2f %% ± %.2f", cell.Spec, cell.Lambda, 100*(got.Alpha/cell.Alpha-1), 100*got.RelativeStdError)
	}
}

package lamgen

import (
	"fmt"

	"github.com/ogstune/ogstune/tables"
)

// EstimateWarning tells the user if an estimate read from a table is less precise than
// the table was meant to be. Otherwise it is empty.
func EstimateWarning(t *tables.Table, e tables.Estimate) string {
	if !isImprecise(t, e.RelativeStdError) {
		return ""
	}
	return fmt.Sprintf("α = %.3g has a standard error of %.2g %%, not the %.2g %% asked for: %s",
		e.Alpha, 100*e.RelativeStdError, 100*t.Precision, shortfall(t.Spec, e.RelativeStdError))
}

func isImprecise(t *tables.Table, relativeStdError float64) bool {
	// The slack is for rounding.
	return t.Precision > 0 && relativeStdError > 1.01*t.Precision
}

// shortfall says why a point missed its precision.
func shortfall(spec tables.Spec, relativeStdError float64) string {
	cause := "the sample budget ran out"
	if spec.Noise.Recording != nil {
		cause = "the noise recording is too short for more"
	}
	if relativeStdError > 0.2 {
		cause += "; that rests on a few loud samples, and the true α may be much larger"
	}
	return cause
}

// TableWarnings says, for users, where a whole table falls short of the depth or the
// precision that it was made for.
func TableWarnings(t *tables.Table) []string {
	if len(t.Points) == 0 {
		return nil
	}
	var warnings []string
	var first, worst tables.Point
	for _, p := range t.Points {
		if isImprecise(t, p.RelativeStdError) && first.Alpha == 0 {
			first = p
		}
		if p.RelativeStdError > worst.RelativeStdError {
			worst = p
		}
	}
	if first.Alpha > 0 {
		warnings = append(warnings, fmt.Sprintf("%v: from α = %.2g down, standard errors reach %.2g %%, not the %.2g %% asked for: %s",
			t.Spec, first.Alpha, 100*worst.RelativeStdError, 100*t.Precision, shortfall(t.Spec, worst.RelativeStdError)))
	}
	if last := t.Points[len(t.Points)-1]; t.MinAlpha > 0 && last.Alpha > t.MinAlpha {
		warnings = append(warnings, fmt.Sprintf("%v: the table ends at α = %.2g, short of the %g asked for", t.Spec, last.Alpha, t.MinAlpha))
	}
	return warnings
}

package text

import (
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/role"
	steps "github.com/ogstune/ogstune/internal/numeric"
)

// findErrorColumns marks those that the user names as errors, or else those whose headings may mean that.
func (p *parser) findErrorColumns() error {
	p.mayHoldErrors = make([]bool, len(p.kinds))
	switch named := p.settings.errors; named {
	case "none":
	case "":
		if len(p.headers) > 0 {
			copy(p.mayHoldErrors, role.MayNameErrors(p.headers[0]))
		}
	default:
		for field := range strings.SplitSeq(named, ",") {
			c, err := p.findColumn("--errors", strings.TrimSpace(field))
			if err != nil {
				return err
			}
			p.mayHoldErrors[c], p.errorColumns = true, append(p.errorColumns, c)
		}
	}
	return nil
}

// isInfiniteError reports whether a cell of column c is an error that makes its sample missing.
func (p *parser) isInfiniteError(c int, n number) bool {
	return (p.settings.holdsErrors || p.mayHoldErrors[c]) && math.IsInf(real(n.value), 1)
}

func (p *parser) column(c int) role.Column {
	column := role.Column{Headings: p.headings(c), Place: c}
	if slices.Contains(p.errorColumns, c) {
		column.Declared = role.Errors
	}
	return column
}

// besideColumns describes those that are left out of the values. It keeps the values of any that may hold errors.
func (p *parser) besideColumns(g *grid, taken, axes []int) (beside []role.Column) {
	isTaken := make([]bool, len(p.kinds))
	for _, c := range taken {
		isTaken[c] = true
	}
	for c, k := range p.kinds {
		if isTaken[c] || k != numeric {
			continue
		}
		column, values := p.column(c), []float64(nil)
		if slices.Contains(axes, c) {
			column.Declared = role.Axis
		} else if p.mayHoldErrors[c] {
			values = p.axisValues(g, c)
		}
		column.Values = func() []float64 { return values }
		beside = append(beside, column)
	}
	return beside
}

// takeTimes keeps the first axis whose steps are uneven, to place the samples by.
func (p *parser) takeTimes(c int, values []float64) (taken bool) {
	if p.times != nil || !steps.IsMonotonic(values) || !steps.HasUnevenSteps(values) {
		return false
	}
	p.times = values
	p.note("%s is not evenly spaced: a baseline may follow it, and what is finer is denoised row by row", p.describe(c))
	return true
}

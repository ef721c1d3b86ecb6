package report

import (
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// addRepairs gives a column to each kind of repair that any row had, with the samples that it changed.
func addRepairs[T any](t *render.Table, values []*T, recipe func(*T) *tune.Recipe) {
	for _, v := range values {
		if v == nil {
			continue
		}
		for _, repair := range recipe(v).Repaired {
			name := string(repair.Kind) + "_samples"
			if slices.Contains(t.Header, name) {
				continue
			}
			addColumn(t, name, values, func(v *T) render.Cell {
				for _, own := range recipe(v).Repaired {
					if own.Kind == repair.Kind {
						return render.Int(own.Samples)
					}
				}
				return render.Cell{}
			})
		}
	}
}

package summary

import (
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// Components lists those of a file that were denoised, and then the strongest that were dropped.
func Components(file *tune.FileResult[*tune.Result], narrow bool) Section {
	const mostDropped = 2
	var filters []tune.Filter
	for _, c := range file.Components {
		filters = append(filters, c.Value.Filter)
	}
	m, columns := file.Mix, columnsFor(filters, narrow)
	s := Section{Heading: "The components", Table: &render.Table{Header: slices.Concat([]string{"component", "σ"}, columns.header())}}
	cells := func(j int) []render.Cell {
		r := file.Components[j].Value
		return append([]render.Cell{render.Number(r.Sigma, 3)}, columns.cells(r.Filter, r.Sigma)...)
	}
	if m.Eigenvalues == nil {
		for j, c := range file.Components {
			s.Table.Add(append([]render.Cell{render.String(c.Name)}, cells(j)...)...)
		}
		return s
	}
	s.Table.Header = slices.Insert(s.Table.Header, 1, "eigenvalue")
	dropped := 0
	for place, value := range m.Eigenvalues {
		row := []render.Cell{render.Int(place + 1), render.Number(value, 3)}
		if j := slices.Index(m.Kept, place); j >= 0 {
			s.Table.Add(append(row, cells(j)...)...)
		} else if dropped++; dropped <= mostDropped {
			s.Table.Add(append(row, render.Cell{}, render.Cell{}, render.String("dropped"))...)
		}
	}
	s.Help = fmt.Sprintf("An eigenvalue is a component's power over that of the noise. Noise alone reaches %s; under that edge, a component is kept only if it shows a signal.", render.Digits(m.Edge, 3))
	return s
}

package report

import (
	"io"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// Denoising is the summary of what was denoised: the recipe that each channel got.
type Denoising struct{ tune.BatchResult[*tune.Recipe] }

func (d *Denoising) inputs() *inputs[*tune.Recipe] { return inputsOf(&d.BatchResult) }

type denoisingJSON struct {
	Schema int `json:"schema"`
	origin
	*tune.Recipe
	Diagnostics []tune.Diagnostic `json:"diagnostics"`
	Warnings    []string          `json:"warnings"`
	Channels    []denoisingJSON   `json:"channels,omitempty"`
	Mix         *tune.Mix         `json:"mix,omitempty"`
	Components  []denoisingJSON   `json:"components,omitempty"`
	Layout      string            `json:"channel_layout,omitempty"`
	Files       []denoisingJSON   `json:"files,omitempty"`
}

// Write writes the report in one piece.
func (d *Denoising) Write(w io.Writer, format Format) error {
	if err := d.inputs().check(); err != nil {
		return err
	}
	switch format {
	case JSON:
		return render.WriteJSON(w, documenter[*tune.Recipe, denoisingJSON]{
			combine: func(recipes []*tune.Recipe, _ bool) *tune.Recipe { return recipes[0] },
			recipe:  func(r *tune.Recipe) *tune.Recipe { return r },
			build: func(r *tune.Recipe, n node[denoisingJSON]) denoisingJSON {
				return denoisingJSON{n.schema, n.origin, r, n.diagnostics, texts(n.diagnostics), n.channels, n.mix, n.components, n.layout, n.files}
			},
		}.document(d.inputs(), d.AllDiagnostics()))
	case CSV:
		table := records(d.inputs(), recipeHeader, recipeCells)
		addLimits(table, d.inputs().values(), func(r *tune.Recipe) float64 { return r.MaxReduction })
		addRepairs(table, d.inputs().values(), func(r *tune.Recipe) *tune.Recipe { return r })
		addParameters(table, d.inputs().values(), (*tune.Recipe).Describe)
		return table.Write(w, render.Format(format))
	}
	return writeSummary(w, format, d.inputs(), summary.RecipeFacts, []string{"σ", "K", "domain", "λ", "λ/σ"}, func(r *tune.Recipe) []render.Cell {
		sigma, domain := render.Cell{}, summary.DomainText(r.Filter)
		if r.Sigma > 0 {
			sigma = render.Number(r.Sigma, 3)
		}
		if len(r.Blend) > 0 {
			domain = "blend"
		}
		return []render.Cell{sigma, render.String(r.K.String()), render.String(domain), render.Number(r.Lambda, 3), summary.RatioCell(r.Lambda, r.Sigma)}
	})
}

// writeSummary writes, as text or Markdown, the facts of a lone channel or else a row for each.
func writeSummary[T any](w io.Writer, format Format, in *inputs[T], facts func(T, float64) []summary.Fact, header []string, cells func(T) []render.Cell) error {
	var p page
	f := &in.Files[0]
	lone := !in.IsDataSet && len(f.Channels) == 1
	if !in.IsDataSet && format == Text {
		p.line(titleLine(f))
	}
	switch {
	case lone && format == Text:
		p.facts(facts(f.Channels[0].Value, f.Rate))
	case lone:
		p.table(factsTable(facts(f.Channels[0].Value, f.Rate)), format)
	default:
		p.table(rowTable(in, format, header, cells), format)
	}
	if format == Text {
		p.notes(in.notes())
	} else {
		p.markdownList("##", "Channels", in.notes())
		p.markdownList("##", "Warnings", texts(in.diagnostics()))
	}
	return p.flush(w)
}

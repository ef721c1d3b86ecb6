package htmlreport

import (
	_ "embed"
	"html/template"
	"io"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/summary"
)

// Ranking is all that the page of a comparison shows. Its figure follows the first section.
type Ranking struct {
	Title, Version, Command string
	Facts                   []summary.Fact
	Sections                []summary.Section
	Figure                  chart.Figure
	Notes, Warnings         []string
}

//go:embed ranking.html
var rankingText string

// WriteRanking writes the page to w.
func WriteRanking(w io.Writer, r Ranking) error {
	t, err := template.New("ranking").Funcs(template.FuncMap{"typeset": typeset}).ParseFS(files, "page.html", "page.css")
	if err != nil {
		return err
	} else if t, err = t.Parse(rankingText); err != nil {
		return err
	}
	p := struct {
		Title, Version, Command string
		Answer                  answer
		Sections                []section
		Plot                    *plot
		Notes                   []string
	}{
		Title: plain(r.Title, longestName), Version: plain(r.Version, longestName), Command: command(r.Command),
		Answer: newAnswer(r.Facts, r.Warnings, ""), Plot: newPlot(r.Figure, tall), Notes: sentences(r.Notes),
	}
	for _, s := range r.Sections {
		header, rows := tableCells(s.Table)
		p.Sections = append(p.Sections, section{s.Heading, inType(s.Help), header, rows})
	}
	return t.Execute(w, p)
}

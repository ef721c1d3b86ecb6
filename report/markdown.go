package report

import (
	"cmp"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

func (t *Tuning) writeMarkdown(p *page) {
	if t.IsDataSet {
		p.heading("#", "Data set: "+render.Count(len(t.Files), "file"))
	} else {
		p.heading("#", title(&t.Files[0]))
	}
	if r := t.lone(); r != nil {
		p.resultMarkdown("##", r, t.Files[0].Rate)
	} else {
		p.markdownTable(t.resultsTable(Markdown))
		for _, key := range summary.ColumnsKey(t.results()) {
			p.line("\n" + render.EscapeMarkdown(key))
		}
		if file := t.jointFile(); file != nil {
			s := summary.Components(file, false)
			p.heading("##", s.Heading)
			if p.markdownTable(s.Table); s.Help != "" {
				p.line("\n" + render.EscapeMarkdown(s.Help))
			}
		}
		if t.Pooled != nil {
			p.heading("##", t.pooledHeading())
			p.resultMarkdown("###", t.Pooled, t.commonRate())
		}
		if !t.IsDataSet {
			for _, c := range t.Files[0].Channels {
				p.heading("##", cmp.Or(c.Name, "Their own best setting"))
				p.resultMarkdown("###", c.Value, t.Files[0].Rate)
			}
		}
	}
	var failures []string
	for _, f := range t.Files {
		if f.Err != nil {
			failures = append(failures, f.Err.Error())
		}
	}
	p.markdownList("##", "Channels", t.inputs().notes())
	p.markdownList("##", "Failures", failures)
	p.markdownList("##", "Warnings", texts(t.AllDiagnostics()))
	if len(t.Repeat) > 0 {
		p.heading("##", t.repeatHeading())
		p.WriteString("\n" + render.CodeBlock("sh", render.FoldedCommand("", t.Repeat)))
	}
}

func (p *page) resultMarkdown(level string, r *tune.Result, rate float64) {
	p.markdownTable(factsTable(summary.ResultFacts(r, rate)))
	for _, section := range summary.Sections(r, false) {
		p.heading(level, section.Heading)
		p.markdownTable(section.Table)
		if section.Key != "" {
			p.line("\n" + render.EscapeMarkdown(section.Key))
		}
	}
	if len(r.Curve) > 0 {
		p.heading(level, "Estimated MSE over λ")
		p.markdownTable(summary.CurveTable(r))
	}
	p.markdownList(level, "Notes", r.Notes)
}

func (p *page) heading(level, text string) {
	if p.Len() > 0 {
		p.line("")
	}
	p.line(level + " " + render.EscapeMarkdown(text))
}

func (p *page) markdownTable(t *render.Table) {
	p.line("")
	p.table(t, Markdown)
}

func (p *page) markdownList(level, heading string, items []string) {
	if len(items) == 0 {
		return
	}
	p.heading(level, heading)
	p.line("")
	for _, item := range items {
		p.line("- " + render.EscapeMarkdown(item))
	}
}

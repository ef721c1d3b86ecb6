package report

import (
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

const labelColumns = 8

func (t *Tuning) writeText(p *page) {
	if r := t.lone(); r != nil {
		p.line(titleLine(&t.Files[0]))
		t.writeResultText(p, r, t.Files[0].Rate)
	} else {
		if !t.IsDataSet {
			p.line(titleLine(&t.Files[0]))
		}
		p.table(t.resultsTable(Text), Text)
		p.notes(summary.ColumnsKey(t.results()))
		if file := t.jointFile(); file != nil {
			s := summary.Components(file, true)
			p.line("\n" + s.Heading)
			p.table(s.Table, Text)
			p.notes(slices.DeleteFunc([]string{s.Help}, func(help string) bool { return help == "" }))
		}
		if t.Pooled != nil {
			p.line("\n" + t.pooledHeading())
			t.writeResultText(p, t.Pooled, t.commonRate())
		}
	}
	p.notes(t.inputs().notes())
	if len(t.Repeat) > 0 {
		p.line(t.repeatHeading() + ":")
		p.line(render.FoldedCommand("  ", t.Repeat))
	}
}

// commonRate returns the sample rate of all the files, or 0 if they differ.
func (t *Tuning) commonRate() float64 {
	rate := 0.0
	for _, f := range t.Files {
		if f.Err == nil && rate != 0 && f.Rate != rate {
			return 0
		}
		rate = max(rate, f.Rate)
	}
	return rate
}

func (t *Tuning) writeResultText(p *page, r *tune.Result, rate float64) {
	p.facts(summary.ResultFacts(r, rate))
	lines := plotLines(r)
	for _, section := range summary.Sections(r, true) {
		block := append([]string{" " + section.Heading}, tableLines(section.Table)...)
		if section.Key != "" {
			block = append(block, strings.Split(render.Wrap(" ", section.Key), "\n")...)
		}
		lines = sideBySide(lines, block)
	}
	if len(lines) > 0 {
		p.line("\n" + strings.Join(lines, "\n"))
	}
	if t.ShowCurve && len(r.Curve) > 0 {
		p.line("")
		p.table(summary.CurveTable(r), Text)
	}
	if len(r.Notes) > 0 { // without it, the usual report fits 24 lines
		p.line("")
	}
	p.notes(r.Notes)
}

func (p *page) facts(facts []summary.Fact) {
	for _, f := range facts {
		p.line(render.Wrap(padRight(f.Label, labelColumns), f.Text()))
	}
}

func (p *page) notes(notes []string) {
	for _, note := range notes {
		p.line(render.Wrap("", note))
	}
}

func tableLines(t *render.Table) []string {
	var p page
	p.table(t, Text)
	return strings.Split(strings.TrimSuffix(p.String(), "\n"), "\n")
}

func widest(lines []string) int {
	width := 0
	for _, line := range lines {
		width = max(width, render.Columns(line))
	}
	return width
}

// sideBySide joins two blocks of lines, or stacks them if they would be too wide.
func sideBySide(left, right []string) []string {
	offset := widest(left) + 2
	if len(left) == 0 || len(right) == 0 {
		return append(left, right...)
	} else if offset+widest(right) > render.Width {
		return append(append(left, ""), right...)
	}
	lines := make([]string, max(len(left), len(right)))
	copy(lines, left)
	for i, line := range right {
		lines[i] = padRight(lines[i], offset) + line
	}
	return lines
}

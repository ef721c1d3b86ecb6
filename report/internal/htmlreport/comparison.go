package htmlreport

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// A comparison sets several channels or files side by side.
type comparison struct {
	Pooled         *answer
	PooledHeading  string
	PooledEvidence *evidence
	ByChannel      bool // all the rows are of one file
	Heading, Noun  string
	Header         []tableCell
	Rows           []row
	Key            []string
	Curves         *plot
	Omitted        string
	Mix            *mixView
}

type row struct {
	Name, Link string
	Cells      []tableCell
	Failure    string
	Warnings   []string
}

// tally counts the files, and those that failed.
func tally(entries []Entry) (files, failed int) {
	for i, e := range entries {
		if i == 0 || e.File != entries[i-1].File {
			files++
		}
		if e.Result == nil {
			failed++
		}
	}
	return files, failed
}

func comparisonTitle(entries []Entry) (title, subtitle string) {
	files, failed := tally(entries)
	title, subtitle = "A data set of "+count(files, "file"), grouped(len(entries)-failed)+" tuned"
	if files == 1 {
		title = Entry{File: entries[0].File}.heading()
	}
	if len(entries) > files {
		subtitle = count(len(entries)-failed, "channel") + " tuned"
	}
	if failed > 0 {
		subtitle += ", " + grouped(failed) + " failed"
	}
	return title, subtitle
}

func newComparison(r Report, shown []int) *comparison {
	files, failed := tally(r.Entries)
	s := &comparison{Heading: "Each file at its own best", Noun: "File", PooledHeading: "One setting for all"}
	if s.ByChannel = files == 1 && len(r.Entries) > 1; s.ByChannel {
		s.Heading, s.Noun = "Each channel at its own best", "Channel"
	}
	s.tabulate(r.Entries)
	var tunings []chart.Tuning
	for i, e := range r.Entries {
		row := &s.Rows[i]
		if s.ByChannel && e.Channel != "" {
			row.Name = plain(e.Channel, longestName)
		}
		if slices.Contains(shown, i) {
			row.Link = anchor(i)
		}
		if e.Result != nil {
			tunings = append(tunings, chart.Tuning{Name: row.Name, Result: e.Result})
		}
	}
	if len(tunings) > 1 {
		figure := chart.Risk(append(tunings, chart.Tuning{Result: r.Pooled, Pooled: true})...)
		figure.Title = ""
		s.Curves = newPlot(figure, tall)
	}
	if r.Pooled != nil {
		s.Pooled = new(newAnswer(summary.ResultFacts(r.Pooled, r.PooledRate), r.Pooled.Warnings, r.PooledRepeat))
		s.PooledEvidence = new(newEvidence(r.Pooled))
		s.Pooled.Caption = "σ is the rms over all, and the errors and SNRs are pooled. The setting gives each its own λ, as this multiple of its own σ."
		if r.IsJudged {
			s.PooledHeading, s.PooledEvidence, s.Pooled.Caption = "The saved setting on these data", nil, strings.Join(r.Pooled.Notes, " ")
		} else if s.ByChannel {
			s.Pooled.Caption += " It is for use on other files: this one's channels each keep their own best."
		}
	}
	if r.Joint != nil && s.Pooled != nil {
		s.Heading, s.Mix, s.Curves = "Each channel", newMixView(r.Joint), nil
		s.Pooled.Caption = "σ is the rms over all, and the error is that of all the outputs. The filter is that of the first component."
	}

	var omitted []string
	if s.Rows = thinRows(s.Rows); len(s.Rows) < len(r.Entries) {
		omitted = append(omitted, fmt.Sprintf("The table holds %s of the %s rows, failures and warnings before others; the command's own output has them all.",
			grouped(len(s.Rows)), grouped(len(r.Entries))))
	}
	if len(shown) < len(r.Entries)-failed {
		omitted = append(omitted, fmt.Sprintf("The first %d are shown in full below.", len(shown)))
	}
	s.Omitted = strings.Join(omitted, " ")
	return s
}

var notOnPhones = []string{"σ", "domain", "shifts", "penalty"}

// tabulate gives each entry its row.
func (s *comparison) tabulate(entries []Entry) {
	var results []*tune.Result
	for _, e := range entries {
		if e.Result != nil {
			results = append(results, e.Result)
		}
	}
	header, cellsOf := summary.Columns(results, false)
	table := &render.Table{Header: header}
	for _, r := range results {
		table.Add(cellsOf(r)...)
	}
	var cells [][]tableCell
	s.Header, cells = tableCells(table)
	for column, name := range header {
		if slices.Contains(notOnPhones, name) {
			for _, line := range append(cells, s.Header) {
				line[column].Class += " optional"
			}
		}
	}
	s.Key = summary.ColumnsKey(results)
	for _, e := range entries {
		r := row{Name: e.name(), Failure: "no result"}
		if e.Result != nil {
			r, cells = row{Name: r.Name, Cells: cells[0], Warnings: sentences(e.Warnings)}, cells[1:]
		} else if e.Err != nil {
			r.Failure = plain(e.Err.Error(), longestSentence)
		}
		s.Rows = append(s.Rows, r)
	}
}

// thinRows keeps, in order, the rows that matter most and fit the table's share of the page.
func thinRows(rows []row) []row {
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rows[b].importance(), rows[a].importance()) })
	room := comparisonBytes
	for n, i := range order {
		if room -= rows[i].bytes(); room < 0 {
			order = order[:n]
			break
		}
	}
	slices.Sort(order)
	kept := make([]row, len(order))
	for n, i := range order {
		kept[n] = rows[i]
	}
	return kept
}

func (r row) importance() int {
	switch {
	case r.Link != "":
		return 3
	case r.Failure != "":
		return 2
	case len(r.Warnings) > 0:
		return 1
	}
	return 0
}

func (r row) bytes() int {
	markup := 100 + 50*len(r.Cells)
	text := r.Name + r.Failure + strings.Join(r.Warnings, "<br>")
	return markup + len(html.EscapeString(text)) + len("&#43;")*strings.Count(text, "+")
}

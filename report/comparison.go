package report

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/htmlreport"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// Comparison is the summary of what [tune.Batch.Compare] found.
type Comparison struct {
	tune.BatchResult[*tune.Comparison]
	// ShowCurve lists every setting that was tried, in text and Markdown.
	ShowCurve bool
}

// NewComparison returns the summary of what [tune.Compare] found. The name, such as a file's, heads the report.
func NewComparison(name string, data tune.Data, found *tune.Comparison) *Comparison {
	like := New(name, data, nil).Files[0]
	file := tune.FileResult[*tune.Comparison]{Path: like.Path, Shape: like.Shape, IsComplex: like.IsComplex, Rate: like.Rate}
	if found != nil {
		file.Channels = []tune.ChannelResult[*tune.Comparison]{{Value: found, Diagnostics: found.Diagnostics}}
	}
	return &Comparison{BatchResult: tune.BatchResult[*tune.Comparison]{Files: []tune.FileResult[*tune.Comparison]{file}}}
}

func (c *Comparison) inputs() *inputs[*tune.Comparison] { return inputsOf(&c.BatchResult) }

// AllDiagnostics returns each warning once, its text after the names of the inputs that it is about.
func (c *Comparison) AllDiagnostics() []tune.Diagnostic { return c.inputs().diagnostics() }

// Overall returns the ranking over all the channels and files. It is nil if every file failed.
func (c *Comparison) Overall() *tune.Comparison {
	var all []*tune.Comparison
	for _, r := range c.inputs().rows() {
		if r.Value != nil {
			all = append(all, r.Value)
		}
	}
	return comparisonDocumenter.standIn(all, true)
}

func (c *Comparison) isLone() bool { return !c.IsDataSet && len(c.Files[0].Channels) == 1 }

func (c *Comparison) title() string {
	if c.IsDataSet {
		return "Data set: " + render.Count(len(c.Files), "file")
	}
	return title(&c.Files[0])
}

type comparisonJSON struct {
	Schema int `json:"schema"`
	origin
	*tune.Comparison
	Diagnostics []tune.Diagnostic `json:"diagnostics"`
	Warnings    []string          `json:"warnings"`
	Channels    []comparisonJSON  `json:"channels,omitempty"`
	Files       []comparisonJSON  `json:"files,omitempty"`
}

var comparisonDocumenter = documenter[*tune.Comparison, comparisonJSON]{
	combine: func(all []*tune.Comparison, _ bool) *tune.Comparison { return tune.PoolComparisons(all[0], all[1:]...) },
	build: func(c *tune.Comparison, n node[comparisonJSON]) comparisonJSON {
		return comparisonJSON{n.schema, n.origin, c, n.diagnostics, texts(n.diagnostics), n.channels, n.files}
	},
}

// Write writes the report in one piece.
func (c *Comparison) Write(w io.Writer, format Format) error {
	if err := c.inputs().check(); err != nil {
		return err
	}
	var p page
	switch format {
	case JSON:
		return render.WriteJSON(w, comparisonDocumenter.document(c.inputs(), c.AllDiagnostics()))
	case CSV:
		return c.records().Write(w, render.Format(format))
	case Markdown:
		c.writeMarkdown(&p)
	default:
		c.writeText(&p)
	}
	return p.flush(w)
}

// sections returns the ranking, each signal's winner if there are several, and perhaps every setting.
func (c *Comparison) sections(format Format, withCurve bool) (facts []summary.Fact, sections []summary.Section) {
	overall := c.Overall()
	if overall != nil {
		facts, sections = summary.ComparisonFacts(overall), []summary.Section{summary.RankingSection(overall, format == Text)}
	}
	if !c.isLone() {
		winners := rowTable(c.inputs(), format, summary.WinnerHeader, summary.WinnerCells)
		sections = append(sections, summary.Section{Heading: "Each " + c.inputs().labelHeader(), Table: winners})
	}
	if overall != nil && withCurve {
		sections = append(sections, summary.SettingsSection(overall))
	}
	return facts, sections
}

func (c *Comparison) writeText(p *page) {
	if c.IsDataSet {
		p.line(c.title())
	} else {
		p.line(titleLine(&c.Files[0]))
	}
	facts, sections := c.sections(Text, c.ShowCurve)
	p.facts(facts)
	for _, s := range sections {
		p.line("")
		if p.table(s.Table, Text); s.Help != "" {
			p.notes([]string{s.Help})
		}
	}
	p.notes(c.inputs().notes())
}

func (c *Comparison) writeMarkdown(p *page) {
	p.heading("#", c.title())
	facts, sections := c.sections(Markdown, c.ShowCurve)
	if facts != nil {
		p.markdownTable(factsTable(facts))
	}
	for _, s := range sections {
		p.heading("##", s.Heading)
		if p.markdownTable(s.Table); s.Help != "" {
			p.line("\n" + render.EscapeMarkdown(s.Help))
		}
	}
	p.markdownList("##", "Channels", c.inputs().notes())
	p.markdownList("##", "Warnings", c.problems())
}

// problems returns the errors of files that failed, and the warnings.
func (c *Comparison) problems() (sentences []string) {
	for _, f := range c.Files {
		if f.Err != nil {
			sentences = append(sentences, f.Err.Error())
		}
	}
	return append(sentences, texts(c.AllDiagnostics())...)
}

// records has a row for each denoiser on each signal, and then rows for them all, whose file and channel are empty.
func (c *Comparison) records() *render.Table {
	t := &render.Table{Header: []string{"file", "channel", "rank", "name", "parameters", "values", "mse", "mse_low", "mse_high",
		"gain_db", "tied", "loss_db", "true_mse", "true_gain_db", "error"}}
	optional := func(v *float64) render.Cell { return summary.OptionalCell(v, render.Exact) }
	fail := func(file, channel, name, reason string) {
		row := make([]render.Cell, len(t.Header))
		row[0], row[1], row[3], row[len(row)-1] = render.String(file), render.String(channel), render.String(name), render.String(reason)
		t.Add(row...)
	}
	add := func(file, channel string, found *tune.Comparison) {
		for i, s := range found.Denoisers {
			t.Add(render.String(file), render.String(channel), render.Int(i+1), render.String(s.Name),
				render.String(strings.TrimSpace(strings.Join(s.Parameters, " "))), valuesCell(s.Values),
				exactCell(s.MSE), exactCell(s.MSEInterval[0]), exactCell(s.MSEInterval[1]),
				optional(s.Gain), boolCell(s.Tied), optional(s.Loss), optional(s.TrueMSE), optional(s.TrueGain))
		}
		for _, f := range found.Failed {
			fail(file, channel, f.Name, f.Error)
		}
	}
	for _, r := range c.inputs().rows() {
		if r.file.Err != nil {
			fail(r.file.Path, "", "", r.file.Err.Error())
		} else {
			add(r.file.Path, r.Name, r.Value)
		}
	}
	if overall := c.Overall(); overall != nil && !c.isLone() {
		add("", "", overall)
	}
	return t
}

func valuesCell(values []tune.Value) render.Cell {
	if len(values) == 1 && values[0].IsNumber() {
		return exactCell(values[0].Float())
	}
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = string(v)
	}
	return render.String(strings.Join(words, " "))
}

func (c *Comparison) figure() (chart.Figure, error) {
	if err := c.inputs().check(); err != nil {
		return chart.Figure{}, err
	} else if overall := c.Overall(); overall != nil {
		return chart.Comparison(overall), nil
	}
	return chart.Figure{}, errors.New("every file failed, so there is nothing to draw")
}

// WritePlot draws each denoiser's estimated error around its best setting.
func (c *Comparison) WritePlot(w io.Writer, format PlotFormat) error {
	figure, err := c.figure()
	if err != nil {
		return err
	}
	figure.Title = render.Plain(c.title())
	return figure.Write(w, chart.Format(format))
}

// WriteHTML writes one self-contained page. Of the options, which may be nil, it uses Version and Command.
func (c *Comparison) WriteHTML(w io.Writer, o *PageOptions) error {
	figure, err := c.figure()
	if err != nil {
		return err
	}
	o = cmp.Or(o, &PageOptions{})
	r := htmlreport.Ranking{
		Title: c.title(), Figure: figure, Notes: c.inputs().notes(), Warnings: c.problems(),
		Version: o.Version, Command: render.ShellCommand(o.Command),
	}
	r.Facts, r.Sections = c.sections(Markdown, true)
	return htmlreport.WriteRanking(w, r)
}

// Package report lays out the results of the ogstune command as text for a
// terminal, Markdown, CSV and JSON, and reads saved results back.
package report

import (
	"bytes"
	"io"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// Tuning is the outcome of ogstune tune.
type Tuning struct {
	Inputs[*tune.Result]
	// Pooled is the one setting for all the channels and files. It is nil if there is none.
	Pooled *tune.Result
	// Layout is the value of --channels, if one was given.
	Layout string
	// Repeat is a denoise command, as words. It repeats the result, or for a
	// data set applies Pooled. It may be empty.
	Repeat []string
	// ShowCurve adds the curve's values to the text report.
	ShowCurve bool
}

// Write writes the report in one piece.
func (t *Tuning) Write(w io.Writer, format render.Format) error {
	var p page
	switch format {
	case render.JSON:
		return render.WriteJSON(w, t.document())
	case render.CSV:
		if t.IsDataSet {
			return t.fileRecords().Write(w, format)
		}
		return curveRecords(t.Files[0].Channels).Write(w, format)
	case render.Markdown:
		t.writeMarkdown(&p)
	default:
		t.writeText(&p)
	}
	return p.flush(w)
}

// lone returns the result, if there is just one.
func (t *Tuning) lone() *tune.Result {
	if t.IsDataSet || len(t.Files[0].Channels) > 1 {
		return nil
	}
	return t.Files[0].Channels[0].Value
}

func (t *Tuning) pooledHeading() string {
	if t.IsDataSet {
		return "One setting for the data set (" + render.Count(len(t.Files)-t.Failures(), "file") + ")"
	}
	return "One setting for all channels"
}

func (t *Tuning) repeatHeading() string {
	if t.IsDataSet {
		return "To apply this setting"
	}
	return "To repeat"
}

// A page collects a report, so that it is written whole or not at all.
type page struct {
	bytes.Buffer
	err error
}

func (p *page) line(s string) { p.WriteString(s + "\n") }

func (p *page) table(t *render.Table, format render.Format) {
	if p.err == nil {
		p.err = t.Write(p, format)
	}
}

func (p *page) flush(w io.Writer) error {
	if p.err != nil {
		return p.err
	}
	_, err := p.WriteTo(w)
	return err
}

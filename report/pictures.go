package report

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/htmlreport"
	"github.com/ogstune/ogstune/tune"
)

// WritePlot draws the estimated error over λ, with a curve for each channel of each file,
// or after an exhaustive search for each penalty and K.
func (t *Tuning) WritePlot(w io.Writer, format PlotFormat) error {
	if err := t.inputs().check(); err != nil {
		return err
	}
	if r := cmp.Or(t.lone(), t.Pooled); r != nil && len(r.Curves) > 0 {
		return chart.AllCurves(r).Write(w, chart.Format(format))
	}
	var curves []chart.Tuning
	for _, file := range t.Files {
		for _, channel := range file.Channels {
			name := channel.Name
			if t.IsDataSet {
				name = strings.TrimSpace(filepath.Base(file.Path) + " " + name)
			}
			curves = append(curves, chart.Tuning{Name: name, Result: channel.Value})
		}
	}
	if t.Pooled != nil && len(curves) > 1 {
		curves = append(curves, chart.Tuning{Name: "pooled", Result: t.Pooled, Pooled: true})
	}
	return chart.Risk(curves...).Write(w, chart.Format(format))
}

// PageOptions add to the page that [Tuning.WriteHTML] writes. All may be left out.
type PageOptions struct {
	// Version and Command say which program made the page, and how it was run.
	Version string
	Command []string
	// Load returns the data of Files[file].Channels[channel], which are needed
	// only until its next call. It is called for the few that are shown in full.
	// [tune.Batch.Load] is such a function.
	// Without it the page shows the data given to [New], or else none.
	Load func(ctx context.Context, file, channel int) (tune.Data, error)
	// Workers is the most goroutines that denoise; 0 means one for each CPU.
	Workers int
}

// WriteHTML writes the evidence as one page of under 10 MB, which needs no
// script and no network. The options may be nil. The page maps the error over
// group shapes if the data were tuned with [tune.Settings.MapShapes].
func (t *Tuning) WriteHTML(ctx context.Context, w io.Writer, o *PageOptions) error {
	if err := t.inputs().check(); err != nil {
		return err
	}
	if o == nil {
		o = &PageOptions{}
	}
	page := htmlreport.Report{Version: o.Version, Command: render.ShellCommand(o.Command), Workers: o.Workers}
	page.Pooled, page.PooledRate, page.IsJudged = t.Pooled, t.commonRate(), t.IsJudged
	page.Notes, page.Warnings = t.inputs().notes(), texts(t.Diagnostics)
	page.Joint = t.jointFile()
	repeat := render.FoldedCommand("", t.Repeat)
	if t.IsDataSet || t.IsJudged {
		page.PooledRepeat, repeat = repeat, ""
	}
	for i, file := range t.Files {
		name := displayName(file.Path)
		if file.Err != nil {
			page.Entries = append(page.Entries, htmlreport.Entry{File: name, Err: file.Err})
		}
		for c, channel := range file.Channels {
			entry := htmlreport.Entry{File: name, Channel: channel.Name, Result: channel.Value, Output: channel.Value.Output(), Repeat: repeat}
			entry.Rate, entry.Warnings = file.Rate, texts(slices.Concat(channel.Diagnostics, file.Diagnostics))
			// The output of a channel that went with others cannot be made again from it alone.
			isLost := entry.Output == nil && file.Mix != nil && slices.Contains(file.Mix.Channels, c)
			if o.Load != nil && !isLost {
				entry.Load = func() (tune.Data, error) { return o.Load(ctx, i, c) }
			} else if t.data != nil && i+c == 0 {
				entry.Load = func() (tune.Data, error) { return *t.data, nil }
			}
			page.Entries = append(page.Entries, entry)
		}
	}
	return htmlreport.Write(ctx, w, page)
}

// Package htmlreport writes the evidence for a tuning as one page that needs
// no script and no network.
package htmlreport

import (
	"context"
	"embed"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"sync"

	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// Report is all that a page shows.
type Report struct {
	Version string // on one line
	Command string // as it was run, quoted for the shell
	// Entries holds each channel of each file, in order. A file that failed has one entry.
	Entries []Entry
	// Pooled is the one setting for a data set, and otherwise nil.
	Pooled *tune.Result
	// IsJudged says that Pooled is a saved setting.
	IsJudged bool
	// PooledRepeat is the command that applies Pooled; it may be empty.
	PooledRepeat string
	PooledRate   float64 // the sample rate of all the files, or 0
	// Joint, if not nil, is the one file, whose channels went together. Pooled is then the result for them all.
	Joint *tune.FileResult[*tune.Result]
	// Notes and Warnings are about the run as a whole.
	Notes, Warnings []string
	Workers         int
}

// Entry is one channel, or one file that failed.
type Entry struct {
	File     string
	Channel  string       // empty if the file has just one
	Result   *tune.Result // nil if Err is set
	Err      error
	Rate     float64 // 0 if unknown
	Warnings []string
	Repeat   string // the command that repeats the result; it may be empty
	// Load returns the data that were tuned. It is called at most once, for one
	// entry at a time, and only for those shown in full. Nil leaves the data out.
	Load func() (tune.Data, error)
	// Output is the denoised data. If it is nil, the result is applied to what Load returns.
	Output *tune.Output
}

// MaxDetailed is the most entries that are shown in full. If there are more,
// the first few are, and all have a row in the comparison.
const MaxDetailed = 6

const detailedOfMany = 3

// The page's bytes are shared out so that it stays under 10 MB.
const (
	pageBytes       = 9_000_000
	comparisonBytes = 1_200_000
	detailBytes     = 800_000 // the most that one entry's text and pictures take
)

// page is what the template shows.
type page struct {
	Title, Subtitle string
	Comparison      *comparison
	Notes, Warnings []string
	Details         []detail
	Provenance      []card
	Command         string
}

// detail is the full account of one entry.
type detail struct {
	ID, Title, Subtitle string
	Answer              answer
	Evidence            evidence
	Data                *dataView
	DataError           string
	Noise               *noiseView
	Envelope            *plot
}

//go:embed page.html page.css
var files embed.FS

var pageTemplate = sync.OnceValues(func() (*template.Template, error) {
	return template.New("page.html").Funcs(template.FuncMap{"typeset": typeset}).ParseFS(files, "page.html", "page.css")
})

// Write writes the page to w. The same report gives the same bytes.
func Write(ctx context.Context, w io.Writer, r Report) error {
	t, err := pageTemplate()
	if err != nil {
		return err
	}
	p := page{Provenance: provenance(r), Command: command(r.Command), Notes: sentences(r.Notes), Warnings: sentences(r.Warnings)}
	shown := detailed(r.Entries)
	for _, i := range shown {
		soundBytes := (pageBytes-comparisonBytes)/len(shown) - detailBytes
		d := newDetail(ctx, r.Entries[i], r.Workers, soundBytes)
		if err := ctx.Err(); err != nil {
			return err
		}
		d.ID = anchor(i)
		p.Details = append(p.Details, d)
	}
	if len(r.Entries) == 1 && len(shown) == 1 && r.Pooled == nil {
		p.Title, p.Subtitle = p.Details[0].Title, p.Details[0].Subtitle
	} else {
		p.Title, p.Subtitle = comparisonTitle(r.Entries)
		p.Comparison = newComparison(r, shown)
	}
	return t.Execute(w, p)
}

// detailed returns the indices of the entries to show in full.
func detailed(entries []Entry) []int {
	var shown []int
	for i, e := range entries {
		if e.Result != nil {
			shown = append(shown, i)
		}
	}
	if len(shown) > MaxDetailed {
		return shown[:detailedOfMany]
	}
	return shown
}

func anchor(entry int) string { return fmt.Sprint("entry-", entry+1) }

func (e Entry) name() string {
	if e.Channel == "" {
		return plain(e.File, longestName)
	}
	return plain(e.File, longestName) + ", " + plain(e.Channel, longestName)
}

// heading leaves out the file's folder, which the commands on the page show.
func (e Entry) heading() string {
	e.File = filepath.Base(e.File)
	return e.name()
}

// newDetail notes on the page, and does not return, a failure to read the
// data: the rest of the account is still worth having.
func newDetail(ctx context.Context, e Entry, workers, soundBytes int) detail {
	d := detail{Title: e.heading(), Subtitle: count(e.Result.Samples, "sample"), Evidence: newEvidence(e.Result)}
	if e.Load != nil {
		x, err := loadExcerpt(ctx, e, workers)
		if err != nil {
			d.DataError = plain(err.Error(), longestSentence)
		} else {
			d.Subtitle = x.describeWhole()
			d.Data = newDataView(x, e.Result, soundBytes)
			if d.Data.Deconvolved = e.Result.Deconvolution != nil; !d.Data.Deconvolved {
				d.Noise = newNoiseView(x, e.Result)
			}
		}
	}
	d.Envelope = envelopePlot(e.Result.Envelope, e.Rate)
	d.Answer = newAnswer(summary.ResultFacts(e.Result, e.Rate), e.Warnings, e.Repeat)
	return d
}

func provenance(r Report) []card {
	var facts []card
	if r.Version != "" {
		facts = append(facts, card{Label: "Version", Value: plain(r.Version, longestSentence)})
	}
	if shown := detailed(r.Entries); len(shown) > 0 {
		facts = append(facts, card{Label: "Seed", Value: fmt.Sprint(r.Entries[shown[0]].Result.Seed)})
	}
	return facts
}

package report

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// Tuning is the summary of what was tuned: one channel, a file or a data set.
type Tuning struct {
	tune.BatchResult[*tune.Result]
	// Layout is saved in the JSON, for denoise --params to read as --channels. It may be empty.
	Layout string
	// GivenRate is saved likewise, for files that have no sample rate of their own. It may be 0.
	GivenRate float64
	// Version is that of the program, for the JSON. It may be empty.
	Version string
	// Repeat is a denoise command, as words. It repeats the result, or for a
	// data set applies Pooled. It may be empty.
	Repeat []string
	// ShowCurve adds the curve's values to the text report.
	ShowCurve bool

	data *tune.Data // those given to New
}

func (t *Tuning) inputs() *inputs[*tune.Result] { return inputsOf(&t.BatchResult) }

// NewTuning returns the summary of what [tune.File] or [tune.Batch.Tune] found.
func NewTuning(found *tune.BatchResult[*tune.Result]) *Tuning { return &Tuning{BatchResult: *found} }

// New returns the summary of one result. The name, such as a file's, heads the report.
func New(name string, data tune.Data, result *tune.Result) *Tuning {
	file := tune.FileResult[*tune.Result]{Path: cmp.Or(name, "data"), IsComplex: data.Complex != nil, Rate: data.SampleRate}
	if file.Shape = slices.DeleteFunc(slices.Clone(data.Shape), func(n int) bool { return n == 1 }); len(file.Shape) == 0 {
		file.Shape = ogs.Shape{data.Len()}
	}
	if result != nil {
		file.Channels = []tune.ChannelResult[*tune.Result]{{Value: result, Diagnostics: result.Diagnostics}}
	}
	return &Tuning{BatchResult: tune.BatchResult[*tune.Result]{Files: []tune.FileResult[*tune.Result]{file}}, data: &data}
}

// Write writes the report in one piece. Its JSON is what denoise --params reads.
func (t *Tuning) Write(w io.Writer, format Format) error {
	if err := t.inputs().check(); err != nil {
		return err
	}
	var p page
	switch format {
	case JSON:
		return render.WriteJSON(w, t.document())
	case CSV:
		if t.isExhaustive() {
			return t.allCurveRecords().Write(w, render.Format(format))
		} else if t.IsDataSet || t.IsJudged {
			return t.fileRecords().Write(w, render.Format(format))
		}
		return curveRecords(t.Files[0].Channels).Write(w, render.Format(format))
	case Markdown:
		t.writeMarkdown(&p)
	default:
		t.writeText(&p)
	}
	return p.flush(w)
}

// lone returns the result, if there is just one.
func (t *Tuning) lone() *tune.Result {
	if t.IsDataSet || t.IsJudged || len(t.Files[0].Channels) > 1 {
		return nil
	}
	return t.Files[0].Channels[0].Value
}

func (t *Tuning) pooledKind() string {
	if t.IsJudged {
		return "saved"
	}
	return "pooled"
}

func (t *Tuning) pooledHeading() string {
	if t.IsJudged {
		return "The saved setting on these data"
	} else if t.IsDataSet {
		return "One setting for the data set (" + render.Count(len(t.Files)-t.Failures(), "file") + ")"
	}
	if t.jointFile() != nil {
		return "All channels together"
	}
	return "One setting for all channels"
}

// jointFile returns the one file, if its channels went together.
func (t *Tuning) jointFile() *tune.FileResult[*tune.Result] {
	if t.IsDataSet || t.Files[0].Components == nil {
		return nil
	}
	return &t.Files[0]
}

func (t *Tuning) repeatHeading() string {
	if t.IsDataSet || t.IsJudged {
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

func (p *page) table(t *render.Table, format Format) {
	if p.err == nil {
		p.err = t.Write(p, render.Format(format))
	}
}

func (p *page) flush(w io.Writer) error {
	if p.err != nil {
		return p.err
	}
	_, err := p.WriteTo(w)
	return err
}

package report

import (
	"cmp"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// origin is the JSON that says which data a value is about. It names no output
// and no flag, so that it depends on the data and the settings alone.
type origin struct {
	File       string    `json:"file,omitempty"`
	Name       string    `json:"name,omitempty"`
	Shape      ogs.Shape `json:"shape,omitempty"`
	SampleRate float64   `json:"sample_rate,omitempty"`
	Error      string    `json:"error,omitempty"`
}

// A node is the JSON of a channel, a file or a data set, which all look alike.
type node[D any] struct {
	origin
	schema          int
	diagnostics     []tune.Diagnostic
	channels, files []D
	mix             *tune.Mix
	components      []D
	layout          string // that was found
}

// A documenter builds the JSON of inputs. Its top level has the fields of a
// channel however many channels and files there are.
type documenter[T comparable, D any] struct {
	// combine returns the value that stands for two or more. They are all that
	// there are if whole, and otherwise those of one file of a data set.
	combine func(values []T, whole bool) T
	// build returns the JSON for a value, which is the zero T for a failure.
	build func(T, node[D]) D
	// recipe returns a value's recipe. It is nil if the values have none.
	recipe func(T) *tune.Recipe
}

// schema returns the oldest that holds the recipes of all the channels.
func (d documenter[T, D]) schema(channels ...tune.ChannelResult[T]) int {
	schema := tune.Schema
	for _, c := range channels {
		if d.recipe != nil {
			schema = max(schema, d.recipe(c.Value).OldestSchema())
		}
	}
	return schema
}

func (d documenter[T, D]) fileSchema(f *tune.FileResult[T]) int {
	if f.Mix != nil && d.recipe != nil {
		return max(tune.MixSchema, d.schema(f.Channels...), d.schema(f.Components...))
	}
	return d.schema(f.Channels...)
}

func (d documenter[T, D]) channel(c tune.ChannelResult[T]) D {
	return d.build(c.Value, node[D]{origin: origin{Name: c.Name}, schema: d.schema(c), diagnostics: append([]tune.Diagnostic{}, c.Diagnostics...)})
}

func (d documenter[T, D]) document(in *inputs[T], diagnostics []tune.Diagnostic) D {
	if !in.IsDataSet {
		value, n := d.file(in, 0)
		n.diagnostics = diagnostics
		return d.build(value, n)
	}
	set := node[D]{diagnostics: diagnostics}
	var values []T
	for i, f := range in.Files {
		set.files = append(set.files, d.build(d.file(in, i)))
		set.schema = max(set.schema, d.fileSchema(&f))
		for _, c := range f.Channels {
			values = append(values, c.Value)
		}
	}
	return d.build(d.standIn(values, true), set)
}

func (d documenter[T, D]) file(in *inputs[T], index int) (T, node[D]) {
	f := &in.Files[index]
	n := node[D]{origin: origin{File: f.Path, Shape: f.Shape, SampleRate: f.Rate}, schema: d.fileSchema(f), mix: f.Mix, diagnostics: fileDiagnostics(f)}
	if f.Err != nil {
		n.Error = f.Err.Error()
	}
	var values []T
	for _, c := range f.Channels {
		values = append(values, c.Value)
		if len(f.Channels) > 1 {
			n.channels = append(n.channels, d.channel(c))
		}
	}
	for _, c := range f.Components {
		n.components = append(n.components, d.channel(c))
	}
	if f.Layout != dataio.AutoLayout {
		n.layout = f.Layout.String()
	}
	if f.Together != *new(T) {
		return f.Together, n
	}
	return d.standIn(values, !in.IsDataSet), n
}

func (d documenter[T, D]) standIn(values []T, whole bool) (value T) {
	if len(values) > 1 {
		return d.combine(values, whole)
	} else if len(values) == 1 {
		return values[0]
	}
	return value
}

// tuningJSON is what tune --format json prints, and what [tune.ReadSaved] reads.
type tuningJSON struct {
	Schema int `json:"schema"`
	origin
	Gain     *float64 `json:"gain_db"`
	TrueGain *float64 `json:"true_gain_db,omitempty"`
	*tune.Result
	Diagnostics []tune.Diagnostic `json:"diagnostics"`
	Warnings    []string          `json:"warnings"`
	// Pooled is set beside Channels or Files. If it is false, Result is that of the first.
	Pooled    *bool        `json:"pooled,omitempty"`
	Layout    string       `json:"channel_layout,omitempty"`
	GivenRate float64      `json:"given_rate,omitempty"`
	Version   string       `json:"version,omitempty"`
	Channels  []tuningJSON `json:"channels,omitempty"`
	Files     []tuningJSON `json:"files,omitempty"`

	// Judged says that Result is a saved setting. A lone channel keeps its own, and has that one in Saved.
	Judged bool         `json:"judged,omitempty"`
	Saved  *tune.Result `json:"saved,omitempty"`

	Mix        *tune.Mix    `json:"mix,omitempty"`
	Components []tuningJSON `json:"components,omitempty"`
}

func (t *Tuning) document() tuningJSON {
	doc := documenter[*tune.Result, tuningJSON]{
		combine: func(results []*tune.Result, whole bool) *tune.Result {
			if whole && t.Pooled != nil {
				return t.Pooled
			}
			return results[0]
		},
		recipe: func(r *tune.Result) *tune.Recipe { return &r.Recipe },
		build: func(r *tune.Result, n node[tuningJSON]) tuningJSON {
			doc := tuningJSON{Schema: n.schema, origin: n.origin, Result: r, Diagnostics: n.diagnostics, Warnings: texts(n.diagnostics), Channels: n.channels, Files: n.files}
			if r != nil {
				doc.Gain, doc.TrueGain = r.Gain(), r.TrueGain()
			}
			doc.Layout, doc.Mix, doc.Components = n.layout, n.mix, n.components
			if n.channels != nil || n.files != nil {
				doc.Pooled = new(r != nil && (r == t.Pooled || n.components != nil))
			}
			return doc
		},
	}.document(t.inputs(), t.AllDiagnostics())
	if t.IsJudged && doc.Result == t.Pooled {
		doc.Judged = true
	} else if t.IsJudged {
		doc.Saved = t.Pooled
	}
	doc.Layout, doc.SampleRate = cmp.Or(t.Layout, t.commonLayout()), t.commonRate()
	doc.GivenRate, doc.Version = t.GivenRate, t.Version
	return doc
}

// commonLayout returns where the channels of all the files were found to lie, or "".
func (t *Tuning) commonLayout() string {
	files := slices.DeleteFunc(slices.Clone(t.Files), func(f tune.FileResult[*tune.Result]) bool { return f.Err != nil })
	differs := func(f tune.FileResult[*tune.Result]) bool {
		return f.Layout != files[0].Layout || f.Layout == dataio.AutoLayout
	}
	if len(files) == 0 || slices.ContainsFunc(files, differs) {
		return ""
	}
	return files[0].Layout.String()
}

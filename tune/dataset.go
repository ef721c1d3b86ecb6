package tune

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A Batch is one file, or a data set of many, to be worked through channel by channel by
// [Batch.Tune], [Batch.Denoise], [Batch.Apply] or [Batch.MeasureNoise]. It is what the command runs.
//
// Only Paths is needed. By default each file's format, channels and sample rate are found from
// its content, the noise is measured on each channel itself, nothing is written, and no journal is kept.
// Each method takes nil for the default [Settings].
//
// For one file, any failure is the method's error. In a data set a file's failure is its
// [FileResult.Err], the rest go on, and [BatchResult.Err] counts them; the method itself fails only
// for what concerns them all, such as a file of noise, the journal or ctx. Errors name a field by the
// flag in its comment.
//
// A Batch is not safe for concurrent use, and must be closed. It works on short files side by side, but
// its calls of the functions that it is given do not overlap.
type Batch struct {
	Paths []string
	// Outputs, if not empty, says for each path where its denoised data go; "" means nowhere.
	Outputs []string
	// Residuals (--residual), likewise, says where what was removed goes: each signal less its output.
	// Whatever else a file holds, such as a column of times, is carried through. Deconvolution has none.
	Residuals []string
	// IsDataSet treats even one path as a data set, in which a file that fails does not stop the rest.
	IsDataSet bool

	Options dataio.Options
	Layout  dataio.Layout // --channels
	Stdout  io.Writer     // what the output "-" is; nil means os.Stdout

	// NoiseFrom (--noise-from) is a file that holds noise alone.
	NoiseFrom string
	// NoiseRange (--noise-range), if not nil, picks the samples that hold noise alone,
	// among the n of the data or of NoiseFrom. The rate is 0 if it is unknown.
	NoiseRange func(n int, rate float64) (from, to int, err error)
	// Truth (--truth) is the clean twin, or a folder in which each file's twin starts with
	// the same name. TruthVar is its variable, if that is not Options.Var.
	Truth, TruthVar string
	// NoCache (--no-cache) is [Options.NoCache], for [Batch.Apply].
	NoCache bool
	// Journal lets a data set be resumed, or shared among processes.
	Journal Journal

	// AtRate, if not nil, fits a copy of the settings to a file's sample rate, which is 0 if unknown.
	AtRate func(s *Settings, rate float64) error
	// Opened, if not nil, is called as the work on each file starts.
	Opened func(*dataio.Channels)
	// Failed, if not nil, is told at once of each file of a data set that fails.
	Failed func(error)
	// Piping, if not nil, lets [Batch.Apply] write to the output "-" while it reads WAV audio from
	// the path "-", through a [Stream] for each channel. It is told at the start how long the delay
	// is, or why the input is read whole, and the warnings so far, which the result then leaves out.
	Piping func(note string, warnings []Diagnostic)

	settings   Settings
	saved      *Saved // the setting that is applied or judged
	compares   bool   // so channels stay apart, as other denoisers take them
	preference dataio.Preference
	journal    *openJournal
	current    *openFile // for Load

	mu         sync.Mutex              // guards what follows, and calls of the caller's functions
	kept       map[int]dividedFile     // the inputs that stay open until Close, by index
	companions map[string]*dataio.Data // the files that all the inputs share, by flag
	twins      []string                // the files in the folder Truth
}

// A BatchResult is what was found for each channel of each file.
type BatchResult[T any] struct {
	// Files holds exactly one file, which did not fail, unless IsDataSet.
	Files     []FileResult[T]
	IsDataSet bool
	// Pooled, from [Batch.Tune], is the one setting for all the channels and files. It is nil
	// for a lone channel outside a data set, and if there is no such setting. For one file whose
	// channels went together, it is that file's Together.
	Pooled *Result
	// IsJudged says that Pooled is a saved setting, from [Batch.Judge]. A lone channel then has one too.
	IsJudged bool
	// Diagnostics are about the files as a whole.
	Diagnostics []Diagnostic
	// Resumed counts the files that an earlier run had finished. See [Journal].
	Resumed int
}

// Failures counts the files that failed.
func (r *BatchResult[T]) Failures() int {
	n := 0
	for _, f := range r.Files {
		if f.Err != nil {
			n++
		}
	}
	return n
}

// Err says how many files failed. It is nil if none did.
func (r *BatchResult[T]) Err() error {
	if n := r.Failures(); n > 0 {
		return fmt.Errorf("%d of %s failed", n, diag.CountOf(len(r.Files), "file"))
	}
	return nil
}

// A FileResult is what was found for one file.
type FileResult[T any] struct {
	Path string
	// Err says why the file failed. The fields below are then unset.
	Err error
	// Shape is that of one channel.
	Shape     ogs.Shape
	IsComplex bool
	Rate      float64 // in Hz; 0 if unknown
	Channels  []ChannelResult[T]
	// Layout is where the channels of an array were found to lie, if its values told that.
	Layout dataio.Layout `json:",omitzero"`
	// Mix is nil unless channels were denoised together, or colours apart. Components then holds what was found for
	// each signal that was filtered, and Together, from [Batch.Tune], the error of the whole output.
	// Colours that needed no repairs and are not counts have no Mix: their components stand in Channels.
	Mix        *Mix               `json:",omitempty"`
	Components []ChannelResult[T] `json:",omitempty"`
	Together   T                  `json:",omitzero"`
	// Notes say how the file was divided into channels.
	Notes []string
	// Diagnostics are those that belong to no one channel.
	Diagnostics []Diagnostic
}

// A ChannelResult is what was found for one signal or array of a file.
type ChannelResult[T any] struct {
	Name        string // empty if the file has just one
	Value       T
	Diagnostics []Diagnostic
}

// File tunes each channel of the file at path, and unless out is empty writes the
// denoised data there, in the format of its extension. It is [Batch.Tune] for one file,
// which it closes: to read a result's Output afterwards, keep a [Batch] open instead.
func File(ctx context.Context, path, out string, s *Settings) (*BatchResult[*Result], error) {
	b := Batch{Paths: []string{path}, Outputs: []string{out}}
	defer b.Close()
	return b.Tune(ctx, s)
}

// Tune runs [Tune] on each channel, writes the outputs, and finds with [Pool] the one setting
// for them all. The results of a data set are released, and only a few channels get shape maps.
func (b *Batch) Tune(ctx context.Context, s *Settings) (*BatchResult[*Result], error) {
	b.start(s)
	found, err := b.tuneEach(ctx, nil)
	if err != nil {
		return nil, err
	} else if b.Journal.isShard() && !b.Journal.Merge {
		return found, nil
	} else if !found.IsDataSet && found.Files[0].Together != nil {
		found.Pooled = found.Files[0].Together
		return found, nil
	}
	return found, b.pool(ctx, found)
}

// tuneEach finds each channel's own best. The saved setting, which may be nil, is one that is to be judged.
func (b *Batch) tuneEach(ctx context.Context, saved *Saved) (*BatchResult[*Result], error) {
	const mostMapped = 8
	var check func(*dataio.Channels) []Diagnostic
	if saved != nil {
		check = saved.mismatches
	}
	return job[*Result]{name: "tune", join: b.joinResults, saved: saved, check: check, work: func(ctx context.Context, f *openFile, c int, s *Settings) (*Result, *Output, []Diagnostic, error) {
		s.MapShapes = s.MapShapes && !b.isDataSet() && len(f.Signals) <= mostMapped
		r, err := Tune(ctx, f.data(c), s)
		if err != nil {
			return nil, nil, nil, err
		}
		if b.isDataSet() {
			defer r.Release()
		}
		return r, r.Output(), r.Diagnostics, nil
	}}.run(ctx, b)
}

// Denoise is Tune without the pooling, so it reads each file only once. It returns each channel's recipe.
func (b *Batch) Denoise(ctx context.Context, s *Settings) (*BatchResult[*Recipe], error) {
	b.start(s)
	return job[*Recipe]{name: "denoise", join: joinRecipes, work: func(ctx context.Context, f *openFile, c int, s *Settings) (*Recipe, *Output, []Diagnostic, error) {
		r, err := Tune(ctx, f.data(c), s)
		if err != nil {
			return nil, nil, nil, err
		}
		return new(r.Output().Recipe), r.Output(), r.Diagnostics, nil
	}}.run(ctx, b)
}

// Apply runs [Apply] on each channel, and writes the outputs. Whatever s pins, but for λ,
// replaces the saved choice. For a recipe r of your own, pass &Saved{Recipe: r}.
func (b *Batch) Apply(ctx context.Context, saved *Saved, s *Settings) (*BatchResult[*Recipe], error) {
	b.startWith(saved, s)
	if found, err := b.applyToPipe(ctx, saved); found != nil || err != nil {
		return found, err
	}
	found, err := job[*Recipe]{name: "apply", join: joinRecipes, saved: saved, check: saved.mismatches, work: func(ctx context.Context, f *openFile, c int, s *Settings) (*Recipe, *Output, []Diagnostic, error) {
		s.Progress("measuring", 0)
		r, err := saved.recipeOn(f, c, f.data(c), s)
		if err != nil {
			return nil, nil, nil, err
		}
		o, err := Apply(ctx, f.data(c), r, &Options{NoiseOnly: s.NoiseOnly, Workers: s.Workers, NoCache: b.NoCache})
		if err != nil {
			return nil, nil, nil, err
		}
		return new(o.Recipe), o, o.Diagnostics, nil
	}}.run(ctx, b)
	if err == nil {
		found.Diagnostics = append(found.Diagnostics, saved.unpooled()...)
	}
	return found, err
}

// MeasureNoise runs [MeasureNoise] on each channel. It writes nothing.
func (b *Batch) MeasureNoise(ctx context.Context, s *Settings) (*BatchResult[*NoiseReport], error) {
	if slices.ContainsFunc(slices.Concat(b.Outputs, b.Residuals), func(path string) bool { return path != "" }) {
		return nil, diag.SettingsErrorf("measuring the noise gives no data to write")
	}
	b.start(s)
	return job[*NoiseReport]{name: "measure", remeasure: (*NoiseReport).setLevel, work: func(ctx context.Context, f *openFile, c int, s *Settings) (*NoiseReport, *Output, []Diagnostic, error) {
		s.Progress("measuring", 0)
		r, err := MeasureNoise(ctx, f.data(c), s)
		if err != nil {
			return nil, nil, nil, err
		}
		return r, nil, r.Diagnostics, nil
	}}.run(ctx, b)
}

func (b *Batch) isDataSet() bool { return b.IsDataSet || len(b.Paths) > 1 }

// output returns where file i is written, or "".
func (b *Batch) output(i int) string {
	if len(b.Outputs) == 0 {
		return ""
	}
	return b.Outputs[i]
}

func (b *Batch) start(s *Settings) {
	b.release()
	b.saved, b.compares = nil, false
	if b.settings = (Settings{}); s != nil {
		b.settings = *s
	}
	if b.settings.Progress == nil {
		b.settings.Progress = func(string, float64) {}
	}
	b.preference = b.settings.preference()
}

// startWith reads the files as the saved setting needs them.
func (b *Batch) startWith(saved *Saved, s *Settings) {
	b.start(s)
	b.saved = saved
	b.settings.Repairs.Fill = b.settings.Repairs.Fill || saved.Recipe.Repairs.Fill // any output then has no gaps to hold
	if r := saved.Recipe.pinnedBy(&b.settings); len(saved.Recipe.K) > 0 {
		b.preference = (&Settings{K: []ogs.Shape{r.K}, Domain: r.Domain, FrameShapes: []ogs.Shape{r.FrameShape}, Across: r.Across}).preference()
	} else if saved.Tables != nil {
		b.preference = tablePreference(saved.Tables, &b.settings)
	}
}

package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/mix"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// An openFile is a file of a batch that is being worked on.
type openFile struct {
	dividedFile
	index    int
	settings []Settings     // for each channel
	owned    []*dataio.Data // what to close with it

	kind     MixKind  // of the mix that is still to be found; empty if there is none
	measured []*tuner // its own channels, repaired and with their noise, once they are needed
	rotation *mix.Rotation
	// The components of a mix stand in for its signals, and for their first names and any saved recipes.
	signals []Data
	names   []string
	recipes []Recipe
}

// ChannelData returns signal c of a file as data to tune.
func ChannelData(in *dataio.Channels, c int) Data {
	s := in.Signals[c]
	return Data{Shape: s.Shape, Real: s.Real, Complex: s.Complex, Source: s.Source, SampleRate: in.File.Rate, Errors: s.Errors, Times: s.Times}
}

func (f *openFile) data(c int) Data {
	if f.signals != nil {
		return f.signals[c]
	}
	return ChannelData(f.Channels, c)
}

func (f *openFile) name(c int) string {
	if c < len(f.names) {
		return f.names[c]
	}
	return f.Signals[c].Name
}

func (f *openFile) recipe(saved *Saved, c int) Recipe {
	if f.recipes != nil {
		return f.recipes[c]
	}
	return saved.recipeFor(f.Channels, c)
}

// label names a channel for a message.
func (f *openFile) label(c int) string {
	if name := f.name(c); name != "" {
		return f.Name() + ", " + name
	}
	return f.Name()
}

func (f *openFile) write(ctx context.Context, out *targets, outputs []*Output, o dataio.WriteOptions) (altered []Diagnostic, err error) {
	whole := func(c int) (dataio.Array, error) {
		d, err := outputs[c].Data(ctx)
		return dataio.Array{Real: d.Real, Complex: d.Complex}, err
	}
	if f.rotation != nil {
		whole = f.rotation.Back(whole)
	}
	warnings, err := out.write(ctx, f.Channels, dataio.Replacement{
		Whole: whole,
		Block: func(c int, dst []float64, offset int) error { return outputs[c].Read(ctx, dst, offset) },
	}, o)
	for _, text := range warnings {
		altered = append(altered, Diagnostic{Code: CodeOutputAltered, Text: text})
	}
	return altered, err
}

// open reads file i. An input that cannot be read again, or is the only one, is kept.
func (b *Batch) open(ctx context.Context, i int) (f *openFile, err error) {
	b.mu.Lock()
	f = &openFile{dividedFile: b.kept[i], index: i}
	b.mu.Unlock()
	if f.Channels != nil {
		return f, nil
	}
	file, err := dataio.Open(ctx, b.Paths[i], b.Options)
	if err != nil {
		return nil, err
	} else if f.dividedFile, err = b.divide(ctx, file); err != nil {
		file.Close()
		return nil, err
	}
	if b.saved != nil {
		f.File.Rate = cmp.Or(f.File.Rate, b.saved.GivenRate)
	}
	if b.isDataSet() && paths.IsRegular(b.Paths[i]) {
		f.owned = append(f.owned, f.File)
		return f, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.kept == nil {
		b.kept = map[int]dividedFile{}
	}
	b.kept[i] = f.dividedFile
	return f, nil
}

// close does nothing if f is nil.
func (f *openFile) close() {
	if f != nil {
		for _, file := range f.owned {
			file.Close()
		}
	}
}

func (f *openFile) checkHas(channel int) error {
	if channel >= len(f.Signals) {
		return fmt.Errorf("%s has changed since it was read", f.Name())
	}
	return nil
}

// release lets go of the file that was last loaded.
func (b *Batch) release() {
	b.current.close()
	b.current = nil
}

// Close closes the files that are still open. They were only read, so it cannot fail.
func (b *Batch) Close() {
	b.release()
	for _, in := range b.kept {
		in.File.Close()
	}
	for _, file := range b.companions {
		file.Close()
	}
	b.kept, b.companions = nil, nil
}

// Load returns again the data of one channel of a [BatchResult], by its indices there.
// They last until the next call.
func (b *Batch) Load(ctx context.Context, file, channel int) (Data, error) {
	if file < 0 || file >= len(b.Paths) || channel < 0 {
		return Data{}, fmt.Errorf("there is no channel %d of file %d", channel, file)
	}
	if b.current == nil || b.current.index != file {
		b.release()
		f, err := b.open(ctx, file)
		if err != nil {
			return Data{}, err
		}
		if b.current = f; f.IsColour() {
			if err := b.prepareChannels(ctx, f); err != nil {
				b.release()
				return Data{}, err
			}
		}
	}
	if err := b.current.checkHas(channel); err != nil {
		return Data{}, err
	}
	return b.current.data(channel), nil
}

func (b *Batch) settingsAt(rate float64) (s Settings, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s = b.settings
	if s.Progress = nil; b.AtRate != nil {
		err = b.AtRate(&s, rate)
	}
	return s, err
}

// prepareChannels gives each channel its settings, with its noise alone and its clean twin, and plans their mix.
func (b *Batch) prepareChannels(ctx context.Context, f *openFile) error {
	shared, err := b.settingsAt(f.File.Rate)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name(), err)
	}
	settings := slices.Repeat([]Settings{shared}, len(f.Signals))
	if err := b.addNoiseOnly(f, settings); err != nil {
		return err
	} else if err := b.addTruth(ctx, f, settings); err != nil {
		return err
	}
	f.settings = settings
	return b.planMix(ctx, f)
}

// RepeatsAtLambda reports whether r's recipe, with λ in the data's units instead of over σ, is sure
// to give r's output again. It may not where that is plain OGS, which unlike [Tune] also shrinks
// the stretches that hold no noise. The data are those that were tuned.
func (r *Result) RepeatsAtLambda(ctx context.Context, data Data, o *Options) bool {
	if blur.Blurs(r.Deconvolution) || r.Describe().Spectral || r.Noise > White || r.Baseline != NoBaseline {
		return true
	} else if data.Len() > samples.LongChannel || r.Output() == nil {
		return false
	}
	recipe := r.Recipe
	recipe.LambdaOverSigma = 0
	output, _, err := apply(ctx, data, recipe, cmp.Or(o, &Options{}))
	if err != nil {
		return false
	}
	plain, plainErr := output.Data(ctx)
	tuned, tunedErr := r.Output().Data(ctx)
	return plainErr == nil && tunedErr == nil && slices.Equal(plain.Real, tuned.Real) && slices.Equal(plain.Complex, tuned.Complex)
}

package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// An openFile is a file of a batch that is being worked on.
type openFile struct {
	*dataio.Channels
	index    int
	settings []Settings     // for each channel
	owned    []*dataio.Data // what to close with it
}

// ChannelData returns signal c of a file as data to tune.
func ChannelData(in *dataio.Channels, c int) Data {
	s := in.Signals[c]
	return Data{Shape: s.Shape, Real: s.Real, Complex: s.Complex, Source: s.Source, SampleRate: in.File.Rate}
}

func (f *openFile) data(c int) Data { return ChannelData(f.Channels, c) }

// label names a channel for a message.
func (f *openFile) label(c int) string {
	if name := f.Signals[c].Name; name != "" {
		return f.Name() + ", " + name
	}
	return f.Name()
}

func (f *openFile) write(ctx context.Context, out *targets, outputs []*Output, o dataio.WriteOptions) (altered []Diagnostic, err error) {
	warnings, err := out.write(ctx, f.Channels, dataio.Replacement{
		Whole: func(c int) (dataio.Array, error) {
			d, err := outputs[c].Data(ctx)
			return dataio.Array{Real: d.Real, Complex: d.Complex}, err
		},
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
	f = &openFile{Channels: b.kept[i], index: i}
	b.mu.Unlock()
	if f.Channels != nil {
		return f, nil
	} else if f.Channels, err = dataio.OpenChannels(ctx, b.Paths[i], b.Options, b.Layout, b.preference); err != nil {
		return nil, err
	}
	f.File.Rate = cmp.Or(f.File.Rate, b.savedRate)
	if b.isDataSet() && paths.IsRegular(b.Paths[i]) {
		f.owned = append(f.owned, f.File)
		return f, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.kept == nil {
		b.kept = map[int]*dataio.Channels{}
	}
	b.kept[i] = f.Channels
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
		b.current = f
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

// prepareChannels gives each channel its settings, with its noise alone and its clean twin.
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
	return nil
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

package tune

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/ogs"
)

// applyToPipe is [Batch.Apply] from standard input to standard output, as the samples come.
// It returns nil where the input is to be read whole, and then leaves all of it in Options.Stdin.
func (b *Batch) applyToPipe(ctx context.Context, saved *Saved) (*BatchResult[*Recipe], error) {
	if b.Piping == nil || b.isDataSet() || !slices.Equal(b.Paths, []string{"-"}) || b.output(0) != "-" || b.residual(0) != "" || b.kept[0].Channels != nil {
		return nil, nil
	} else if _, err := b.sharedFile(ctx, "--noise-from", b.NoiseFrom, b.Options); err != nil {
		return nil, err
	}
	pipe, whole, err := dataio.OpenPipe(ctx, b.Options, b.Layout, b.preference)
	if b.Options.Stdin = whole; pipe == nil {
		return nil, err
	}
	f := &openFile{dividedFile: dividedFile{Channels: pipe.Model}}
	streams, err := b.newStreams(ctx, f, saved)
	if need, ok := errors.AsType[needsWhole](err); ok {
		b.Piping(fmt.Sprintf("nothing is written until the input ends, as %v", need), nil)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	warnings := slices.Concat(saved.mismatches(f.Channels), saved.unpooled(), streams[0].output.Diagnostics)
	b.Piping(describeDelay(streams, f.File.Rate), warnings)

	stdout := b.Stdout
	if stdout == nil {
		stdout = os.Stdout
	}
	// An interrupt ends the input, and what has been read is still written.
	finishing := context.WithoutCancel(ctx)
	notes, altered, err := pipe.Rewrite(stdout, func(done, next [][]float64, last bool) error {
		return parallel.For(finishing, b.settings.Workers, len(streams), func(ctx context.Context, _, c int) (err error) {
			if done[c], err = streams[c].Process(ctx, done[c], next[c]); err == nil && last {
				done[c], err = streams[c].Flush(ctx, done[c])
			}
			if err != nil {
				return fmt.Errorf("%s: %w", f.label(c), err)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	file := FileResult[*Recipe]{Path: "-", Shape: ogs.Shape{pipe.Len()}, Rate: f.File.Rate, Notes: notes}
	for c, s := range streams {
		found := slices.DeleteFunc(s.Diagnostics(), func(d Diagnostic) bool { return slices.Contains(warnings, d) })
		file.Channels = append(file.Channels, ChannelResult[*Recipe]{f.Signals[c].Name, new(s.Recipe()), found})
	}
	for _, text := range altered {
		file.Diagnostics = append(file.Diagnostics, Diagnostic{Code: CodeOutputAltered, Text: text})
	}
	return &BatchResult[*Recipe]{Files: []FileResult[*Recipe]{file}}, nil
}

func (b *Batch) newStreams(ctx context.Context, f *openFile, saved *Saved) ([]*Stream, error) {
	if b.NoiseRange != nil && b.NoiseFrom == "" {
		return nil, needsWhole("measuring the noise in a range")
	} else if b.Options.ErrorsFile() != "" {
		return nil, needsWhole("weighing samples by their errors")
	} else if err := b.prepareChannels(ctx, f); err != nil {
		return nil, err
	} else if f.kind != "" {
		return nil, needsWhole("denoising channels together")
	}
	streams := make([]*Stream, len(f.Signals))
	series := Data{Real: make([]float64, 1<<16), SampleRate: f.File.Rate} // has the defaults of long data
	for c, s := range f.settings {
		r, err := saved.recipeOn(f, c, series, &s)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.label(c), err)
		}
		o := &Options{NoiseOnly: s.NoiseOnly, Workers: max(1, parallel.Workers(s.Workers)/len(streams)), NoCache: b.NoCache}
		if streams[c], err = NewStream(ctx, r, f.File.Rate, o); err != nil {
			return nil, fmt.Errorf("%s: %w", f.label(c), err)
		}
	}
	return streams, nil
}

func describeDelay(streams []*Stream, rate float64) string {
	usual, most, learns := 0, 0, false
	for _, s := range streams {
		own, ownMost := s.Delay()
		usual, most, learns = max(usual, own), max(most, ownMost), learns || s.noise != nil
	}
	seconds := func(samples int) string { return fmt.Sprintf("%.2f s", float64(samples)/rate) }
	text := "the output follows the input with a delay of " + seconds(usual)
	if seconds(most) != seconds(usual) {
		text += ", or " + seconds(most) + " next to digital silence"
	}
	if learns {
		text += "; the noise is learnt as it comes"
	}
	return text
}

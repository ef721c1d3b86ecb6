package dataio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// A Pipe is WAV audio on standard input, to be rewritten as it arrives.
type Pipe struct {
	// Model describes the audio. Its signals stand for those that are to come, and their samples mean nothing.
	Model *Channels

	wav    *wav.Pipe
	picked []int
	stop   func()
}

// OpenPipe reads the header of [Options.Stdin]. The Pipe is nil if the input is to be read
// whole: it is a regular file, no WAV, or one that promises metadata after its samples.
// Either way, until the Pipe is used, whole gives all of the input, for [Open].
func OpenPipe(ctx context.Context, o Options, l Layout, want Preference) (_ *Pipe, whole io.Reader, err error) {
	if whole = o.Stdin; whole == nil {
		whole = os.Stdin
	}
	if file, ok := whole.(*os.File); ok {
		if info, err := file.Stat(); err != nil || info.Mode().IsRegular() {
			return nil, whole, nil
		}
	}
	if err := o.Validate(); err != nil {
		return nil, whole, err
	}
	in := newEagerReader(ctx, whole)
	p := &Pipe{stop: in.stop}
	var head []byte
	p.wav, head = wav.NewPipe(in)
	if whole = io.MultiReader(bytes.NewReader(head), in); p.wav == nil {
		return nil, whole, ctx.Err()
	}
	d := &Data{Path: "-"}
	d.depth, _ = parseDepth(o.Depth)
	c, err := wav.Contents(p.wav.Reader, o.Columns)
	if err != nil {
		in.stop()
		return nil, nil, d.wrap(err)
	}
	d.Format, d.contents, d.Kind, d.Shape, d.Rate, d.Names = WAV, c, c.Kind, c.Shape, c.Rate, c.Names
	if o.Rate > 0 {
		d.Rate = o.Rate
	}
	if p.Model, err = divide(d, l, want); err != nil {
		in.stop()
		return nil, nil, err
	}
	if p.picked = c.Samples.(*wav.Recording).Picked(); len(p.Model.Signals) != len(p.picked) { // they are one array
		return nil, whole, nil
	}
	return p, whole, nil
}

// Len returns how many samples of each signal have been read.
func (p *Pipe) Len() int { return p.wav.FramesRead() }

// Rewrite writes the audio to w with its signals replaced, and returns at the end of the input.
// It hands replace the next samples of each signal, which it may change, and last is set for the final call.
// Replace appends to each of done the new samples that it has ready, and in the end must have given as many as it got.
//
// Channels that were not picked are carried through. Where the input breaks off, what came before is
// written. The notes are about the input, and the warnings say what the format could not hold.
func (p *Pipe) Rewrite(w io.Writer, replace func(done, next [][]float64, last bool) error) (notes, warnings []string, err error) {
	defer p.stop()
	d, out := p.Model.File, &Output{path: "-"}
	t := codec.Target{Contents: d.contents, Depth: d.depth}
	t.Rate = d.Rate
	if err := p.wav.SetOutput(w, t); err != nil {
		return nil, nil, out.wrap(err)
	}
	channels := p.wav.Channels
	next, done := make([][]float64, len(p.picked)), make([][]float64, len(p.picked))
	var frames []float64 // those that have been read and not written
	var readErr error
	for err == nil && readErr == nil {
		first := len(frames)
		frames, readErr = p.wav.Read(frames)
		for j, c := range p.picked {
			next[j] = next[j][:0]
			for i := first + c; i < len(frames); i += channels {
				next[j] = append(next[j], frames[i])
			}
		}
		if err = replace(done, next, readErr != nil); err != nil {
			break
		}
		n := len(frames) / channels
		for _, samples := range done {
			n = min(n, len(samples))
		}
		for j, c := range p.picked {
			for i, v := range done[j][:n] {
				frames[i*channels+c] = v
			}
			done[j] = slices.Delete(done[j], 0, n)
		}
		if err = p.wav.Write(frames[:n*channels]); err != nil {
			err = out.wrap(err)
		}
		frames = slices.Delete(frames, 0, n*channels)
	}
	warnings, closeErr := p.wav.Close()
	switch {
	case err != nil:
	case readErr != io.EOF:
		err = d.wrap(readErr)
	case len(frames) > 0:
		err = out.wrap(errors.New("the result is shorter than the input"))
	case closeErr != nil:
		err = out.wrap(closeErr)
	}
	return p.wav.Notes, warnings, err
}

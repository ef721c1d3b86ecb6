// Package edf reads and rewrites the European Data Format and its 24-bit twin BDF,
// with their "plus" forms. Values are in physical units.
package edf

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// A Codec is one of the two formats.
type Codec struct {
	name, magic string
	sampleBytes int
}

// The formats.
var (
	EDF = Codec{"EDF", "0       ", 2}
	BDF = Codec{"BDF", "\xffBIOSEMI", 3}
)

// Recognize also wants a count of signals that fits the header's length, since a table of text may start with a zero too.
func (f Codec) Recognize(in *codec.Input) codec.Match {
	if !codec.HasPrefix(in.Head, f.magic) || len(in.Head) < blockBytes {
		return codec.NoMatch
	}
	fitting := number(in.Head[184:192]) == blockBytes*(number(in.Head[252:256])+1)
	return codec.Certain.If(fitting || f == BDF || !bytes.ContainsAny(in.Head, "\r\n") && in.Head[170] == '.' && in.Head[173] == '.')
}

// A stretch is data records that follow each other without a break.
type stretch struct {
	start          float64
	first, records int
	pieces         []trace.Piece // by signal
}

func (f Codec) Read(_ context.Context, in *codec.Input) (c codec.Contents, err error) {
	h, err := f.readHeader(in.File)
	if err != nil {
		return c, err
	}
	stretches, err := h.findStretches(in.File)
	if err != nil {
		return c, err
	}
	var pieces []*trace.Piece
	for _, s := range stretches {
		s.pieces = make([]trace.Piece, len(h.signals))
		for i, signal := range h.signals {
			s.pieces[i] = trace.Piece{
				Name: signal.label, Start: s.start, Rate: float64(signal.samples) / h.seconds, Count: s.records * signal.samples,
				Aside:     f == BDF && signal.label == "Status", // BioSemi's triggers and flags
				Described: signal.described,
			}
			pieces = append(pieces, &s.pieces[i])
		}
	}
	if c, err = trace.Arrange(pieces, in.Columns); err != nil {
		return c, err
	}
	step := math.Inf(1)
	for i, signal := range h.signals {
		if !stretches[0].pieces[i].Picked {
			continue
		} else if signal.fault != nil {
			return c, fmt.Errorf("%s: %w; pick other channels with --column", codec.Printable(signal.label), signal.fault)
		}
		step = min(step, signal.coding.Step())
	}
	runs := func(yield func(trace.Run) bool) {
		for _, s := range stretches {
			for record := range s.records {
				for i, p := range s.pieces {
					signal := &h.signals[i]
					r := trace.Run{Offset: h.offset(s.first+record, signal), Row: p.Row + record*signal.samples, Column: p.Column, Count: signal.samples, Coding: signal.coding}
					if p.Picked && !yield(r) {
						return
					}
				}
			}
		}
	}
	if err := trace.Load(c.Values, in.File, runs); err != nil {
		return c, err
	}
	c.Header = trace.Step(step)
	c.Replace = func(w io.Writer, a array.Array) ([]string, error) { return trace.Rewrite(w, a, in.File, runs) }
	return c, nil
}

// findStretches reads when each record starts, from its first annotation, if the recording has breaks.
func (h *header) findStretches(file *io.SectionReader) (stretches []*stretch, err error) {
	const longestOnset, maxPieces = 40, 1 << 22
	if !h.discontinuous {
		return []*stretch{{records: h.records}}, nil
	} else if h.annotations == nil {
		return nil, errors.New("the recording is marked as discontinuous, and has no annotations to give its times")
	}
	most := 0
	for _, signal := range h.signals {
		most = max(most, signal.samples)
	}
	var last *stretch
	for record := range h.records {
		annotation := trace.Peek(file, h.offset(record, h.annotations), min(longestOnset, h.annotations.samples*h.annotations.coding.Size))
		onset, _, ended := bytes.Cut(annotation, []byte{0x14})
		start, err := strconv.ParseFloat(string(onset), 64)
		if err != nil || !ended || start-start != 0 {
			return nil, fmt.Errorf("the file is damaged: data record %d does not say when it starts", record+1)
		}
		// The break, in samples of the fastest signal.
		gap := math.Inf(1)
		if last != nil {
			gap = math.Round(((start-last.start)/h.seconds - float64(last.records)) * float64(most))
		}
		if gap < 0 {
			return nil, fmt.Errorf("the file is damaged: data record %d starts before the one before it ends", record+1)
		} else if gap > 0 {
			last = &stretch{start: start, first: record}
			if stretches = append(stretches, last); len(stretches)*len(h.signals) > maxPieces {
				return nil, fmt.Errorf("the signals have more breaks in all than the limit of %d", maxPieces)
			}
		}
		last.records++
	}
	return stretches, nil
}

func (f Codec) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, f.name) }

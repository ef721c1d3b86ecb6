// Package mseed reads and rewrites miniSEED 2: a column for each channel, with NaN in its gaps.
package mseed

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

const obspyAdvice = `convert it with ObsPy: read(FILE).write("out.mseed", encoding="STEIM2"), or "FLOAT32"`

// Codec is the miniSEED format.
type Codec struct{}

// A file is its records, in order.
type file []*record

func isVersion3(head []byte) bool { return codec.HasPrefix(head, "MS\x03") }

func isVolume(head []byte) bool {
	return kindOf(head) == 'V' && codec.HasPrefix(head[qualityField+1:], " 005", " 008", " 010", " 011")
}

// skipPadding passes over the blank records that some recorders start with.
func skipPadding(in *codec.Input) []byte {
	const mostPadding = 8192
	head := in.Head
	for offset := int64(leastRecordBytes); kindOf(head) == ' ' && offset <= mostPadding; offset += leastRecordBytes {
		head = trace.Peek(in.File, offset, fixedBytes)
	}
	return head
}

func (Codec) Recognize(in *codec.Input) codec.Match {
	return codec.Plausible.If(headerOrder(skipPadding(in)) != nil || isVersion3(in.Head) || isVolume(in.Head))
}

func (Codec) Read(ctx context.Context, in *codec.Input) (c codec.Contents, err error) {
	if isVersion3(in.Head) {
		return c, errors.New("miniSEED 3 is not supported; convert it to version 2, as with mseedconvert -F 2")
	} else if isVolume(in.Head) {
		return c, errors.New("a full or dataless SEED volume is not supported, only miniSEED; " + obspyAdvice)
	}
	content, err := trace.ReadAll(in.File)
	if err != nil {
		return c, err
	}
	var f file
	var pieces []*trace.Piece
	for offset := 0; offset < len(content); {
		r, err := parseRecord(content[offset:])
		if err != nil {
			return c, fmt.Errorf("record at byte %d: %w", offset, err)
		} else if r.Count > 0 {
			pieces = append(pieces, &r.Piece)
		}
		f, offset = append(f, r), offset+len(r.bytes)
	}
	if len(pieces) == 0 {
		return c, errors.New("this miniSEED file holds only logs or other records without a sample rate")
	} else if c, err = trace.Arrange(pieces, in.Columns); err != nil {
		return c, err
	} else if err := f.load(ctx, c.Values); err != nil {
		return c, err
	}
	c.Header = f
	return c, array.RefuseInfinity(c.Values)
}

func (f file) load(ctx context.Context, a array.Array) error {
	offset := 0
	for _, r := range f {
		if r.Picked {
			x, err := r.samples()
			if err := errors.Join(err, ctx.Err()); err != nil {
				return fmt.Errorf("record at byte %d: %w", offset, err)
			}
			for i, v := range x {
				*trace.At(a, r.Row+i, r.Column) = v
			}
		}
		offset += len(r.bytes)
	}
	return nil
}

var depthEncodings = map[codec.Depth]encoding{
	{Bits: 16}: integer16, {Bits: 32}: integer32, {Bits: 32, Float: true}: ieee32, {Bits: 64, Float: true}: ieee64,
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	f, ok := t.Header.(file)
	if !ok {
		return codec.Plan{}, trace.ErrNoHeaders("miniSEED")
	}
	asked, ok := depthEncodings[t.Depth]
	if !ok && t.Depth.Bits != 0 {
		return codec.Plan{}, errors.New("the --depth of miniSEED is 16, 32, float32 or float64")
	}
	plan := codec.Plan{KeepsGaps: true, Whole: func(w io.Writer, a array.Array) ([]string, error) { return f.write(w, a, asked) }}
	if ok && !t.Depth.Float || !ok && slices.ContainsFunc(f, func(r *record) bool { return r.Picked && r.coding().Step() > 0 }) {
		plan.Step = 1
	}
	return plan, nil
}

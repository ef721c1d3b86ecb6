// Package segy reads and rewrites SEG-Y, revisions 0 to 2, as samples × traces.
package segy

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/dataio/internal/trace"
	"github.com/ogstune/ogstune/internal/heap"
)

const (
	textBytes        = 3200
	headerBytes      = 3600
	traceHeaderBytes = 240
	maxTraces        = 1 << 24
)

// The fields that are used, by their first byte, counted from 1 as in the standard.
const (
	intervalField      = 3217 // µs
	samplesField       = 3221
	formatField        = 3225
	longSamplesField   = 3269 // revision 2
	longIntervalField  = 3273 // revision 2
	byteOrderField     = 3297 // revision 2
	revisionField      = 3501
	fixedLengthField   = 3503
	extraTextsField    = 3505
	extraHeadersField  = 3507 // revision 2
	firstTraceField    = 3521 // revision 2
	trailersField      = 3529 // revision 2
	traceKindField     = 29
	traceSamplesField  = 115
	traceIntervalField = 117
)

const ibmFormat, gainFormat = 1, 4

var elements = map[int]array.Element{
	ibmFormat: {Size: 4}, gainFormat: {Size: 4},
	5: {Class: array.Float, Size: 4}, 6: {Class: array.Float, Size: 8},
	8: {Class: array.Int, Size: 1}, 3: {Class: array.Int, Size: 2}, 7: {Class: array.Int, Size: 3}, 2: {Class: array.Int, Size: 4}, 9: {Class: array.Int, Size: 8},
	16: {Class: array.Uint, Size: 1}, 11: {Class: array.Uint, Size: 2}, 15: {Class: array.Uint, Size: 3}, 10: {Class: array.Uint, Size: 4}, 12: {Class: array.Uint, Size: 8},
}

// Codec is the SEG-Y format.
type Codec struct{}

// A header is that of the file, or of a trace.
type header struct {
	bytes []byte
	order binary.ByteOrder
}

func (h header) uint16(field int) int    { return int(h.order.Uint16(h.bytes[field-1:])) }
func (h header) int32(field int) int     { return int(int32(h.order.Uint32(h.bytes[field-1:]))) }
func (h header) uint64(field int) uint64 { return h.order.Uint64(h.bytes[field-1:]) }

// revision allows for writers that take its two bytes for one little-endian number.
func (h header) revision() byte { return cmp.Or(h.bytes[revisionField-1], h.bytes[revisionField]) }

func findHeader(file *io.SectionReader) (h header, ok bool) {
	if h.bytes = trace.Peek(file, 0, headerBytes); h.bytes == nil {
		return h, false
	}
	for _, h.order = range []binary.ByteOrder{binary.BigEndian, binary.LittleEndian} {
		if _, ok := elements[h.uint16(formatField)]; ok {
			return h, true
		}
	}
	return h, false
}

// Recognize has no magic bytes to go by. It wants a known sample format, and either
// the name, a first line as the standard has it, or a first trace that agrees with the header.
func (Codec) Recognize(in *codec.Input) codec.Match {
	h, ok := findHeader(in.File)
	// In UTF-16 text, a tab or a line feed looks like a sample format; but no character is zero.
	if !ok || !bytes.Contains(h.bytes[textBytes:], make([]byte, 8)) {
		return codec.NoMatch
	}
	first := header{trace.Peek(in.File, headerBytes, traceHeaderBytes), h.order}
	return codec.Plausible.If(slices.Contains([]string{".sgy", ".segy"}, codec.Extension(in.Path)) ||
		codec.HasPrefix(in.Head, "C 1", "C01", "C1 ", "\xc3\x40", "\xc3\xf0\xf1", "\xc3\xf1\x40") ||
		first.bytes != nil && h.uint16(samplesField) > 0 && first.uint16(traceSamplesField) == h.uint16(samplesField) &&
			(in.File.Size()-headerBytes)%int64(traceHeaderBytes+h.uint16(samplesField)*elements[h.uint16(formatField)].Size) == 0)
}

func (Codec) Read(_ context.Context, in *codec.Input) (c codec.Contents, err error) {
	h, _ := findHeader(in.File)
	if err := h.checkFeatures(); err != nil {
		return c, err
	}
	traces, interval, err := h.findTraces(in.File)
	if err != nil {
		return c, err
	}
	rows, recorded := 0, 0.0
	for _, t := range traces {
		rows, recorded = max(rows, t.Count), recorded+float64(t.Count)
	}
	if c.Values, err = trace.NewMatrix(float64(rows), len(traces), recorded); err != nil {
		return c, err
	} else if err := trace.Load(c.Values, in.File, slices.Values(traces)); err != nil {
		return c, err
	}
	if rate := 1e6 / interval; rate > 0 && !math.IsInf(rate, 0) {
		c.Rate = rate
	}
	c.Header, c.SignalsInColumns, c.HasTimebase = trace.Step(traces[0].Coding.Step()), true, true
	c.Columns = h.describe(in.File, traces)
	c.Replace = func(w io.Writer, a array.Array) ([]string, error) {
		return trace.Rewrite(w, a, in.File, slices.Values(traces))
	}
	return c, nil
}

// describe returns nil unless some trace is declared to be no recording of the ground.
func (h header) describe(file *io.SectionReader, traces []trace.Run) (columns []role.Column) {
	for i, t := range traces {
		start := header{trace.Peek(file, t.Offset-traceHeaderBytes, traceKindField+1), h.order}
		if start.bytes == nil || !isAuxiliary(start.uint16(traceKindField)) {
			continue
		} else if columns == nil {
			columns = heap.Make[role.Column](len(traces))
		}
		columns[i].Declared = role.Auxiliary
	}
	return columns
}

// isAuxiliary goes by the standard's trace identification codes. 2 to 10 are dead and dummy traces, time breaks, upholes,
// sweeps, timing, water breaks and gun signatures; 18 to 24 are a vibrator's signals, and pairs of times, depths and velocities.
func isAuxiliary(code int) bool { return 2 <= code && code <= 10 || 18 <= code && code <= 24 }

func (h header) checkFeatures() error {
	switch order := h.int32(byteOrderField); {
	case h.uint16(formatField) == gainFormat:
		return errors.New("SEG-Y in fixed point with gain (sample format 4) is not supported")
	case order == 0x02010403 || order == 0x03040102:
		return errors.New("SEG-Y with its bytes swapped in pairs is not supported")
	case h.revision() != 2:
	case h.hasExtraHeaders():
		return errors.New("SEG-Y with additional trace headers is not supported")
	case h.int32(trailersField) != 0:
		return errors.New("SEG-Y with a data trailer is not supported")
	}
	return nil
}

// hasExtraHeaders reads a count of four bytes. Revision 2.1 gave two of them to the type of survey.
func (h header) hasExtraHeaders() bool {
	if h.bytes[revisionField-1] == 2 && h.bytes[revisionField] >= 1 {
		return h.uint16(extraHeadersField) != 0
	}
	return h.int32(extraHeadersField) != 0
}

func (h header) coding() trace.Coding {
	format, bigEndian := h.uint16(formatField), h.order == binary.BigEndian
	if format == ibmFormat {
		return trace.IBM(bigEndian)
	}
	return trace.Plain(elements[format].Class, elements[format].Size, bigEndian)
}

// firstTrace returns the offset of the first trace's header.
func (h header) firstTrace(file *io.SectionReader) (int64, error) {
	texts := int64(int16(h.uint16(extraTextsField)))
	switch stated := int64(h.uint64(firstTraceField)); {
	case h.revision() == 2 && stated >= headerBytes:
		return stated, nil
	case h.revision() == 0 && (texts < 0 || !isText(trace.Peek(file, headerBytes, traceHeaderBytes))):
		return headerBytes, nil // the field was then free for any use
	case texts < 0:
		return 0, errors.New("SEG-Y with a variable number of extended textual headers is not supported")
	}
	return headerBytes + texts*textBytes, nil
}

// isText is false of a trace header, which has some zeros but not only zeros.
func isText(b []byte) bool {
	zeros := bytes.Count(b, []byte{0})
	return zeros == 0 || zeros == len(b)
}

// findTraces also returns the time between samples, in µs.
func (h header) findTraces(file *io.SectionReader) (traces []trace.Run, interval float64, err error) {
	start, err := h.firstTrace(file)
	if err != nil {
		return nil, 0, err
	}
	samples := h.uint16(samplesField)
	isFixed := h.revision() > 0 && h.uint16(fixedLengthField) == 1 && samples > 0
	if h.revision() == 2 {
		if long := h.int32(longSamplesField); long > 0 {
			samples, isFixed = long, h.uint16(fixedLengthField) == 1 || long > math.MaxUint16
		}
		interval = math.Float64frombits(h.uint64(longIntervalField))
	}
	traces, own, err := h.walk(file, start, samples, isFixed)
	// Many writers leave stale lengths in the trace headers, and do not say that the length is fixed.
	if stride := traceHeaderBytes + int64(samples)*int64(h.coding().Size); err != nil && samples > 0 && (file.Size()-start)%stride == 0 {
		traces, own, err = h.walk(file, start, samples, true)
	}
	return traces, cmp.Or(interval, float64(own), float64(h.uint16(intervalField))), err
}

// walk goes from each trace's header to the next, and returns the interval that they state.
func (h header) walk(file *io.SectionReader, offset int64, samples int, isFixed bool) (traces []trace.Run, interval int, err error) {
	for coding := h.coding(); offset < file.Size() || len(traces) == 0; {
		number, t := len(traces)+1, header{trace.Peek(file, offset, traceHeaderBytes), h.order}
		if t.bytes == nil {
			return nil, 0, fmt.Errorf("%w in the header of SEG-Y trace %d", array.ErrCutOff, number)
		}
		r := trace.Run{Offset: offset + traceHeaderBytes, Column: len(traces), Count: samples, Coding: coding}
		if !isFixed {
			r.Count = cmp.Or(t.uint16(traceSamplesField), samples)
		}
		own := t.uint16(traceIntervalField)
		offset, interval = r.Offset+int64(r.Count)*int64(coding.Size), cmp.Or(interval, own)
		switch {
		case offset > file.Size():
			return nil, 0, fmt.Errorf("%w in SEG-Y trace %d, which should have %d samples", array.ErrCutOff, number, r.Count)
		case own != 0 && own != interval:
			return nil, 0, fmt.Errorf("SEG-Y traces of different sample intervals are not supported: trace %d has %d µs, and those before it %d", number, own, interval)
		case number > maxTraces || number == 1 && holdsTooMany(file.Size()-offset, offset-r.Offset+traceHeaderBytes, isFixed):
			return nil, 0, fmt.Errorf("there are more traces than the limit of %d; split the file", maxTraces)
		}
		traces = append(heap.Grow(traces, 1), r)
	}
	return traces, interval, nil
}

// holdsTooMany counts the traces after the first without reading them, if they all seem to be of its size.
func holdsTooMany(bytesLeft, traceBytes int64, isFixed bool) bool {
	return (isFixed || bytesLeft%traceBytes == 0) && bytesLeft/traceBytes >= maxTraces
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, "SEG-Y") }

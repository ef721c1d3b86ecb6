package mseed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// A writer gives each record its new samples under its old headers. Those
// that no longer fit go into further records, with the same headers and later times.
type writer struct {
	io.Writer
	trace.Rounder
	added int // records so far, by which later sequence numbers rise
}

// write keeps each record's encoding, unless another is asked for.
func (f file) write(out io.Writer, a array.Array, asked encoding) (warnings []string, err error) {
	w := &writer{Writer: out}
	for _, r := range f {
		if err := w.rewrite(r, a, cmp.Or(asked, r.encoding)); err != nil {
			return nil, err
		}
	}
	return w.Report(a)
}

func (w *writer) rewrite(r *record, a array.Array, e encoding) error {
	if !r.Picked {
		return w.emit(r)
	}
	// A gap that has been filled in continues the record before it.
	x := make([]float64, 0, r.Count)
	for i := 0; i < r.Count || i < r.Count+r.GapAfter && !math.IsNaN(*trace.At(a, r.Row+i, r.Column)); i++ {
		x = append(x, w.Take(a, r.Row+i, r.Column))
	}
	if old, _ := r.samples(); e == r.encoding && slices.EqualFunc(x, old, trace.Same) {
		return w.emit(r)
	}
	next := *r
	next.bytes, next.encoding = slices.Clone(r.bytes), e
	next.bytes[r.format+4] = byte(e)
	if next.capacity() == 0 {
		return errors.New("the records have no room for a sample of this depth")
	}
	pack := w.packer(&next, x, *trace.At(a, max(r.Row-1, 0), r.Column))
	for done := 0; done < len(x); {
		if done > 0 {
			next.setStamp(r.stamp().Add(time.Duration(float64(done) / r.Rate * float64(time.Second))))
			w.added++
		}
		clear(next.data())
		n, frames := pack(done)
		next.order.PutUint16(next.bytes[countField:], uint16(n))
		if count := &next.bytes[r.timing+7]; r.timing != 0 && *count != 0 {
			if *count = byte(frames); frames > 255 {
				*count = 0 // not stated
			}
		}
		if err := w.emit(&next); err != nil {
			return err
		}
		done += n
	}
	return nil
}

// packer returns a function that fills r from x[start:], and tells how many samples and Steim frames that took.
func (w *writer) packer(r *record, x []float64, previous float64) func(start int) (n, frames int) {
	coding, packings := r.coding(), steimPackings[r.encoding]
	most := func(start int) int { return min(len(x)-start, r.capacity(), math.MaxUint16) }
	if packings == nil {
		return func(start int) (n, frames int) {
			n = most(start)
			for i := range n {
				w.Put(r.data()[i*coding.Size:], coding, x[start+i])
			}
			return n, 0
		}
	}
	// The sample before may be a gap, which is no fault of this record.
	whole := []int32{int32(new(trace.Rounder).Round(coding, previous))}
	for _, v := range x {
		whole = append(whole, int32(w.Round(coding, v)))
	}
	return func(start int) (n, frames int) {
		return steim{packings, r.bigEndian}.encode(r.data(), whole[start+1:][:most(start)], whole[start])
	}
}

func (w *writer) emit(r *record) error {
	b := r.bytes
	if number, err := strconv.Atoi(string(b[:qualityField])); err == nil && number > 0 && w.added > 0 {
		b = append(fmt.Appendf(nil, "%06d", (number+w.added-1)%999999+1), b[qualityField:]...)
	}
	_, err := w.Write(b)
	return err
}

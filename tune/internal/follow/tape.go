package follow

import (
	"fmt"
	"math"
)

// A Tape is a [Source] that holds the latest samples of a stream, by their places in all of it.
// A missing sample repeats the one before, so that a long gap passes for silence.
type Tape struct {
	values  []float64
	gaps    []bool
	start   int // the place of values[0]
	Missing int // counted from the stream's start
}

func (t *Tape) Len() int { return t.start + len(t.values) }

func (t *Tape) ReadAt(dst []float64, offset int) error {
	if offset < t.start {
		return fmt.Errorf("sample %d of the stream is no longer held", offset)
	}
	copy(dst, t.Between(offset, offset+len(dst)))
	return nil
}

func (t *Tape) Between(from, to int) []float64 { return t.values[from-t.start : to-t.start] }

func (t *Tape) Record(samples []float64) {
	first := len(t.values)
	t.values, t.gaps = append(t.values, samples...), append(t.gaps, make([]bool, len(samples))...)
	for i := first; i < len(t.values); i++ {
		if math.IsNaN(t.values[i]) {
			t.values[i], t.gaps[i] = 0, true
			if t.Missing++; i > 0 {
				t.values[i] = t.values[i-1]
			}
		}
	}
}

// ReopenGaps puts back the missing samples among those from offset on.
func (t *Tape) ReopenGaps(dst []float64, offset int) {
	for i, missing := range t.gaps[offset-t.start:][:len(dst)] {
		if missing {
			dst[i] = math.NaN()
		}
	}
}

// Forget lets the samples before a place go, once they are enough to be worth a move.
func (t *Tape) Forget(before int) {
	if n := before - t.start; n > len(t.values)/4 {
		t.values, t.gaps, t.start = append(t.values[:0], t.values[n:]...), append(t.gaps[:0], t.gaps[n:]...), before
	}
}

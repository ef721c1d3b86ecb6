package htmlreport

import (
	"context"
	"math"

	"github.com/ogstune/ogstune/tune"
)

// waveColumns is about the width of a plot in pixels.
const waveColumns = 900

// envelope thins a long signal to the least and greatest value in each of
// waveColumns stretches, so that no peak is lost.
type envelope struct {
	samples   int
	low, high []float64
}

func newEnvelope(samples int) *envelope {
	n := min(samples, waveColumns)
	e := &envelope{samples, make([]float64, n), make([]float64, n)}
	for i := range n {
		e.low[i], e.high[i] = math.Inf(1), math.Inf(-1)
	}
	return e
}

// first returns the first sample of a column.
func (e *envelope) first(column int) int {
	return int(int64(column) * int64(e.samples) / int64(len(e.low)))
}

// isEmpty reports whether all of a column is missing.
func (e *envelope) isEmpty(column int) bool { return e.low[column] > e.high[column] }

func (e *envelope) add(block []float64, offset int) {
	for c := range e.low {
		for i := max(e.first(c), offset); i < min(e.first(c+1), offset+len(block)); i++ {
			if v := block[i-offset]; v < e.low[c] || v > e.high[c] {
				e.low[c], e.high[c] = min(e.low[c], v), max(e.high[c], v)
			}
		}
	}
}

func (e *envelope) read(ctx context.Context, data tune.Data) error {
	block := make([]float64, 1<<16)
	for offset := 0; offset < e.samples; offset += len(block) {
		block = block[:min(len(block), e.samples-offset)]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := readReal(data, block, offset); err != nil {
			return err
		}
		e.add(block, offset)
	}
	return nil
}

// loudest returns the start of the n samples that swing the most.
func (e *envelope) loudest(n int) int {
	width := max(1, int(int64(n)*int64(len(e.low))/int64(e.samples)))
	best, most := 0, -1.0
	for c := 0; c+width <= len(e.low); c++ {
		var swing float64
		for i := range width {
			// The taper puts a lone event in the middle.
			swing += max(0, e.high[c+i]-e.low[c+i]) * math.Sin(math.Pi*(float64(i)+0.5)/float64(width))
		}
		if swing > most {
			best, most = c, swing
		}
	}
	return max(0, min((e.first(best)+e.first(best+width)-n)/2, e.samples-n))
}

func envelopeOf(values []float64) *envelope {
	e := newEnvelope(len(values))
	e.add(values, 0)
	return e
}

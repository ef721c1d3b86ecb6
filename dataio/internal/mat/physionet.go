package mat

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A physioNetRecord is a Level 4 file as wfdb2mat writes it: one matrix of 16-bit integers named
// val, with a signal in each row. WFDB programs read its samples in place, by way of the .hea
// file beside it, so the output has integers too.
type physioNetRecord struct{ *v4File }

// invalidSample is what WFDB stores where nothing was recorded.
const invalidSample = math.MinInt16

func (f *v4File) isPhysioNetRecord() bool {
	m := f.matrices[0]
	return len(f.matrices) == 1 && m.name == "val" && v4Precisions[m.precision] == v4Int16 && m.kind == 0 && !m.isComplex
}

func (r physioNetRecord) adjust(c *codec.Contents) {
	c.SignalsInRows, c.Header, c.Replace = c.Values.Shape[0] < c.Values.Shape[1], r, r.replace
	for i, v := range c.Values.Real {
		if v == invalidSample {
			c.Values.Real[i] = math.NaN()
		}
	}
}

func (r physioNetRecord) plan(t codec.Target) (codec.Plan, error) {
	if t.Depth.Bits != 0 && t.Depth.Bits != 16 {
		return codec.Plan{}, errors.New("a PhysioNet record holds 16-bit integers, so --depth does not suit it; .npy and .csv output keep every value")
	}
	return codec.Plan{Whole: t.Replace, Step: 1, KeepsGaps: true}, nil
}

func (r physioNetRecord) replace(w io.Writer, a array.Array) (warnings []string, err error) {
	m, clipped := r.matrices[0], 0
	err = splice(w, r.file, m.data, m.end, func(w *bufio.Writer) {
		cursor := array.NewCursor(m.shape)
		for range a.Real {
			v := math.RoundToEven(a.Real[cursor.Next()])
			if math.IsNaN(v) {
				v = invalidSample
			} else if math.Abs(v) > math.MaxInt16 {
				v = math.Copysign(math.MaxInt16, v)
				clipped++
			}
			w.Write(m.order.AppendUint16(w.AvailableBuffer(), uint16(int16(v))))
		}
	})
	if clipped > 0 {
		warnings = []string{fmt.Sprintf("%s clipped to ±%d; .npy output keeps every value", codec.CountOf(clipped, "sample was", "samples were"), math.MaxInt16)}
	}
	return warnings, err
}

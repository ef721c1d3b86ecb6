// Package sac reads and rewrites the binary files of the Seismic Analysis Code,
// of header versions 6 and 7, in either byte order.
package sac

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

const headerBytes = 632

// The words of the header that are used, by SAC's names.
const (
	delta, depmin, depmax, depmen = 0, 1, 2, 56
	nvhdr, npts, iftype, leven    = 76, 79, 85, 105
)

const undefined = -12345

var otherTypes = map[int]string{
	2: "a spectrum of real and imaginary parts (IRLIM)", 3: "a spectrum of amplitude and phase (IAMPH)", 51: "a grid (IXYZ)",
}

// Codec is the SAC format.
type Codec struct{}

type header struct {
	bytes []byte
	order binary.ByteOrder
}

func (h header) int(word int) int { return int(int32(h.order.Uint32(h.bytes[4*word:]))) }

func (h header) setFloat(word int, v float64) {
	h.order.PutUint32(h.bytes[4*word:], math.Float32bits(float32(v)))
}

func findHeader(head []byte) (h header, ok bool) {
	if len(head) < headerBytes {
		return h, false
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		h = header{slices.Clone(head[:headerBytes]), order}
		if slices.Contains([]int{6, 7}, h.int(nvhdr)) && h.int(npts) >= 0 && slices.Contains([]int{0, 1, undefined}, h.int(leven)) &&
			slices.Contains([]int{1, 2, 3, 4, 51, undefined}, h.int(iftype)) {
			return h, true
		}
	}
	return h, false
}

// The text form has 14 rows of five fractions and then rows of five integers, of which the seventh is the version.
var textHeader = codec.LazyRegexp(`^(( *-?\d*\.[\deE+-]*){5} *\r?\n){14} *(-?\d+ +){4}-?\d+ *\r?\n *-?\d+ +[67] `)

func isText(in *codec.Input) bool {
	return bytes.Contains(in.Head, []byte("-12345.")) && textHeader().Match(trace.Peek(in.File, 0, 1400))
}

func (Codec) Recognize(in *codec.Input) codec.Match {
	_, ok := findHeader(in.Head)
	return codec.Plausible.If(ok || isText(in))
}

func (Codec) Read(_ context.Context, in *codec.Input) (c codec.Contents, err error) {
	h, ok := findHeader(in.Head)
	if !ok {
		return c, errors.New("alphanumeric SAC is not supported; in SAC, convert it with: read alpha FILE; write sac FILE.sac")
	}
	n := h.int(npts)
	body := io.NewSectionReader(in.File, headerBytes, in.File.Size()-headerBytes)
	footer := body.Size() - 4*int64(n)
	switch other := otherTypes[h.int(iftype)]; {
	case other != "":
		return c, fmt.Errorf("this SAC file holds %s, and only time series are supported", other)
	case h.int(leven) == 0:
		return c, errors.New("unevenly spaced SAC (LEVEN is false) is not supported; in SAC, resample it with interpolate")
	case footer < 0:
		return c, fmt.Errorf("%w: the SAC header states %d samples, and there are %d", array.ErrCutOff, n, body.Size()/4)
	case footer > 0 && h.int(nvhdr) == 6:
		return c, fmt.Errorf("the SAC header states %d samples, and the file has %d bytes more", n, footer)
	}
	if c.Values, err = trace.NewMatrix(float64(n), 1, float64(n)); err != nil {
		return c, err
	}
	runs := slices.Values([]trace.Run{{Count: n, Coding: trace.Plain(array.Float, 4, h.order == binary.BigEndian)}})
	if err := trace.Load(c.Values, body, runs); err != nil {
		return c, err
	}
	c.Kind, c.Header = codec.Table, trace.Step(0)
	c.Rate = rateOf(float64(math.Float32frombits(uint32(h.int(delta)))), 0x1p-22)
	// Version 7 repeats the times in double precision, after the samples.
	if exact := trace.Peek(body, 4*int64(n), 8); exact != nil {
		c.Rate = rateOf(math.Float64frombits(h.order.Uint64(exact)), 0x1p-51)
	}
	c.Replace = func(w io.Writer, a array.Array) ([]string, error) {
		if _, err := w.Write(h.describing(a.Real)); err != nil {
			return nil, err
		}
		return trace.Rewrite(w, a, body, runs)
	}
	return c, nil
}

// rateOf returns the roundest rate that an interval of this relative precision may stand for, or 0.
func rateOf(interval, precision float64) float64 {
	if rate := 1 / interval; !(rate > 0) || math.IsInf(rate, 0) {
		return 0
	}
	for digits := 1; digits < 17; digits++ {
		round := func(v float64) float64 {
			v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
			return v
		}
		for _, rate := range []float64{round(1 / interval), 1 / round(interval)} {
			if math.Abs(rate*interval-1) <= precision {
				return rate
			}
		}
	}
	return 1 / interval
}

// describing returns the header with the least, greatest and mean value of x.
func (h header) describing(x []float64) []byte {
	least, greatest, sum, n := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for _, v := range x {
		if !math.IsNaN(v) {
			least, greatest, sum, n = min(least, v), max(greatest, v), sum+v, n+1
		}
	}
	h.bytes = slices.Clone(h.bytes)
	h.setFloat(depmin, least)
	h.setFloat(depmax, greatest)
	h.setFloat(depmen, sum/n)
	return h.bytes
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, "SAC") }

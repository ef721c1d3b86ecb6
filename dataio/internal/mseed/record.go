package mseed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// Offsets in the fixed header.
const (
	qualityField, timeField, countField, rateField = 6, 20, 30, 32
	activityField, correctionField                 = 36, 40
	dataField, blocketteField, fixedBytes          = 44, 46, 48
)

const (
	leastRecordBytes = 128
	tick             = 100 * time.Microsecond
	timeIsCorrected  = 1 << 1 // among the activity flags
)

// An encoding is how a record stores its samples, by SEED's number.
type encoding byte

const (
	ascii, integer16, integer32, ieee32, ieee64, steim1, steim2 encoding = 0, 1, 3, 4, 5, 10, 11
)

var otherEncodings = map[encoding]string{
	2: "24-bit integer", 12: "GEOSCOPE 24-bit", 13: "GEOSCOPE 16/3 gain-ranged", 14: "GEOSCOPE 16/4 gain-ranged", 15: "US National Network",
	16: "CDSN", 17: "Graefenberg", 18: "IPG Strasbourg", 19: "Steim-3", 30: "SRO", 31: "HGLP", 32: "DWWSSN", 33: "RSTN",
}

// A record is a header, blockettes and samples. Its Count is 0 if it holds no signal, as a log or padding does not.
type record struct {
	trace.Piece
	bytes     []byte
	order     binary.ByteOrder // of the header
	encoding  encoding
	bigEndian bool // the samples are
	// The offsets of blockettes 1000 and 1001, or 0.
	format, timing int
}

func (r *record) uint16(offset int) int { return int(r.order.Uint16(r.bytes[offset:])) }
func (r *record) data() []byte          { return r.bytes[r.uint16(dataField):] }

// kindOf returns the letter after the sequence number, or 0 if b starts no record.
func kindOf(b []byte) byte {
	if len(b) < fixedBytes || len(bytes.Trim(b[:qualityField], "0123456789 \x00")) > 0 {
		return 0
	}
	return b[qualityField]
}

// headerOrder goes by which order gives a sensible date. It is nil if b starts no data record.
func headerOrder(b []byte) binary.ByteOrder {
	if strings.IndexByte("DRQM", kindOf(b)) < 0 || b[timeField+4] > 23 || b[timeField+5] > 59 || b[timeField+6] > 60 {
		return nil
	}
	for _, order := range []binary.ByteOrder{binary.BigEndian, binary.LittleEndian} {
		if year, day := order.Uint16(b[timeField:]), order.Uint16(b[timeField+2:]); 1900 <= year && year <= 2100 && 1 <= day && day <= 366 {
			return order
		}
	}
	return nil
}

// parseRecord reads the headers of the record that b starts with.
func parseRecord(b []byte) (*record, error) {
	r := &record{bytes: b, order: headerOrder(b)}
	switch {
	case len(b) < leastRecordBytes:
		return nil, array.ErrCutOff
	case r.order == nil && len(bytes.Trim(b[qualityField:fixedBytes], " \x00")) == 0:
		return &record{bytes: b[:leastRecordBytes]}, nil
	case r.order == nil:
		return nil, errors.New("the file is damaged: this is no miniSEED data record")
	}
	r.Rate = nominalRate(int16(r.uint16(rateField)), int16(r.uint16(rateField+2)))
	headerEnd, err := r.readBlockettes()
	if err != nil {
		return nil, err
	} else if r.uint16(countField) == 0 || r.Rate == 0 || r.encoding == ascii {
		return r, nil
	}
	r.Count = r.uint16(countField)
	if name, ok := otherEncodings[r.encoding]; ok {
		return nil, fmt.Errorf("miniSEED in the %s encoding is not supported; %s", name, obspyAdvice)
	} else if r.coding().Size == 0 {
		return nil, fmt.Errorf("miniSEED has no encoding %d", r.encoding)
	} else if start := r.uint16(dataField); start < headerEnd || start > len(r.bytes) || r.Count > r.capacity() {
		return nil, fmt.Errorf("the file is damaged: %d samples do not fit the record", r.Count)
	}
	field := func(from, to int) string { return strings.Trim(string(b[from:to]), " \x00") }
	r.Name = field(18, 20) + "." + field(8, 13) + "." + field(13, 15) + "." + field(15, 18)
	start := r.stamp()
	if b[activityField]&timeIsCorrected == 0 {
		start = start.Add(time.Duration(int32(r.order.Uint32(b[correctionField:]))) * tick)
	}
	r.Start = float64(start.UnixMicro()) / 1e6
	return r, nil
}

// nominalRate takes a negative factor or multiplier as a divisor.
func nominalRate(factor, multiplier int16) float64 {
	if factor == 0 {
		return 0
	}
	f, m := float64(factor), float64(multiplier)
	return max(f, 1) * max(m, 1) / (max(-f, 1) * max(-m, 1))
}

// readBlockettes also cuts the record to its length. It returns where the blockettes end.
func (r *record) readBlockettes() (end int, err error) {
	const blocketteBytes = 8 // that are read of any
	end = fixedBytes
	for at := r.uint16(blocketteField); at != 0; at = r.uint16(at + 2) {
		if at < end {
			return 0, errors.New("the file is damaged: the blockettes overlap")
		} else if end = at + blocketteBytes; end > len(r.bytes) {
			return 0, array.ErrCutOff
		}
		switch r.uint16(at) {
		case 100:
			r.Rate = float64(math.Float32frombits(r.order.Uint32(r.bytes[at+4:])))
		case 1000:
			r.format = at
		case 1001:
			r.timing = at
		}
	}
	if r.format == 0 {
		return 0, errors.New("SEED records without blockette 1000 are not supported; " + obspyAdvice)
	}
	order, power := r.bytes[r.format+5], r.bytes[r.format+6]
	if power < 7 || power > 20 || end > 1<<power {
		return 0, fmt.Errorf("records of 2^%d bytes are not supported; the limits are 2^7 and 2^20", power)
	} else if 1<<power > len(r.bytes) {
		return 0, array.ErrCutOff
	}
	r.bytes, r.encoding = r.bytes[:1<<power], encoding(r.bytes[r.format+4])
	r.bigEndian = order == 1 || order > 1 && r.order == binary.BigEndian
	return end, nil
}

// stamp returns the time of the first sample, before any correction.
func (r *record) stamp() time.Time {
	clock := r.bytes[timeField+4:]
	t := time.Date(r.uint16(timeField), time.January, r.uint16(timeField+2), int(clock[0]), int(clock[1]), int(clock[2]), 0, time.UTC)
	if r.timing != 0 {
		t = t.Add(time.Duration(int8(r.bytes[r.timing+5])) * time.Microsecond)
	}
	return t.Add(time.Duration(r.uint16(timeField+8)) * tick)
}

func (r *record) setStamp(exact time.Time) {
	t := exact.Round(tick)
	if r.timing != 0 {
		r.bytes[r.timing+5] = byte(exact.Sub(t).Round(time.Microsecond).Microseconds())
	}
	r.order.PutUint16(r.bytes[timeField:], uint16(t.Year()))
	r.order.PutUint16(r.bytes[timeField+2:], uint16(t.YearDay()))
	copy(r.bytes[timeField+4:], []byte{byte(t.Hour()), byte(t.Minute()), byte(t.Second())})
	r.order.PutUint16(r.bytes[timeField+8:], uint16(time.Duration(t.Nanosecond())/tick))
}

// coding is that of the samples, once any Steim differences are summed. Its Size is 0 for an unknown encoding.
func (r *record) coding() trace.Coding {
	switch r.encoding {
	case integer16:
		return trace.Plain(array.Int, 2, r.bigEndian)
	case integer32, steim1, steim2:
		return trace.Plain(array.Int, 4, r.bigEndian)
	case ieee32:
		return trace.Plain(array.Float, 4, r.bigEndian)
	case ieee64:
		return trace.Plain(array.Float, 8, r.bigEndian)
	}
	return trace.Coding{}
}

// capacity is the most samples that the record could hold.
func (r *record) capacity() int {
	if packings := steimPackings[r.encoding]; packings != nil {
		return len(r.data()) / frameBytes * (frameWords - 1) * packings[0].count
	}
	return len(r.data()) / r.coding().Size
}

func (r *record) samples() ([]float64, error) {
	x := make([]float64, r.Count)
	if packings := steimPackings[r.encoding]; packings != nil {
		return x, steim{packings, r.bigEndian}.decode(x, r.data())
	}
	return x, r.coding().Decode(x, r.data())
}

package edf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// The header has one block for the file, and as much again for each signal.
const blockBytes = 256

type header struct {
	bytes, recordBytes int64
	records            int
	seconds            float64 // in a record
	discontinuous      bool
	signals            []signal // but for annotations
	annotations        *signal  // the first such, or nil
}

type signal struct {
	label   string
	offset  int64 // within a record
	samples int   // in a record
	coding  trace.Coding
	fault   error // why its values cannot be known

	described role.Column
}

func (h *header) offset(record int, s *signal) int64 {
	return h.bytes + int64(record)*h.recordBytes + s.offset
}

func word(field []byte) string { return strings.Trim(strings.ToValidUTF8(string(field), "?"), " \x00") }

// number returns NaN for a field that holds none. Some recorders write a decimal comma.
func number(field []byte) float64 {
	v, err := strconv.ParseFloat(strings.Replace(word(field), ",", ".", 1), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func isCount(v float64) bool { return v >= 0 && v < 1e8 && v == math.Trunc(v) }

func (f Codec) readHeader(file *io.SectionReader) (*header, error) {
	fixed := trace.Peek(file, 0, blockBytes)
	count, records := number(fixed[252:256]), number(fixed[236:244])
	if !isCount(count) || count > 9999 || number(fixed[184:192]) != blockBytes*(count+1) || !isCount(records) && records != -1 {
		return nil, fmt.Errorf("the %s header is damaged: its length, its count of signals or its count of records is wrong", f.name)
	}
	h := &header{bytes: blockBytes * int64(count+1), seconds: number(fixed[244:252]), discontinuous: string(fixed[193:197]) == "DF+D"}
	fields := trace.Peek(file, blockBytes, blockBytes*int(count))
	if fields == nil {
		return nil, fmt.Errorf("%w in its %s header", array.ErrCutOff, f.name)
	} else if err := f.readSignals(h, fields); err != nil {
		return nil, err
	} else if len(h.signals) == 0 {
		return nil, fmt.Errorf("this %s file holds only annotations, and no signal", f.name)
	} else if !(h.seconds > 0) {
		return nil, fmt.Errorf("%s whose records have no duration, and so no sample rate, is not supported", f.name)
	}
	present := (file.Size() - h.bytes) / h.recordBytes
	if records == -1 { // the recorder was not stopped properly
		records = float64(present)
	}
	if h.records = int(records); int64(h.records) > present {
		return nil, fmt.Errorf("%w: the %s header states %d data records, and there are %d", array.ErrCutOff, f.name, h.records, present)
	} else if h.records == 0 {
		return nil, fmt.Errorf("this %s file holds no data records", f.name)
	} else if int64(h.records) < present {
		return nil, fmt.Errorf("the %s header is damaged: it states %d data records, and there are %d", f.name, h.records, present)
	}
	return h, nil
}

// readSignals parses the fields, each of which is stored for all signals before the next begins.
func (f Codec) readSignals(h *header, fields []byte) error {
	count, taken := len(fields)/blockBytes, map[string]bool{"": true}
	for i := range count {
		field := func(start, width int) []byte { return fields[start*count+i*width:][:width] }
		samples := number(field(216, 8))
		if !isCount(samples) {
			return fmt.Errorf("the %s header is damaged: signal %d has %q samples in a record", f.name, i+1, word(field(216, 8)))
		}
		s := signal{label: word(field(0, 16)), offset: h.recordBytes, samples: int(samples), coding: trace.Plain(array.Int, f.sampleBytes, false)}
		h.recordBytes += int64(s.samples) * int64(f.sampleBytes)
		if s.label == "EDF Annotations" || s.label == "BDF Annotations" {
			if h.annotations == nil {
				h.annotations = &s
			}
			continue
		}
		s.fault = s.calibrate(number(field(104, 8)), number(field(112, 8)), number(field(120, 8)), number(field(128, 8)))
		if word(field(96, 8)) == "Filtered" {
			s.fault = errors.New("the logarithmic transform of EDF+ is not supported")
		}
		s.describe(word(field(16, 80)), word(field(96, 8)))
		for taken[s.label] {
			s.label = strings.TrimSpace(fmt.Sprintf("%s (signal %d)", s.label, i+1))
		}
		if taken[s.label] = true; s.samples > 0 {
			h.signals = append(h.signals, s)
		}
	}
	return nil
}

// triggerLabel matches the labels under which readers look for events, and the type "Event" of EDF+.
var triggerLabel = codec.LazyRegexp(`^(?i:(status|trig(gers?)?|sti(m)?|markers?|mkr|events?)[ _-]?\d*|event .*)$`)

func (s *signal) describe(transducer, unit string) {
	s.described = role.Column{Unit: unit}
	if s.fault == nil {
		s.described.Step = s.coding.Step()
	}
	if triggerLabel().MatchString(s.label) || strings.EqualFold(unit, "Boolean") || strings.EqualFold(transducer, "Triggers and Status") {
		s.described.Declared = role.Trigger
	}
}

// calibrate maps the digital range to the physical one.
func (s *signal) calibrate(physicalMin, physicalMax, digitalMin, digitalMax float64) error {
	c := &s.coding
	c.Gain = (physicalMax - physicalMin) / (digitalMax - digitalMin)
	c.Shift = physicalMax/c.Gain - digitalMax
	c.Min, c.Max = max(c.Min, math.Ceil(digitalMin)), min(c.Max, math.Floor(digitalMax))
	if sum := c.Gain + c.Shift; sum-sum != 0 || !(c.Min < c.Max) {
		return errors.New("its physical or digital range is empty, so its values have no scale")
	}
	return nil
}

package jcamp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/heap"
)

// A spectrum is one table of a file. What the file does not state is NaN.
type spectrum struct {
	name, symbol string
	body         field
	isPairs      bool     // each value follows its abscissa; else a line has one abscissa and many values
	stated       [4]field // the first, last, least and greatest value
	points       float64
	factor       float64

	firstX, lastX, xFactor float64
	inSeconds              bool

	// decode sets these.
	stored   []float64
	isPacked bool
	places   []field    // of the values, among pairs
	lineX    [2]float64 // the abscissa of the first line and of the last,
	lastLine int        // and the point that the last starts with
}

// step is 0 unless the table holds whole numbers.
func (s *spectrum) step() float64 {
	if slices.ContainsFunc(s.stored, func(v float64) bool { return math.Abs(v-math.Trunc(v)) > 0 }) {
		return 0
	}
	return math.Abs(s.factor)
}

func (s *spectrum) rate() float64 {
	rate := float64(len(s.stored)-1) / (s.lastX - s.firstX)
	if !s.inSeconds || s.isPairs || !(rate > 0) || math.IsInf(rate, 0) {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'g', 7, 64), 64)
	return rounded
}

// A reading is one way to take the lines of a table.
type reading struct {
	isPacked bool // E and e are digits, not exponents
	isBare   bool // a line does not repeat the last value of a line of differences, as it should
}

// decode tries the readings that the characters allow, until one gives the stated number of points.
func (s *spectrum) decode(f *file, limit int) (first error) {
	if s.points > float64(limit) {
		return errTooManyPoints
	} else if s.isPairs {
		return s.checkCount(f, s.decodePairs(f))
	}
	readings := []reading{{}, {isPacked: true}}
	f.eachLine(s.body, func(line field) bool {
		isPacked := strings.ContainsFunc(f.textOf(f.trimmed(line.start, line.end)), func(r rune) bool { return r != 'E' && r != 'e' && isPackedDigit(r) })
		if isPacked {
			readings = []reading{{isPacked: true}, {isPacked: true, isBare: true}}
		}
		return !isPacked
	})
	for _, r := range readings {
		err := s.checkCount(f, s.decodeLines(f, r, limit))
		if err == nil || err == errTooManyPoints {
			return err
		} else if first == nil {
			first = err
		}
		if math.IsNaN(s.points) && readings[0].isPacked {
			break // nothing could confirm another reading
		}
	}
	return first
}

func (s *spectrum) checkCount(f *file, err error) error {
	if err != nil {
		return err
	} else if len(s.stored) == 0 {
		return fmt.Errorf("the table at line %d is empty", f.lineAt(s.body.start))
	} else if math.Abs(s.points-float64(len(s.stored))) > 0 {
		return fmt.Errorf("the file is damaged: the table at line %d should have %.0f points, and has %d", f.lineAt(s.body.start), s.points, len(s.stored))
	}
	return nil
}

func (s *spectrum) decodeLines(f *file, r reading, limit int) (err error) {
	s.stored, s.isPacked = s.stored[:0], r.isPacked
	repeats := false
	f.eachLine(s.body, func(line field) bool {
		text := f.textOf(f.trimmed(line.start, line.end))
		if text == "" {
			return true
		}
		var x float64
		var endsInDifference bool
		start := len(s.stored)
		if x, s.stored, endsInDifference, err = appendLine(s.stored, text, r.isPacked, limit+1); err == errTooManyPoints {
			return false
		} else if err == nil && repeats && len(s.stored) > start {
			// Some programs get wrong the check that has the last line to itself.
			if isLast := len(s.stored) == start+1 && float64(start) == s.points; !isLast && !agree(s.stored[start], s.stored[start-1]) {
				err = errors.New("its first value is not the last of the line before, as it must be after differences")
			}
			s.stored, start = slices.Delete(s.stored, start, start+1), start-1
		}
		if err != nil {
			err = fmt.Errorf("the file is damaged at line %d: %w", f.lineAt(line.start), err)
		} else if start == 0 {
			s.lineX[0] = x
		}
		s.lineX[1], s.lastLine, repeats = x, start, endsInDifference && !r.isBare
		return err == nil
	})
	return err
}

// agree allows for writers that round each difference by itself.
func agree(a, b float64) bool { return math.Abs(a-b) <= 1 }

func (s *spectrum) decodePairs(f *file) (err error) {
	words := 0
	f.eachLine(s.body, func(line field) bool {
		line = f.trimmed(line.start, line.end)
		at := line.start
		for word := range strings.FieldsFuncSeq(f.textOf(line), isSeparator) {
			at += strings.Index(f.text[at:], word)
			place := field{at, at + len(word)}
			v := f.number(place)
			if math.IsNaN(v) && word != "?" {
				err = fmt.Errorf("line %d: %.40q is not a number", f.lineAt(at), word)
				return false
			} else if words++; words%2 == 0 {
				s.stored, s.places = append(heap.Grow(s.stored, 1), v), append(heap.Grow(s.places, 1), place)
			}
			at = place.end
		}
		return true
	})
	if err == nil && words%2 == 1 {
		return fmt.Errorf("the file is damaged: the table of pairs at line %d has an odd count of numbers", f.lineAt(s.body.start))
	}
	return err
}

func isSeparator(r rune) bool { return r == ' ' || r == '\t' || r == ',' || r == ';' }

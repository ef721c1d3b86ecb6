// Package notation reads values as people write them: numbers and lists, spans of
// shapes, λ as a multiple of σ, and lengths with units. Its errors say what to write instead.
package notation

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ListOf turns the parser of one item into that of a comma list.
func ListOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		var items []T
		for field := range strings.SplitSeq(text, ",") {
			item, err := parse(strings.TrimSpace(field))
			if err != nil {
				return nil, err
			}
			items = append(items, item)
		}
		return items, nil
	}
}

// OrAuto lets a flag take the word auto, which gives the zero value.
func OrAuto[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		if strings.EqualFold(text, "auto") {
			var zero T
			return zero, nil
		}
		return parse(text)
	}
}

// WholeNumber returns the parser of the integers from lo to hi.
func WholeNumber(lo, hi int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < lo || n > hi {
			return 0, fmt.Errorf("it must be a whole number from %d to %d", lo, hi)
		}
		return n, nil
	}
}

// ParseSeed reads an unsigned integer.
func ParseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number, 0 or more")
	}
	return seed, nil
}

// ParseNumber reads a finite number.
func ParseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return v, nil
}

// NumberWhere returns the parser of the numbers that are ok.
func NumberWhere(ok func(float64) bool, otherwise string) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := ParseNumber(text)
		if err == nil && !ok(v) {
			err = errors.New(otherwise)
		}
		return v, err
	}
}

// ParsePositive reads a number above 0.
func ParsePositive(text string) (float64, error) {
	return NumberWhere(func(v float64) bool { return v > 0 }, "it must be greater than 0")(text)
}

// ParseDecibels reads 10dB or 10.
func ParseDecibels(text string) (float64, error) {
	return ParseNumber(strings.TrimSuffix(strings.ToLower(text), "db"))
}

// ParseReduction reads 20dB or 20, or the word none, which gives 0.
func ParseReduction(text string) (float64, error) {
	if strings.EqualFold(text, "none") {
		return 0, nil
	}
	dB, err := ParsePositive(strings.TrimSuffix(strings.ToLower(text), "db"))
	if err != nil {
		return 0, errors.New("write a number of decibels above 0, as in 20dB, or none for no limit")
	}
	return dB, nil
}

// ParseSwitch reads a choice that may be left open, which gives nil.
func ParseSwitch(text string) (*bool, error) {
	switch strings.ToLower(text) {
	case "auto":
		return nil, nil
	case "yes", "on":
		return new(true), nil
	case "no", "off":
		return new(false), nil
	}
	on, err := strconv.ParseBool(text)
	if err != nil {
		return nil, errors.New("it must be true, false or auto")
	}
	return &on, nil
}

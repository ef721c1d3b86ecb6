package main

import (
	"encoding"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

// value is a flag that parses its text when it is set, so that a bad one is a
// wrong call that names the flag.
type value struct {
	given []string // the text of each use
	set   func(string) error
	items int // in a list
}

func (v *value) String() string { return strings.Join(v.given, ",") }
func (v *value) Type() string   { return "VALUE" }

func (v *value) Set(text string) error {
	v.given = append(v.given, text)
	return v.set(strings.TrimSpace(text))
}

// newValue returns a flag that stores what parse returns in dst.
func newValue[T any](dst *T, parse func(string) (T, error)) pflag.Value {
	return &value{set: func(text string) (err error) {
		*dst, err = parse(text)
		return err
	}}
}

// newList returns a flag that takes a comma list, and may be repeated. Its
// first use replaces the default in dst.
func newList[T any](dst *[]T, parse func(string) ([]T, error)) pflag.Value {
	v := new(value)
	v.set = func(text string) error {
		items, err := parse(text)
		*dst = slices.Concat((*dst)[:v.items], items)
		v.items = len(*dst)
		return err
	}
	return v
}

// optional lets a flag's destination stay nil unless the flag is given.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		v, err := parse(text)
		return &v, err
	}
}

func textValue(dst encoding.TextUnmarshaler) pflag.Value {
	return &value{set: func(text string) error { return dst.UnmarshalText([]byte(text)) }}
}

var (
	parseLevel      = notation.NumberWhere(func(v float64) bool { return v >= 0 }, "σ must not be negative")
	parseAlpha      = notation.ParseAlpha
	parseBetas      = notation.ListOf(notation.NumberWhere(func(v float64) bool { return v >= 0 && v <= 1 }, "β must be from 0 to 1, where the cost is convex"))
	parseIterations = notation.WholeNumber(1, ogs.MaxIterations)
)

// parsePenalties reads a comma list, or the word all.
func parsePenalties(text string) ([]penalty.Penalty, error) {
	if strings.EqualFold(text, "all") {
		return penalty.All(), nil
	}
	return notation.ListOf(penalty.Parse)(text)
}

// parseShapes reads a comma list of group shapes. Any axis may be a span, so
// that 2-4x1-2 stands for six shapes.
func parseShapes(text string) ([]ogs.Shape, error) {
	lists, err := notation.ListOf(func(span string) ([]ogs.Shape, error) { return notation.ParseShapeSpan(span, ogs.ParseShape) })(text)
	return slices.Concat(lists...), err
}

func parseLambdas(text string) (notation.Lambdas, error) {
	return notation.ParseLambdas(text, tune.MaxLambdas)
}

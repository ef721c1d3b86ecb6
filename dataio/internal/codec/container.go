package codec

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// A Container is a file of named arrays, such as .mat or .npz.
type Container interface {
	Variables() []array.Variable
	Read(i int) (array.Array, error)
	Replace(w io.Writer, i int, a array.Array) error
}

// ReadContainer reads the variable with this name, or the likely signal, and a rate that lies beside it.
func ReadContainer(c Container, name string) (d Contents, err error) {
	variables := c.Variables()
	i, err := chooseVariable(variables, name)
	hidden := slices.IndexFunc(variables, func(v array.Variable) bool {
		return v.Hidden != nil && (strings.HasPrefix(name, v.Name) || strings.HasPrefix(v.Name, name))
	})
	if hidden >= 0 {
		unread := fmt.Errorf("%w, in %.60s; save the array at the top of a file", variables[hidden].Hidden, Printable(variables[hidden].Name))
		if err != nil && !errors.Is(err, errSeveral) {
			return d, unread
		}
		d.Notes = append(d.Notes, "not all is read: "+unread.Error())
	}
	if err != nil {
		return d, err
	}
	d.Var = variables[i].Name
	if d.Values, err = c.Read(i); err != nil {
		return d, fmt.Errorf("%s: %w", Printable(d.Var), err)
	}
	if name != d.Var && len(variables) > 1 {
		d.Notes = append(d.Notes, fmt.Sprintf("reading %s; --var picks another variable", describe(variables[i])))
	}
	d.Replace = func(w io.Writer, a array.Array) ([]string, error) { return nil, c.Replace(w, i, a) }
	var rates []int
	for j, v := range variables {
		if j != i && isRateOf(v, d.Var) {
			rates = append(rates, j)
		}
	}
	// The nearest to the signal comes first.
	slices.SortStableFunc(rates, func(a, b int) int { return len(scopeOf(variables[b])) - len(scopeOf(variables[a])) })
	for _, j := range rates {
		if rate, err := c.Read(j); err == nil && !rate.IsComplex() && rate.Real[0] > 0 && !math.IsInf(rate.Real[0], 0) {
			d.Rate = rate.Real[0]
			d.Notes = append(d.Notes, fmt.Sprintf("the sample rate is taken from %s: %g Hz", Printable(variables[j].Name), d.Rate))
			break
		}
	}
	return d, nil
}

var (
	rateName = LazyRegexp(`^(?i:fs|sr|srate|sfreq|sampl(e|ing)_?(rate|freq|frequency))$`)
	timeName = LazyRegexp(`(^|\.)(?i:t|time|times)$`)
)

// isRateOf reports whether v is a scalar with a name such as fs, beside the signal or above it.
func isRateOf(v array.Variable, signal string) bool {
	scope := scopeOf(v)
	return valueCount(v) == 1 && strings.HasPrefix(signal, scope) && rateName().MatchString(v.Name[len(scope):])
}

// scopeOf returns what precedes a field's own name, such as "s." in s.fs.
func scopeOf(v array.Variable) string { return v.Name[:strings.LastIndexByte(v.Name, '.')+1] }

// valueCount is 0 for what is not numeric. It is a float because a header may claim any shape.
func valueCount(v array.Variable) float64 {
	if v.NotNumeric != "" {
		return 0
	}
	n := 1.0
	for _, length := range v.Shape {
		n *= float64(max(length, 0))
	}
	return n
}

var errSeveral = errors.New("there are several arrays")

// chooseVariable returns the variable with this name, or else the only likely signal within it, or within the file.
func chooseVariable(variables []array.Variable, name string) (int, error) {
	var all, inside []int
	named := -1
	for i, v := range variables {
		if v.Name == name && name != "" {
			named = i
		}
		if valueCount(v) == 0 {
			continue
		}
		all = append(all, i)
		if rest, ok := strings.CutPrefix(v.Name, name); ok && (name == "" || strings.IndexAny(rest, ".({") == 0) {
			inside = append(inside, i)
		}
	}
	switch {
	case named >= 0 && variables[named].NotNumeric == "":
		return named, nil
	case len(variables) == 0:
		return 0, errors.New("the file holds no variables")
	case len(all) == 0:
		for i := range variables {
			all = append(all, i)
		}
		return 0, fmt.Errorf("the file holds no numeric array, only %s", list(variables, all))
	case len(inside) == 0 && named >= 0:
		return 0, fmt.Errorf("--var %s is not a numeric array; the file has %s", describe(variables[named]), list(variables, all))
	case len(inside) == 0:
		return 0, fmt.Errorf("--var %q: there is no such variable; the file has %s", name, list(variables, all))
	}
	// Set aside a time axis, and the settings that lie beside a signal.
	const settingValues, signalValues = 16, 1000
	largest := 0.0
	for _, i := range inside {
		largest = max(largest, valueCount(variables[i]))
	}
	signals := slices.DeleteFunc(slices.Clone(inside), func(i int) bool {
		n := valueCount(variables[i])
		return n == 1 && largest > 1 || n <= settingValues && largest >= signalValues
	})
	if untimed := slices.DeleteFunc(slices.Clone(signals), func(i int) bool { return timeName().MatchString(variables[i].Name) }); len(untimed) == 1 {
		signals = untimed
	}
	if len(signals) > 1 {
		return 0, fmt.Errorf("%w; pick one with --var: %s", errSeveral, list(variables, signals))
	}
	return signals[0], nil
}

func describe(v array.Variable) string {
	what := v.NotNumeric
	if what == "" {
		what = array.FormatShape(v.Shape)
	}
	return Printable(v.Name) + " (" + what + ")"
}

func list(variables []array.Variable, indices []int) string {
	const most = 12
	var items []string
	for _, i := range indices[:min(len(indices), most)] {
		items = append(items, describe(variables[i]))
	}
	if len(indices) > most {
		items = append(items, fmt.Sprintf("and %d more", len(indices)-most))
	}
	return strings.Join(items, ", ")
}

// Printable keeps a name from a file from playing tricks on a terminal.
func Printable(name string) string {
	if quoted := strconv.Quote(name); len(quoted) != len(name)+2 {
		return quoted
	}
	return name
}

var identifier = LazyRegexp(`^[A-Za-z]\w{0,62}$`)

// PlanContainer replaces the variable in a copy of the input, if that is of the
// same format. If not, it has write make a file of the result and the rate.
func PlanContainer(t Target, write func(w io.Writer, names []string, arrays []array.Array) error) Plan {
	if t.Replace != nil {
		return Plan{KeepsGaps: true, Whole: t.Replace}
	}
	name := t.Var[strings.LastIndexByte(t.Var, '.')+1:]
	if !identifier().MatchString(name) || name == "fs" {
		name = "data"
	}
	return Plan{KeepsGaps: true, Whole: func(w io.Writer, result array.Array) ([]string, error) {
		if t.Rate == 0 {
			return nil, write(w, []string{name}, []array.Array{result})
		}
		return nil, write(w, []string{name, "fs"}, []array.Array{result, {Real: []float64{t.Rate}}})
	}}
}

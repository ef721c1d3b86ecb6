package rival

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Denoiser is any function from noisy data to an estimate, with the settings to try.
type Denoiser struct {
	Name string
	// Ranges are its parameters. Every combination of their values is tried.
	Ranges []Range
	// Run denoises y, which is in the data's own units and holds no NaN, with one value from each
	// range. It may change y and return it. Calls overlap unless there is just one worker.
	// Long data come as a sample of their blocks, and whole only for the output.
	Run func(ctx context.Context, y samples.Data, values []Value) (samples.Data, error)
	// MayFail lets the comparison go on after an error from Run, without that setting. After one
	// that matches [context.DeadlineExceeded], no more of its settings are tried.
	MayFail bool
}

// A Range is the values to try for one parameter, in order.
type Range struct {
	Name   string
	Values []Value
}

// A Value is a number or a word, as text.
type Value string

// Numbers returns the range of these values.
func Numbers(name string, values ...float64) Range {
	r := Range{Name: name}
	for _, v := range values {
		r.Values = append(r.Values, number(v))
	}
	return r
}

func number(v float64) Value { return Value(strconv.FormatFloat(v, 'g', -1, 64)) }

// Float returns the number, or 0 for a word.
func (v Value) Float() float64 {
	if !v.IsNumber() {
		return 0
	}
	f, _ := strconv.ParseFloat(string(v), 64)
	return f
}

// IsNumber reports whether v is a finite number.
func (v Value) IsNumber() bool {
	f, err := strconv.ParseFloat(string(v), 64)
	return err == nil && f-f == 0
}

// MarshalJSON writes a number as a number, and a word as a string.
func (v Value) MarshalJSON() ([]byte, error) {
	if v.IsNumber() {
		return json.Marshal(v.Float())
	}
	return json.Marshal(string(v))
}

// A Contest says which denoisers are compared. The zero value compares those that are built in.
type Contest struct {
	// With are compared beside ogs, none, gaussian, savgol, median and wavelet.
	// One with the name of one of the last four takes its place.
	With []Denoiser
	// Only, if not empty, names those of the built-in denoisers that take part. "none" always does.
	Only []string
	// Step is the size of a probe over σ; 0 means one that suits the data.
	Step float64
}

// The names of the entries that are no [Denoiser].
const (
	OGS   = "ogs"
	None  = "none"
	Blend = "blend"
)

// MaxSettings is the most combinations of values that a denoiser may have.
const MaxSettings = 10_000

// Validate finds what is wrong whatever the data.
func (c Contest) Validate() error {
	builtIn := append([]string{OGS, None}, standardNames...)
	var names []string
	for _, d := range c.With {
		switch {
		case d.Name == "" || d.Run == nil:
			return diag.SettingsErrorf("a denoiser needs a name and a function")
		case slices.Contains([]string{OGS, None, Blend}, d.Name) || slices.Contains(names, d.Name):
			return diag.SettingsErrorf("the name %q is taken: give each denoiser its own", d.Name)
		case d.settings() == 0:
			return diag.SettingsErrorf("%s has a parameter with no values", d.Name)
		case d.settings() > MaxSettings:
			return diag.SettingsErrorf("%s has more than %d combinations of values", d.Name, MaxSettings)
		}
		names = append(names, d.Name)
	}
	for _, name := range c.Only {
		if !slices.Contains(builtIn, name) && !slices.Contains(names, name) {
			return diag.SettingsErrorf("there is no denoiser %q: use %s", name, strings.Join(builtIn, ", "))
		}
	}
	if !(c.Step >= 0 && c.Step <= 1) {
		return diag.SettingsErrorf("the probe's step must be from 0 to 1 times σ, not %g", c.Step)
	}
	return nil
}

// Includes reports whether the built-in denoiser of this name takes part.
func (c Contest) Includes(name string) bool {
	replaced := slices.ContainsFunc(c.With, func(d Denoiser) bool { return d.Name == name })
	return !replaced && (len(c.Only) == 0 || name == None || slices.Contains(c.Only, name))
}

// settings counts the combinations, up to one more than are allowed.
func (d Denoiser) settings() int {
	count := 1
	for _, r := range d.Ranges {
		count = min(count*len(r.Values), MaxSettings+1)
	}
	return count
}

// values returns one of the combinations, among which the last range varies fastest.
func (d Denoiser) values(setting int) []Value {
	values := make([]Value, len(d.Ranges))
	for i, r := range slices.Backward(d.Ranges) {
		values[i], setting = r.Values[setting%len(r.Values)], setting/len(r.Values)
	}
	return values
}

// at names the denoiser with one of its settings, for a message.
func (d Denoiser) at(setting int) string {
	var words []string
	for _, v := range d.values(setting) {
		words = append(words, string(v))
	}
	if words == nil {
		return d.Name
	}
	return d.Name + " at " + strings.Join(words, ", ")
}

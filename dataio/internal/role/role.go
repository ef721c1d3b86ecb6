// Package role tells the columns or channels of a file that are signal from those that only
// place or annotate it. It goes by what the format declares, then by the heading (heading.go),
// then by the stored values (axis.go, runs.go).
package role

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
)

// A Role is what a column holds.
type Role int

// The roles. All but Signal are copied to the output as they are.
const (
	Signal    Role = iota
	Axis           // a time, a wavelength, a swept potential
	Constant       // one value
	Counter        // packet and sequence numbers, which may repeat, skip and wrap
	Code           // classes, states, ranges and flags
	Trigger        // codes of events, on a level of rest
	Auxiliary      // a sweep, a time break or a dead trace
	Empty          // every sample is missing
	Errors         // the noise of a signal's samples: see [FindErrors]
)

func (r Role) String() string {
	return [...]string{"a signal", "an axis", "a constant", "a counter", "labels", "event markers", "an auxiliary or dead trace", "empty", "error bars"}[r]
}

// A Column is what a file tells of one of its columns or channels.
type Column struct {
	Headings []string // its name, and any rows of units or groups
	Unit     string   // where the format has a field for it
	Declared Role     // Signal, unless the format says otherwise
	Place    int      // among the file's columns, where some are left out
	Step     float64  // between the values, if they are scaled from stored integers
	// Values returns the samples, which are not changed. It may return nil for those known to be a signal's.
	Values func() []float64
}

// A Table is the columns that are judged together.
type Table struct {
	Columns []Column
	// HasTimebase says that the time is known apart from these columns, so that none is an axis for coming first.
	HasTimebase bool
	// NoAxes says that the user has declared times and indices to be data.
	NoAxes bool
	// IsPicture says that the columns are taken together as one array. One of them
	// may well be constant or a ramp, so values alone set none aside.
	IsPicture bool
}

// A Verdict is the judgement of one column.
type Verdict struct {
	Role Role
	// IsGuess says that the values alone gave the role.
	IsGuess bool
}

// Judge returns a verdict on each column. At least one is a Signal.
func Judge(t Table) []Verdict {
	verdicts := make([]Verdict, len(t.Columns))
	if !t.HasTimebase && !t.NoAxes && !t.IsPicture {
		for _, c := range Timebase(t.Columns) {
			verdicts[c] = Verdict{Role: Axis, IsGuess: len(t.Columns[c].Headings) == 0}
		}
	}
	for c, column := range t.Columns {
		if column.Declared != Signal {
			verdicts[c] = Verdict{Role: column.Declared}
		} else if verdicts[c].Role == Signal {
			verdicts[c] = t.judge(column)
		}
	}
	// A file is given to be denoised: if nothing looks like a signal, the guesses were wrong, or else everything was.
	for _, onlyGuesses := range []bool{true, false} {
		if slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Role == Signal }) {
			break
		}
		for c, v := range verdicts {
			if v.IsGuess || !onlyGuesses {
				verdicts[c] = Verdict{}
			}
		}
	}
	return verdicts
}

func (t Table) judge(c Column) Verdict {
	h := c.heading()
	isTold := h.suggestsCode() || h.suggestsAxis
	if t.IsPicture && !isTold {
		return Verdict{}
	}
	recorded := c.Values()
	x := c.stored(recorded)
	v := Verdict{IsGuess: !isTold}
	switch {
	case len(x) == 0 && len(recorded) > 0:
		v.Role = Empty
	case len(x) == 0 || len(x) < leastRows && !h.suggestsCode():
	case slices.Min(x) == slices.Max(x):
		v.Role = Constant
	default:
		v.Role = codeIn(x, h)
		if v.Role == Signal && !t.NoAxes && isFurtherAxis(x, h) {
			v.Role = Axis
		} else if v.Role == Counter && t.NoAxes && slices.IsSorted(x) {
			v.Role = Signal
		}
	}
	return v
}

// stored returns the samples that are not missing, as the whole numbers that they were scaled from, if they were.
func (c Column) stored(recorded []float64) []float64 {
	if c.Step == 0 && !slices.ContainsFunc(recorded, math.IsNaN) {
		return recorded
	}
	x := slices.DeleteFunc(heap.Clone(recorded), math.IsNaN)
	if c.Step == 0 || len(x) == 0 {
		return x
	}
	offset := math.Remainder(x[0]/c.Step, 1)
	for i, v := range x {
		x[i] = math.Round(v/c.Step - offset)
	}
	return x
}

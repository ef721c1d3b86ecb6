package role

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
)

// A Sense is how a column states the noise of a signal.
type Sense int

// The senses.
const (
	StandardError Sense = iota
	Variance
	Weight // the inverse of the variance
)

func (s Sense) String() string { return [...]string{"errors", "variances", "weights (1/σ²)"}[s] }

// Errors returns the standard errors that the values state. A negative value stays as it is.
func (s Sense) Errors(values []float64) []float64 {
	errors := slices.Clone(values)
	for i, v := range errors {
		if v >= 0 && s == Variance {
			errors[i] = math.Sqrt(v)
		} else if v >= 0 && s == Weight {
			errors[i] = 1 / math.Sqrt(math.Abs(v))
		}
	}
	return errors
}

// An errorWord is a heading for errors, or what is joined to a signal's name to make one.
type errorWord struct {
	word  string
	sense Sense
	doubt doubt
}

// doubt says how likely a word is to mean something else.
type doubt int

const (
	plain  doubt = iota // hardly
	common              // unless it is joined to a signal's name: "error" is also a controller's input, and "sigma" a stress
	letter              // even then: dflux may be a slope. Alone it is just a name
)

// errorWords are in the order in which they are tried, so each comes before any that is part of it.
var errorWords = func() (all []errorWord) {
	for _, row := range []struct {
		words string
		Sense
		doubt
	}{
		{"inversevariance invvar ivar", Weight, plain},
		{"uncertainties uncertainty uncert unc standarderror stderror stderr errorbar", StandardError, plain},
		{"standarddeviation stddev stdev errors error sigma std sem", StandardError, common},
		{"errs err", StandardError, plain},
		{"variance var", Variance, common},
		{"weights weight wgt wht wt", Weight, common},
		{"sig sd se dy", StandardError, common},
		{"delta e d s u", StandardError, letter},
	} {
		for word := range strings.FieldsSeq(row.words) {
			all = append(all, errorWord{word, row.Sense, row.doubt})
		}
	}
	return all
}()

var (
	bracketedUnit = lazy(`[(\[][^)\]]*[)\]]$`)
	errorSigns    = strings.NewReplacer("±", " err ", "+/-", " err ", "σ²", " variance ", "σ", " sigma ", "Δ", " delta ")
)

// wordsOf returns those of a heading, in lower case and without its unit.
func wordsOf(heading string) []string {
	heading = errorSigns.Replace(strings.TrimSpace(heading))
	heading = wordBreak().ReplaceAllString(bracketedUnit().ReplaceAllString(heading, ""), "$1$3$5 $2$4$6")
	return strings.Fields(nonWord().ReplaceAllString(strings.ToLower(heading), " "))
}

// errorHeading finds the word for errors in a heading, and which of the names is joined to it, or -1.
func errorHeading(heading string, names map[string]int) (_ errorWord, joined int, found bool) {
	if !strings.ContainsFunc(heading, func(r rune) bool { return r > '9' || r == '/' }) {
		return errorWord{}, -1, false // a wide table is headed by numbers
	}
	words := wordsOf(heading)
	whole := strings.Join(words, "")
	for _, w := range errorWords {
		if before, after, has := strings.Cut(whole, w.word); has {
			for _, rest := range []string{before + after, strings.TrimSuffix(whole, w.word)} {
				if c, isName := names[rest]; isName && rest != whole && (w.doubt != letter || before == "") {
					return w, c, true
				}
			}
		}
	}
	for _, w := range errorWords {
		if w.doubt != letter && (whole == w.word || slices.Contains(words, w.word)) || w.word == "err" && strings.HasSuffix(whole, w.word) || w.word == "e" && strings.HasPrefix(heading, "e_") {
			if whole != w.word {
				w.doubt = common
			}
			return w, -1, true
		}
	}
	return errorWord{}, -1, false
}

// SenseOf returns the sense that the heading of some errors suggests.
func SenseOf(heading string, otherHeadings ...string) Sense {
	w, _, _ := errorHeading(heading, placesOf(otherHeadings))
	return w.sense
}

// MayNameErrors reports of each heading whether it may be that of errors, if the values bear it out.
func MayNameErrors(headings []string) []bool {
	may, places := make([]bool, len(headings)), placesOf(headings)
	for c, heading := range headings {
		_, _, may[c] = errorHeading(heading, places)
	}
	return may
}

func placesOf(headings []string) map[string]int {
	places := map[string]int{}
	for c, heading := range slices.Backward(headings) {
		if name := strings.Join(wordsOf(heading), ""); name != "" {
			places[name] = c
		}
	}
	return places
}

// A Tie says that one column holds the errors of another.
type Tie struct {
	Errors, Signal int
	Sense
}

// FindErrors returns the columns, which are in the file's order, whose headings and values both say that
// they hold errors. Each belongs to the column that it names, or else to the nearest signal on its left.
func FindErrors(columns []Column) (ties []Tie) {
	headings := make([]string, len(columns))
	for c, column := range columns {
		headings[c] = column.name()
	}
	places, previous := placesOf(headings), -1
	for c, column := range columns {
		if column.Declared != Signal {
			continue
		}
		w, signal, found := errorHeading(headings[c], places)
		if signal < 0 {
			signal = previous
		} else if w.doubt == common || strings.HasPrefix(headings[c], "e_") {
			w.doubt = plain
		} else if w.doubt == letter {
			w.doubt = common
		}
		if found && signal >= 0 && !column.heading().isCode && areErrors(column, columns[signal], w) {
			ties = append(ties, Tie{c, signal, w.sense})
		} else {
			previous = c
		}
	}
	return ties
}

// areErrors sets a column against the scatter of a signal. A heading that is sure needs only not
// to be belied, since errors that are wrong by a factor are still errors. Any other must be borne out.
func areErrors(column, signal Column, w errorWord) bool {
	sense, isSure := w.sense, w.doubt == plain
	errors, y := sense.Errors(column.Values()), signal.Values()
	negative := 0
	for _, e := range errors {
		if e < 0 {
			negative++
		}
	}
	if negative > max(1, len(errors)/10) || len(y) != len(errors) && signal.Declared != Axis {
		return false // it is a difference from something; a few would be a mistake, to be reported
	} else if signal.Declared == Axis {
		return isSure
	}
	s, enough := scatterAgainst(y, errors)
	if !enough {
		return isSure
	}
	follows, ignores := s.slope > 0.5 && s.slope-3*s.slopeError > 0.2, s.slope+2*s.slopeError < 0.4
	within := func(factor float64) bool { return s.ratio > 1/factor && s.ratio < factor }
	switch {
	case sense == StandardError && math.Abs(s.echo-1) < 0.3:
		return false // it is the signal, less a set point
	case follows:
		return true
	case isSure:
		return s.ratio > 0.5 || !ignores && (s.ratio > 1.0/30 || sense == Weight)
	case sense == Weight:
		return !ignores && within(1.5)
	}
	return !ignores && within(4)
}

// A scatter compares the second differences of a signal with what some errors would make them.
type scatter struct {
	ratio float64 // of their medians
	// slope is that of the logarithm of one on the other, which is 1 for true errors. Constant errors leave it 1 ± ∞.
	slope, slopeError float64
	// echo is the size of the errors' own second differences, as far as they copy the signal's.
	echo float64
}

func scatterAgainst(y, errors []float64) (s scatter, enough bool) {
	const fewest, most, normalMedian = 12, 1 << 14, 0.6745
	var seen, expected, ratios, echoes []float64
	for i := 2; i < len(y); i += 1 + len(y)/most {
		a, b, c := errors[i-2], errors[i-1], errors[i]
		bend, size := y[i-2]-2*y[i-1]+y[i], math.Hypot(math.Hypot(a, c), 2*b)
		if ratio := math.Abs(bend) / size; ratio > 0 && !math.IsInf(ratio, 0) && min(a, b, c) > 0 {
			seen, expected = append(seen, math.Log(math.Abs(bend))), append(expected, math.Log(size))
			ratios, echoes = append(ratios, ratio), append(echoes, (a-2*b+c)/bend)
		}
	}
	if len(seen) < fewest {
		return s, false
	}
	s = scatter{numeric.Quantile(ratios, 0.5) / normalMedian, 1, math.Inf(1), math.Abs(numeric.Quantile(echoes, 0.5))}
	if spread := stat.Variance(expected, nil); spread > 1e-3 {
		s.slope = stat.Covariance(seen, expected, nil) / spread
		s.slopeError = math.Sqrt(2 * stat.Variance(seen, nil) / spread / float64(len(seen)))
	}
	return s, true
}

// InOrder sorts columns by their places in the file, and returns where each was.
func InOrder(columns []Column) (was []int) {
	for c := range columns {
		was = append(was, c)
	}
	slices.SortStableFunc(was, func(a, b int) int { return cmp.Compare(columns[a].Place, columns[b].Place) })
	slices.SortStableFunc(columns, func(a, b Column) int { return cmp.Compare(a.Place, b.Place) })
	return was
}

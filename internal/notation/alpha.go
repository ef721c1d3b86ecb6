package notation

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// ParseAlpha reads the fraction of noise that is left.
var ParseAlpha = NumberWhere(func(v float64) bool { return v > 0 && v < 1 }, "α is the fraction of noise that is left, so it must lie between 0 and 1")

// ParseAlphas reads a comma list of values and of ranges LO:HI:N, which are spaced
// by ratio and may run either way. The order is kept.
func ParseAlphas(text string) ([]float64, error) {
	lists, err := ListOf(parseAlphaRange)(text)
	return slices.Concat(lists...), err
}

func parseAlphaRange(text string) ([]float64, error) {
	const most = 1000
	fields := strings.Split(text, ":")
	if len(fields) == 1 {
		return ListOf(ParseAlpha)(text)
	}
	if len(fields) != 3 {
		return nil, errors.New("write a range as LO:HI:N, as in 1e-4:1e-2:5")
	}
	ends, err := ListOf(ParseAlpha)(fields[0] + "," + fields[1])
	if err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(fields[2])
	if err != nil || count < 1 {
		return nil, countError(most)
	}
	values, err := spaceByRatio(slices.Min(ends), slices.Max(ends), count, most)
	for i := 1; i < len(values)-1; i++ { // so that a decade is 0.001, and not 0.0010000000000000002
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(values[i], 'g', 12, 64), 64)
	}
	if ends[0] > ends[1] {
		slices.Reverse(values)
	}
	return values, err
}

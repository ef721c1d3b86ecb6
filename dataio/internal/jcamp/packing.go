package jcamp

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/heap"
)

// In the packed forms a letter stands for a number's sign and first digit, from −9 to 9, and says what the number is.
const (
	squeezed    = "ihgfedcba@ABCDEFGHI" // a value
	differences = "rqponmlkj%JKLMNOPQR" // a step from the value before
	duplicates  = "STUVWXYZs"           // how often the last of those occurs, from 1
)

func isPackedDigit(r rune) bool { return strings.ContainsRune(squeezed+differences+duplicates, r) }

type kind int

const (
	value kind = iota
	difference
	duplicate
)

// cutNumber reads the number that text starts with. A missing value is NaN.
func cutNumber(text string, isPacked bool) (n float64, k kind, rest string, err error) {
	digitsFrom := func(i int) int { return len(text) - len(strings.TrimLeft(text[i:], "0123456789.")) }
	end, first := digitsFrom(1), text[:1]
	if i := strings.Index(squeezed, first); isPacked && i >= 0 {
		first = strconv.Itoa(i - 9)
	} else if i := strings.Index(differences, first); isPacked && i >= 0 {
		first, k = strconv.Itoa(i-9), difference
	} else if i := strings.Index(duplicates, first); isPacked && i >= 0 {
		first, k = strconv.Itoa(i+1), duplicate
	} else if first == "?" {
		return math.NaN(), value, text[1:], nil
	} else if end+1 < len(text) && (text[end] == 'E' || text[end] == 'e') && (!isPacked || text[end+1] == '+' || text[end+1] == '-') {
		end = digitsFrom(end + 2)
	}
	if n, err = strconv.ParseFloat(first+text[1:end], 64); err != nil {
		return 0, k, "", fmt.Errorf("%.20q is not a number", text)
	}
	return n, k, text[end:], nil
}

// appendLine adds the values of a line to y, up to a limit on its length, and returns the abscissa that leads them.
func appendLine(y []float64, line string, isPacked bool, limit int) (x float64, _ []float64, endsInDifference bool, err error) {
	start, step := len(y), 0.0
	if x, _, line, err = cutNumber(line, isPacked); err != nil {
		return 0, y, false, err
	}
	for {
		if line = strings.TrimLeftFunc(line, isSeparator); line == "" {
			return x, y, endsInDifference, nil
		}
		n, k, rest, err := cutNumber(line, isPacked)
		more := 1.0
		switch line = rest; {
		case err != nil:
			return 0, y, false, err
		case k == value:
			y, step, endsInDifference, more = append(heap.Grow(y, 1), n), 0, false, 0
		case len(y) == start:
			return 0, y, false, errors.New("it starts with a difference or a count of repeats, and not with a value")
		case k == difference:
			step, endsInDifference = n, true
		default:
			more = n - 1
		}
		if float64(len(y))+more > float64(limit) {
			return 0, y, false, errTooManyPoints
		}
		for y = heap.Grow(y, int(more)); more >= 1; more-- {
			y = append(y, y[len(y)-1]+step)
		}
	}
}

// packed spells a whole number with a letter of the alphabet for its sign and first digit.
func packed(alphabet string, n float64) string {
	digits := strconv.FormatFloat(math.Abs(n), 'f', 0, 64)
	return string(alphabet[9+int(math.Copysign(float64(digits[0]-'0'), n))]) + digits[1:]
}

// lineLength is the standard's limit.
const lineLength = 80

// packedLines writes whole numbers as differences and their repeats. Each line
// starts with the value that the last one ended on, which a reader checks.
func packedLines(y []float64, abscissa func(i int) string) (lines []string) {
	for i := 0; ; {
		// Without the space, E would be taken for an exponent.
		line, first := abscissa(i)+" "+packed(squeezed, y[i]), i
		for i+1 < len(y) {
			step, count := y[i+1]-y[i], 1
			// Some readers know no count of more than one digit.
			for count < len(duplicates) && i+count+1 < len(y) && y[i+count+1]-y[i+count] == step {
				count++
			}
			word := packed(differences, step)
			if count > 1 {
				word += duplicates[count-1 : count]
			}
			if len(line)+len(word) > lineLength && i > first {
				break
			}
			line, i = line+word, i+count
		}
		if lines = append(lines, line); i == first {
			return lines
		}
	}
}

func plainLines(y []float64, abscissa func(i int) string) (lines []string) {
	for i := 0; i < len(y); {
		line := abscissa(i) + " " + plain(y[i])
		for i++; i < len(y) && len(line)+1+len(plain(y[i])) <= lineLength; i++ {
			line += " " + plain(y[i])
		}
		lines = append(lines, line)
	}
	return lines
}

// plain avoids an exponent, which some readers take for a packed digit.
func plain(v float64) string {
	const digits = 12
	if math.IsNaN(v) {
		return "?"
	} else if v != math.Trunc(v) {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	}
	if size := math.Abs(v); size != 0 && (size < 1e-20 || size > 1e30) {
		return strconv.FormatFloat(v, 'E', -1, 64)
	}
	return strconv.FormatFloat(v+0, 'f', -1, 64)
}

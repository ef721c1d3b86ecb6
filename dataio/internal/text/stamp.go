package text

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/internal/heap"
)

const (
	monthNames = `jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]`
	monthWord  = `(?:` + monthNames + `)\pL{0,6}\.?`
	clockWord  = `\d+:\d\d(?::\d\d)?(?:[.,:]\d+)? ?(?:Z|UTC|GMT|[AP]M|[-+]\d\d:?\d\d)?`
)

var (
	numberedStamp = codec.LazyRegexp(`^(\d{1,4}[-/]\d\d?[-/]\d{1,4}|\d\d?\.\d\d?\.\d\d(\d\d)?|\d{4}\.\d\d\.\d\d|\d{4}-\d\d|` +
		`((\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ]+|\d+ days?,? )?` + clockWord + `|\[\d+:\d\d[\d:./ ]*\])$`)
	// A weekday; the day, month and year in any order; a clock, and the year if it has not come yet.
	namedStamp = codec.LazyRegexp(`(?i)^(?:\pL{2,9},? )?(?:(\d{1,4})(?:st|nd|rd|th)?[-/. ]*)?(` + monthWord + `)[-/ ]*(\d{1,4})(?:st|nd|rd|th)?(?:[-/, ]+(\d{1,4}))??` +
		`(?:(?:[T:, ]+| at )(` + clockWord + `)(?: \pL{3,4})?(?: (\d{4}))?)?$`)
	monthStarts = codec.LazyRegexp(`(?i)^(?:(jan)|(feb)|(m[aä]r|mrz)|(apr)|(ma[yi])|(jun)|(jul)|(aug)|(sep)|(o[ck]t)|(nov)|(de[cz]))`)
	duration    = codec.LazyRegexp(`^(?:(\d+) days?,? )?(?:(\d+):(\d\d):(\d\d(?:[.,]\d+)?)|(\d+):(\d\d[.,]\d+))$`)
)

// isStamp reports whether a cell is a date, a time of day or a duration.
func isStamp(cell string) bool {
	return numberedStamp().MatchString(cell) || len(cell) < 48 && namedStamp().MatchString(cell)
}

// A stampReader reads one way of spelling a time.
type stampReader func(cell string) (time.Time, bool)

// stampReaders try the day first, and then the month first.
func stampReaders() []stampReader {
	readers := []stampReader{readDuration, readNamedDate}
	layouts := []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02 15:04:05Z07:00", "3:04:05 PM"}
	for _, date := range []string{"2006-01-02", "2006/1/2", "2.1.2006", "2/1/2006", "1/2/2006", "2-1-2006", "2/1/06", "1/2/06"} {
		layouts = append(layouts, date+" 15:04:05", date+" 3:04:05 PM", date+" 15:04", date+" 3:04 PM", date)
	}
	for _, layout := range layouts {
		readers = append(readers, func(cell string) (time.Time, bool) {
			t, err := time.Parse(layout, cell)
			return t, err == nil
		})
	}
	return readers
}

// readDuration takes any number of hours. It leaves 10:30, which may be hours or minutes.
func readDuration(cell string) (time.Time, bool) {
	m := duration().FindStringSubmatch(cell)
	if m == nil {
		return time.Time{}, false
	}
	seconds := 0.0
	for i, unit := range []float64{86400, 3600, 60, 1, 60, 1} {
		v, _ := strconv.ParseFloat(strings.Replace(m[i+1], ",", ".", 1), 64)
		seconds += v * unit
	}
	return time.Time{}.Add(time.Duration(math.Round(seconds * 1e9))), seconds < 1e9
}

// readNamedDate reads a date that has its month's name, in English or German.
func readNamedDate(cell string) (time.Time, bool) {
	m := namedStamp().FindStringSubmatch(cell)
	if m == nil {
		return time.Time{}, false
	}
	numbers := slices.DeleteFunc([]string{m[1], m[3], m[4], m[6]}, func(s string) bool { return s == "" })
	if len(numbers[0]) == 4 {
		slices.Reverse(numbers)
	}
	day, _ := strconv.Atoi(numbers[0])
	year := 0
	if len(numbers) > 1 {
		year, _ = strconv.Atoi(numbers[1])
	}
	if year < 100 {
		year += 2000
	}
	month := 1 + slices.IndexFunc(monthStarts().FindStringSubmatch(m[2])[1:], func(s string) bool { return s != "" })
	date, clock := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC), strings.ToUpper(strings.ReplaceAll(m[5], " ", ""))
	if clock == "" {
		return date, day <= 31
	}
	for _, layout := range []string{"15:04:05", "15:04", "3:04:05PM", "3:04PM", "15:04:05Z0700", "15:04:05Z07:00", "15:04:05MST"} {
		if t, err := time.Parse(layout, clock); err == nil {
			return date.Add(t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))), day <= 31
		}
	}
	return date, false
}

// stampSeconds returns the time stamps in column c as seconds from the first, or nil.
// Where 01/02 can be read in two ways, one that spaces them evenly is preferred.
func (p *parser) stampSeconds(c int) (seconds []float64) {
	for _, read := range stampReaders() {
		if x := p.secondsBy(read, c); len(x) > 1 && role.TrendOf(x).IsEven() {
			return x
		} else if x != nil {
			seconds = x
		}
	}
	return seconds
}

func (p *parser) secondsBy(read stampReader, c int) (seconds []float64) {
	const day = 24 * time.Hour
	var start, previous time.Time
	var days time.Duration // that a time of day has passed midnight
	for i := range p.rows() {
		cell := cellAt(p.row(i), c)
		t, ok := read(cell)
		switch {
		case cell == "" && seconds != nil:
			seconds = append(heap.Grow(seconds, 1), math.NaN())
			continue
		case !ok:
			return nil
		case seconds == nil:
			start = t
		case t.Year() <= 1 && previous.Sub(t) > day/2:
			days += day
		}
		previous, seconds = t, append(heap.Grow(seconds, 1), (t.Sub(start)+days).Seconds())
	}
	return seconds
}

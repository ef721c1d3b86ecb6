package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A clock is how a style shows a number, which then counts days.
type clock int

const (
	noClock clock = iota
	date
	timeOfDay
	dateAndTime = date | timeOfDay
)

// What in a number format is no field: text, padding, colours and conditions. [h] is one.
var literal = codec.LazyRegexp(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general`)

func clockOfFormat(format string) (c clock) {
	fields := literal().ReplaceAllString(strings.ToLower(format), "")
	if strings.ContainsAny(fields, "hs") {
		c = timeOfDay
	}
	if strings.ContainsAny(fields, "dy") || c == noClock && strings.Contains(fields, "m") {
		c |= date
	}
	return c
}

func builtInClock(id int) clock {
	switch {
	case id == 22:
		return dateAndTime
	case 18 <= id && id <= 21, id == 32, id == 33, 45 <= id && id <= 47:
		return timeOfDay
	case 14 <= id && id <= 17, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return date
	}
	return noClock
}

func (b *book) loadClocks() error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	styles, err := decodePart[struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}](b, target(b.relations, "styles"))
	custom := map[int]clock{}
	for _, f := range styles.Formats {
		custom[f.ID] = clockOfFormat(f.Code)
	}
	for _, style := range styles.Cells {
		c, ok := custom[style.ID]
		if !ok {
			c = builtInClock(style.ID)
		}
		b.clocks = append(b.clocks, c)
	}
	return err
}

// show writes a number as plain digits, or as the date or time that its style makes of it.
func (b *book) show(v float64, style int32) (text string, isNumber bool) {
	const lastDay = 2958465       // of the year 9999
	const longestDuration = 10000 // days; a larger number under a clock is a date whose day is not shown
	i := max(int(style), 0)
	if i >= len(b.clocks) || b.clocks[i] == noClock || !(0 <= v && v <= lastDay) {
		if size := math.Abs(v); size != 0 && (size < 1e-4 || size >= 1e16) {
			return strconv.FormatFloat(v, 'e', -1, 64), true
		}
		return strconv.FormatFloat(v, 'f', -1, 64), true
	}
	days, fraction := math.Modf(v)
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	t := epoch.AddDate(0, 0, int(days)).Add(time.Duration(fraction * float64(24*time.Hour)))
	switch {
	case b.clocks[i] == date && fraction == 0:
		return t.Format(time.DateOnly), false
	case b.clocks[i] == timeOfDay && days < longestDuration:
		passed := t.Round(time.Microsecond)
		return fmt.Sprintf("%02d:%s", passed.Sub(epoch)/time.Hour, passed.Format("04:05.999999")), false
	}
	// Beside a date, 15 digits reach no further.
	return t.Round(100 * time.Microsecond).Format("2006-01-02 15:04:05.9999"), false
}

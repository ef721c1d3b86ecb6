package dataio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

const bodyRows = 60

// body returns rows of readings near 5, with the sum and the mean of each column as they are printed.
func body(columns int, seed uint64) (text, sums, means string) {
	r, totals := rand.New(rand.NewPCG(seed, 1)), make([]float64, columns)
	join := func(format string, value func(c int) float64) string {
		cells := make([]string, columns)
		for c := range cells {
			cells[c] = fmt.Sprintf(format, value(c))
		}
		return strings.Join(cells, ",") + "\n"
	}
	for range bodyRows {
		text += join("%.3f", func(c int) float64 {
			v := math.Round(1000*(5+r.NormFloat64())) / 1000
			totals[c] += v
			return v
		})
	}
	return text, join("%.3f", func(c int) float64 { return totals[c] }), join("%.9f", func(c int) float64 { return totals[c] / bodyRows })
}

func TestNumbersAboveAndBelowATableAreKept(t *testing.T) {
	one, oneSum, _ := body(1, 1)
	two, sums, means := body(2, 2)
	ten, _, _ := body(10, 3)
	for _, c := range []struct{ above, rows, below, flag string }{
		{"340,380\n", two, "", "--header"},
		{"532\n", one, "", "--header"},
		{"0\n", one, "", "--header"},
		{"0,1\n", two, "", "--header"},
		{"60\n", one, "", "--header"},
		{"60\n", two, "", "--header"},
		{"60,2\n", two, "", "--header"},
		{"blank,5\n", two, "", ""},
		{"nm,1,2,3,4,5,6,7,9,8\n", ten, "", "--header"},
		{"4.0,4.2,4.4,4.6,4.8,5.0,5.2,5.4,5.6,5.8\n", ten, "", "--header"},
		{`"4","6"` + "\n", two, "", ""},
		{"(1),(2)\n", two, "", ""},
		{"", one, oneSum, "--footer"},
		{"a,b\n", two, sums + means, "--footer"},
		{"a,b\n", two, means, "--footer"},
		{"a,b\n", two, ",\n5.1,4.9\n", "--footer"},
	} {
		d, err := openBytes(t, []byte(c.above+c.rows+c.below), Options{})
		if err != nil || d.Len() != bodyRows || !strings.Contains(fmt.Sprint(d.Notes), c.flag) {
			t.Errorf("with %q above and %q below: %v, %+v", c.above, c.below, err, d)
			continue
		}
		path, _ := write(t, "out.csv", d, scaled(load(t, d), 0))
		if got := string(readFile(t, path)); !strings.HasPrefix(got, c.above+"0.0") || !strings.HasSuffix(got, "0.0\n"+c.below) {
			t.Errorf("%q and %q were written as %q", c.above, c.below, got)
		}
	}
	for content, c := range map[string]struct {
		o    Options
		rows int
	}{"340,380\n" + two: {Options{Header: "no"}, 61}, two + sums: {Options{Footer: "no"}, 61}, two: {Options{Footer: "yes"}, 59}} {
		if d, err := openBytes(t, []byte(content), c.o); err != nil || d.Len() != c.rows {
			t.Errorf("%+v: %v, %+v", c.o, err, d)
		}
	}
}

func TestFirstAndLastSamplesAreNoHeadingsOrTotals(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for name, row := range map[string]func(i float64) string{
		"noise":                  func(float64) string { return fmt.Sprint(r.NormFloat64()) },
		"a coarse converter":     func(float64) string { return fmt.Sprintf("%.0f", r.NormFloat64()) },
		"rare counts":            func(float64) string { return fmt.Sprint(r.IntN(40) / 39) },
		"two decimals":           func(float64) string { return fmt.Sprintf("%.2f;%.2f", r.NormFloat64(), r.NormFloat64()) },
		"a wave from zero":       func(i float64) string { return fmt.Sprint(math.Sin(i / 11)) },
		"a time and a cosine":    func(i float64) string { return fmt.Sprint(i/128, ",", math.Cos(i/11)) },
		"a decay":                func(i float64) string { return fmt.Sprintf("%.2f", 1000*math.Exp(-i)+r.NormFloat64()) },
		"a glitch at the start":  func(i float64) string { return fmt.Sprintf("%g,%.2f", i/10, 500*max(1-i, 0)+r.NormFloat64()) },
		"counts near their rows": func(float64) string { return fmt.Sprint(bodyRows - 2 + r.IntN(3)) },
	} {
		for range 20 {
			var text strings.Builder
			for i := range bodyRows {
				text.WriteString(row(float64(i)) + "\n")
			}
			if d, err := openBytes(t, []byte(text.String()), Options{}); err != nil || d.Len() != bodyRows {
				t.Fatalf("%s: %v, %+v", name, err, d)
			}
		}
	}
}

func TestAHeadingMayStartWithPercent(t *testing.T) {
	one, _, _ := body(1, 1)
	two, _, _ := body(2, 2)
	for content, name := range map[string]string{"%T,Abs\n" + two: "%T", "% RH,Temp\n" + two: "% RH", "% of full scale\n" + one: "% of full scale", "% left,right\n" + two: "left"} {
		if d, err := openBytes(t, []byte(content), Options{Columns: []string{name}}); err != nil || !slices.Equal(d.Shape, []int{bodyRows}) {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestDatesAndDurationsGiveARate(t *testing.T) {
	start := time.Date(2023, 12, 31, 23, 59, 30, 0, time.UTC)
	for layout, step := range map[string]time.Duration{
		"02-Jan-2006 15:04:05.000": time.Second / 4, "2 January 2006 15:04:05": time.Second, `"Jan 2, 2006 3:04:05 PM"`: 2 * time.Second,
		time.ANSIC: time.Second, "02Jan2006:15:04:05": time.Second, "2006-Jan-02 15:04": time.Minute, "2-Jan-06": 24 * time.Hour,
		`"` + time.RFC1123 + `"`: time.Second, "15:04:05": time.Second, "1/2/2006 15:04": time.Hour,
	} {
		text := "when,x\n"
		for i := range bodyRows {
			text += fmt.Sprintf("%s,%.3f\n", start.Add(time.Duration(i)*step).Format(layout), math.Sin(float64(i*i)))
		}
		if d, err := openBytes(t, []byte(text), Options{}); err != nil || math.Abs(d.Rate*step.Seconds()-1) > 1e-9 || d.Channels() != 1 {
			t.Errorf("%s: %v, %+v", layout, err, d)
		}
	}
}

func TestCodesForNoValueAreMissing(t *testing.T) {
	for _, c := range []struct {
		above, cell string
		scale       float64
		isMissing   bool
	}{
		{"", "9.9E+37", 1, true}, {"", "-9.91e37", 1, true}, {"", "9.96921e36", 1, true}, {"", "1e20", 1e5, true}, {"", "4294967295", 1, true},
		{"", "-9999", 30, true}, {"", "-999.25", 1, true}, {"# missing_value = -99\n", "-99.0", 100, true}, {"NODATA_value 255\n", "255", 100, true},
		{"", "1e20", 1e19, false}, {"", "-999", 500, false}, {"", "5000", 1, false}, {"# missing: 0\n", "0", 1, false},
	} {
		text := c.above + "x\n"
		for i := range bodyRows {
			if text += fmt.Sprintln(c.scale * math.Sin(float64(1+i*i))); i == 9 {
				text += c.cell + "\n"
			}
		}
		d := open(t, tempFile(t, "in.csv", []byte(text)), Options{})
		a := load(t, d)
		if math.IsNaN(a.Real[10]) != c.isMissing || strings.Contains(fmt.Sprint(d.Notes), "first in row 11") != c.isMissing {
			t.Errorf("%s among values of %g is read as %g, with the notes %q", c.cell, c.scale, a.Real[10], d.Notes)
		}
		if path, _ := write(t, "out.csv", d, scaled(a, 2)); c.isMissing && !strings.Contains(string(readFile(t, path)), "\n"+c.cell+"\n") {
			t.Errorf("%s is not written back", c.cell)
		}
	}
}

// BenchmarkColumns reports how many times as long 16 times the columns take.
func BenchmarkColumns(b *testing.B) {
	seconds := func(columns int) float64 {
		a := tabulate(20, columns, func(i, c int) float64 { return float64(c%2) * math.Sin(float64(i*i+c)) })
		path, _ := write(b, "in.csv", FromArray(a), a)
		start := time.Now()
		cs, err := OpenChannels(b.Context(), path, Options{}, InColumns, NoPreference)
		if err != nil {
			b.Fatal(err)
		}
		defer cs.File.Close()
		write(b, "out.csv", cs.File, a)
		return time.Since(start).Seconds()
	}
	var few, many float64
	for b.Loop() {
		few, many = few+seconds(4000), many+seconds(64000)
	}
	b.ReportMetric(many/few, "ratio")
}

func TestWavelengthsHeadAFewSpectra(t *testing.T) {
	ten, _, _ := body(10, 3)
	three := strings.Join(strings.SplitAfter(ten, "\n")[:3], "")
	if d, err := openBytes(t, []byte("400,410,420,430,440,450,460,470,480,490\n"+three), Options{}); err != nil || d.Len() != 3 || d.Names[1] != "410" {
		t.Errorf("%v, %+v", err, d)
	}
}

package text

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func read(content string, o Options) (*Table, error) {
	return Read(context.Background(), io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), o)
}

func encode(e encoding.Encoding, s string) string {
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return encoded
}

func summary(t *Table) string {
	if t.Values.IsComplex() {
		return fmt.Sprint(t.Values.Shape, t.Values.Complex)
	}
	return fmt.Sprint(t.Values.Shape, t.Values.Real)
}

func check(t *testing.T, content string, o Options, want string) *Table {
	t.Helper()
	table, err := read(content, o)
	if err != nil {
		t.Errorf("%q: %v", content, err)
		return new(Table)
	}
	if got := summary(table); got != want {
		t.Errorf("%q: got %s, want %s (notes %q)", content, got, want, table.Notes)
	}
	return table
}

func TestSameTableSavedManyWays(t *testing.T) {
	const plain = "a,b\n1.5,-2\n0.25,1234.5\n-3,4\n"
	for _, content := range []string{
		plain,
		"\ufeff" + plain,
		encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), plain),
		encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), plain),
		encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain),
		encode(charmap.Windows1252, "µV;°C\n1,5;-2\n0,25;1\u00a0234,5\n-3;4\n"),
		encode(japanese.ShiftJIS, "電圧,電流\n1.5,-2\n0.25,1234.5\n-3,4\n"),
		"1.5,-2\n0.25,1234.5\n-3,4",
		"a,b\r\n1.5,-2\r\n0.25,1234.5\r\n-3,4\r\n\x1a",
		"a,b\r1.5,-2\r0.25,1234.5\n-3,4\r",
		"a,b\r\r\n1.5,-2\r\r\n0.25,1234.5\r\r\n-3,4\r\r\n",
		"a;b\n1,5;-2\n0,25;1.234,5\n-3;4\n",
		"a;b\n1,5;-2\n0,25;1 234,5\n-3;4\n",
		"a;b\n1.5;-2\n0.25;1'234.5\n-3;4\n",
		"a\tb\n1,5\t-2\n0,25\t1234,5\n-3\t4\n",
		"1,5 -2\n0,25 1234,5\n-3 4\n",
		"a,b\n1.5,(2)\n0.25,1234.5\n(3.0),4\n",
		"a;b\n1,5;2-\n0,25;1.234,5\n3,00-;4\n",
		"a|b\n1.5|-2\n0.25|1234.5\n-3|4\n",
		"   a      b\n  ---   ---\n 1.5     -2\n0.25 \t1234.5\n  -3      4  \n",
		"a, b\n1.5, -2\n0.25, 1234.5\n-3, 4\n",
		"a,b,\n1.5,-2,\n0.25,1234.5,\n-3,4,\n,,\n,,\n",
		`"a","b"` + "\n" + `"1,5","-2"` + "\n" + `"0,25","1234,5"` + "\n" + `"-3","4"`,
		"a,b\n1.5,-2\n0.25,\"1,234.5\"\n-3,4\n",
		"\"a\nin volts\",\"b, \"\"raw\"\"\"\n1.5,-2\n0.25,1234.5\n-3,4\n",
		"sep=;\na;b\n1.5;-2\n0.25;1234.5\n-3;4\n",
		"Run 7 of 2024\n\na,b\nV,V\n1.5,-2\n\n0.25,1234.5\n   \n-3,4\n\n",
		"Model,X200\nRate,1000\nGain,2.5\nPoints,3\nDate,2024-05-06\n\na,b\n1.5,-2\n0.25,1234.5\n-3,4\n",
		"Rate,1000\n1.5,-2\n0.25,1234.5\n-3,4\n",
		"# made today\n% by me\n# a b\n1.5 -2 # first\n# pause\n0.25 1234.5\n-3 4\n",
		"```csv\n" + plain + "```\n",
		"a,b\n-,-\n1.5,-2\n0.25,1234.5\n-3,4\n",
		"day,a,b\n2024-01-01,1.5,-2\n2024-01-02,0.25,1234.5\n2024-01-03,-3,4\nTotal,-1.25,1236.5\n",
		"'Elapsed time','a','b'\n'hh:mm:ss.mmm','mV','mV'\n'0:00.000',1.5,-2\n'0:00.003',0.25,1234.5\n'0:00.006',-3,4\n",
		"LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2020/01/02\n***End_of_Header***\t\n\nChannels\t2\t\nSamples\t3\t3\nDelta_X\t0,001\t0,001\n" +
			"***End_of_Header***\t\t\nX_Value\ta\tb\tComment\n0,000\t1,5\t-2\n0,001\t0,25\t1234,5\n0,002\t-3\t4\n",
		plain + "End of data\n",
		plain + "\nMean,3\n",
		"1.5E+00,\u22122\n2.5D-01,１２３４.５\n-3.,+4\n",
		"a,note,b\n1.5,ok,-2\n0.25,\"late, again\",1234.5\n-3,ok,4\n",
		",a,b\n0,1.5,-2\n1,0.25,1234.5\n2,-3,4\n",
		",0,1\n0,1.5,-2\n1,0.25,1234.5\n2,-3,4\n",
		"\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 0.25 1234.5\n\"3\" -3 4\n",
		"a,b,Time\n1.5,-2,0\n0.25,1234.5,0.1\n-3,4,0.3\n",
		"0.00 1.5 -2\n0.01 0.25 1234.5\n0.02 -3 4\n",
		"2024-01-01 00:00:00,1.5,-2\n2024-01-01 00:00:01,0.25,1234.5\n2024-01-01 00:00:02,-3,4\n",
		"01.02.2024 10:00:00;1,5;-2\n01.02.2024 10:00:01;0,25;1234,5\n01.02.2024 10:00:02;-3;4\n",
		"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6e-3,1e-5,\n0,1.5,-2,\n1,0.25,1234.5,\n2,-3,4,\n",
		"Source,CH1,,-0.001,1.5,-2\n,,,0.000,0.25,1234.5\n,,,0.001,-3,4\n",
	} {
		check(t, content, Options{}, "[3 2] [1.5 -2 0.25 1234.5 -3 4]")
	}
}

func TestVectors(t *testing.T) {
	for _, content := range []string{
		"0\n1.5\n-2\n", "0,1.5,-2", "0 1.5 -2\n", "0;1,5;-2\n", "0\t1.5\t-2\t\n", "signal,0,1.5,-2\n",
		"x\n0\n1,5\n-2\n", "0,00\n1,50\n-2,00\n", "Voltage, in V\n0\n1.5\n-2\n", "Rate 1000\nv\n0\n1.5\n-2\n",
		"Export v1.2\n0\n1.5\n-2\n", "time\n0\n1.5\n-2\n", "t,x\n0,0\n1,1.5\n2,-2\n", "0 V\n1.5 V\n-2 V\n",
		"; Sample Rate 8000\n; Channels 1\n  0  0 \n  0.000125  1.5 \n  0.00025  -2 \n",
	} {
		if table := check(t, content, Options{}, "[3] [0 1.5 -2]"); len(table.Names) != 1 {
			t.Errorf("%q: channels %q, want one", content, table.Names)
		}
	}
	check(t, "1.411\n2.523\n-2.771\n1.000\n", Options{}, "[4] [1.411 2.523 -2.771 1]")
	check(t, "1\u00a0411\n523\n-2\u00a0771\n1\u00a0020\n", Options{}, "[4] [1411 523 -2771 1020]")
	check(t, "7", Options{}, "[1] [7]")
	check(t, "a,b\n1,2\n", Options{}, "[1 2] [1 2]")
	check(t, "0,512\n1,498\n2,505\n", Options{}, "[3] [512 498 505]")
	check(t, "1 234\n9 345\n2 100\n", Options{}, "[3 2] [1 234 9 345 2 100]")
	check(t, "1,2,3\n4,5,6\n7,8,9\n", Options{}, "[3 3] [1 2 3 4 5 6 7 8 9]")
}

func TestDecimalCommaAmongZeros(t *testing.T) {
	zeros := strings.Repeat("0;0\n", 5003)
	table, err := read(zeros+"0,5;1\n"+zeros, Options{})
	if err != nil || table.Values.Real[2*5003] != 0.5 {
		t.Fatal("the one fraction was not read:", err)
	}
}

func TestComplex(t *testing.T) {
	for _, content := range []string{
		" (1.0e+00+2.0e+00j)  (3.0e+00-4.0e-01j)\n (0.0e+00+5.0e+00j)  (6.0e+00+0.0e+00j)\n",
		"(1+2j),(3+-0.4j)\n5j,(6+0j)\n",
		"1+2i,3-0.4i\n0+5i,6\n",
		"   1.0000 + 2.0000i   3.0000 - 0.4000i\n   0.0000 + 5.0000i   6.0000 + 0.0000i\n",
		"# type: complex matrix\n (1,2) (3,-0.4)\n (0,5) (6,0)\n",
		"i;j\n1+2i;3-0,4i\n5i;6\n",
	} {
		check(t, content, Options{}, "[2 2] [(1+2i) (3-0.4i) (0+5i) (6+0i)]")
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][]string{
		{"a,b\n", "no numbers"},
		{"x;y\n1.411;2\n523;3\n-2.771;4\n1.020;1\n", `"1.411"`, "--decimal"},
		{"\n\n", "no numbers"},
		{"one 1x\ntwo 2x\n", "no column of numbers"},
		{"1.5,2\n3,Inf\n", "row 2, column 2", "not a finite number"},
		{"a,b\n1.5,2\n3,-inf\n", "line 3", "row 2", `column 2 ("b")`},
		{"1\n1e999\n", "row 2", "not a finite number"},
		{"1\n2\nabc\n", "row 3", `"abc"`},
		{"1\n1_0\n3\n", "row 2"},
		{"x\napprox 1.5\n2\n3\n", "line 2"},
		{"a,b\n#REF!,1.5\n2,3\n4,5\n", "line 2", "#REF!"},
		{"a,b\nabc,1.5\n2,3\n4,5\n", "line 2", `"abc"`},
		{"a,b\n1.5,2\n3,4\n5,6\nabc,1\n", "line 5"},
		{"a,b\n(-1.5),2\n2.5,3\n1.0,1\n", "line 2", "(-1.5)"},
		{"[1.5, 2, 3]", "[1.5"},
		{"1.5,2\n3,4\n5", "line 3 has 1 cell", "cut off"},
		{"1.5,2\n3,4,9\n5,6\n", "line 2 has 3 cells"},
		{"12,5\n7,25\n9,75\n", "line 1", "--decimal comma", "--delimiter comma"},
		{"1,2\n3\n4,5\n", "line 2 has just one"},
		{"1,234\t5\n2,345\t1\n", `"1,234"`, "--decimal"},
		{"a;b\n0.5;1,5\n0.25;2,5\n", "decimal mark"},
		{"a,b\n1,5,2,5\n3,25,4,75\n", "decimal commas"},
		{"0,1,2\n0.5,0.1,0.2\n0.3,0.9,0.4\n", "--header yes"},
		{"100\n1.5 2\n3 4\n5 1\n", "line 1", "--skip-rows 1"},
		{"1\x002\x003", "cut off"},
	} {
		table, err := read(c[0], Options{})
		if err == nil {
			t.Errorf("%q was read as %s", c[0], summary(table))
			continue
		}
		for _, part := range c[1:] {
			if !strings.Contains(err.Error(), part) {
				t.Errorf("%q: got %q, want %q in it", c[0], err, part)
			}
		}
	}
}

func TestFlagsSettle(t *testing.T) {
	check(t, "12,5\n7,25\n", Options{Decimal: "comma"}, "[2] [12.5 7.25]")
	check(t, "12,5\n7,25\n", Options{Delimiter: "comma"}, "[2 2] [12 5 7 25]")
	check(t, "12,5\n7,25\n", Options{Decimal: "point"}, "[2 2] [12 5 7 25]")
	check(t, "512,498\n507,520\n", Options{Delimiter: "comma"}, "[2 2] [512 498 507 520]")
	check(t, "1,234\t5\n2,345\t1\n", Options{Decimal: "point"}, "[2 2] [1234 5 2345 1]")
	check(t, "0,1\n0.5,0.1\n0.3,0.9\n", Options{Header: "yes"}, "[2 2] [0.5 0.1 0.3 0.9]")
	check(t, "0,1\n0.5,0.1\n0.3,0.9\n", Options{Header: "no"}, "[3 2] [0 1 0.5 0.1 0.3 0.9]")
	check(t, "nm,400,410\n3,0.5,0.1\n1,0.3,0.9\n", Options{Header: "yes", Columns: []string{"410"}}, "[2] [0.1 0.9]")
	check(t, "100\n1.5 2\n3 4\n", Options{SkipRows: 1}, "[2 2] [1.5 2 3 4]")
	check(t, "1:2\n3:4\n", Options{Delimiter: ":"}, "[2 2] [1 2 3 4]")
	check(t, encode(charmap.Windows1251, "ток;сила\n1;2\n"), Options{Encoding: "cp1251", Columns: []string{"сила"}}, "[1] [2]")

	check(t, "Force  (N),b\n0.1,0.5\n0.7,0.2\n", Options{Columns: []string{"Force  (N)"}}, "[2] [0.1 0.7]")
	check(t, "# Labels:= x\ty\n0.1\t0.5\n0.7\t0.2\n", Options{Columns: []string{"x"}}, "[2] [0.1 0.7]")

	const table = "t,Left (V),\"r, raw\",bad\n0,5,6,1\n1,3,8,NaN\n2,4,7,1\n"
	check(t, table, Options{Columns: []string{"left"}}, "[3] [5 3 4]")
	check(t, table, Options{Columns: []string{"r, raw", "2"}}, "[3 2] [6 5 8 3 7 4]")
	check(t, table, Options{Columns: []string{"1,3"}}, "[3 2] [0 6 1 8 2 7]")
	check(t, "t,x\n0,5\n1,3\n2,4\n", Options{TimeColumn: "none"}, "[3 2] [0 5 1 3 2 4]")
	check(t, "x,depth\n5,9\n3,2\n", Options{TimeColumn: "depth"}, "[2] [5 3]")
	if _, err := read(table, Options{Columns: []string{"right"}}); err == nil || !strings.Contains(err.Error(), `"Left (V)"`) {
		t.Errorf("an unknown column gave %v, want the names", err)
	}
	for _, o := range []Options{{Delimiter: "ab"}, {Delimiter: "1"}, {Decimal: ";"}, {Encoding: "morse"}, {Header: "2"}, {SkipRows: -1}} {
		if Validate(o) == nil {
			t.Errorf("%+v passed for valid", o)
		}
	}
}

func TestRate(t *testing.T) {
	for _, c := range []struct {
		header string
		time   func(i float64) string
		want   float64
	}{
		{"time,x\n", func(i float64) string { return fmt.Sprintf("%.6f", i/44100) }, 44100},
		{"", func(i float64) string { return fmt.Sprintf("%.4f", i/360) }, 360},
		{"t,x\n", func(i float64) string { return fmt.Sprint(i / 48828.125) }, 48828.125},
		{"Time (ms),x\n", func(i float64) string { return fmt.Sprint(2 * i) }, 500},
		{"time,x\nµs,V\n", func(i float64) string { return fmt.Sprint(10 * i) }, 1e5},
		{"when,x\n", func(i float64) string { return fmt.Sprintf("2024-01-01T00:00:%06.3fZ", i/100) }, 100},
		{"when,x\n", func(i float64) string { return fmt.Sprintf("31.01.2024 10:00:%05.2f", i/20) }, 20},
		{"when,x\n", func(i float64) string { // past midnight, month first
			return time.Date(2024, 1, 2, 23, 59, int(i), 0, time.UTC).Format("1/2/2006 3:04:05 PM")
		}, 1},
		{"index,x\n", func(i float64) string { return fmt.Sprint(i) }, 0},
		{"", func(i float64) string { return fmt.Sprint(i) }, 0},
		{"depth,x\n", func(i float64) string { return fmt.Sprint(i / 4) }, 0},
		{"", func(i float64) string { return fmt.Sprint(25.061272 + 0.695398*i) }, 0}, // a Raman shift
		{"", func(i float64) string { return fmt.Sprint(10 + i/50) }, 0},              // an angle of diffraction
		{"", func(i float64) string { return fmt.Sprint(12 + i/1000) }, 1000},
		{"", func(i float64) string { return fmt.Sprint(1.7e9 + i/4) }, 4},
		{"# fs = 50\nt,x\n", func(i float64) string { return fmt.Sprint(i / 100) }, 100},
		{"time,x\n", func(i float64) string { return fmt.Sprint(i + math.Floor(i/500)) }, 0},
	} {
		content := c.header
		for i := range 1000 {
			content += fmt.Sprintf("%s,%.3f\n", c.time(float64(i)), math.Sin(float64(i*i)))
		}
		table, err := read(content, Options{})
		if err != nil {
			t.Errorf("%.40q: %v", content, err)
		} else if table.Rate != c.want || !slices.Equal(table.Values.Shape, []int{1000}) || len(table.Notes) == 0 {
			t.Errorf("%.40q: %v at %v Hz with notes %q, want [1000] at %v Hz", content, table.Values.Shape, table.Rate, table.Notes, c.want)
		}
	}
}

func TestRewriteKeepsTheRest(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	for _, c := range []struct {
		in    string
		o     Options
		style Style
		want  string
	}{
		{in: "Title\r\n\r\nt;x;note\r\n0,00;1,5;\"a;b\"\r\n# gap\r\n0,10;-2;c\r\n", want: "Title\r\n\r\nt;x;note\r\n0,00;3,0;\"a;b\"\r\n# gap\r\n0,10;-4,0;c\r\n"},
		{in: "a,b\n1.50,2.50\n", o: Options{Columns: []string{"b"}}, want: "a,b\n1.50,5.0\n"},
		{in: "1 2 3", want: "2.0 4.0 6.0\n"},
		{in: "1+2i\n3\n", want: "2.0+4.0i\n6.0+0.0i\n"},
		{in: "a,b\n\"1,5\",2\n", want: "a,b\n\"3,0\",\"4,0\"\n"},
		{in: "\xb5V \x81\n1\n", want: "\xb5V \x81\n2.0\n"},
		{in: encode(utf16, "µ\n1\n"), want: encode(utf16, "µ\n2.0\n")},
		{in: encode(utf16, "µ\n1\n"), style: Style{UTF8: true}, want: "µ\n2.0\n"},
		{in: "x, V\tnote\n1\ta,b\n", style: Style{Delimiter: ','}, want: "\"x, V\",note\n2.0,\"a,b\"\n"},
		{in: "x\ty\n1,5\t2\n", style: Style{Delimiter: ','}, want: "x;y\n3,0;4,0\n"},
		{in: "Time (s)  U (V)\n0 1\n1 3\n", style: Style{Delimiter: '\t'}, want: "Time (s)\tU (V)\n0\t2.0\n1\t6.0\n"},
	} {
		table, err := read(c.in, c.o)
		if err != nil {
			t.Errorf("%q: %v", c.in, err)
			continue
		}
		for i := range table.Values.Floats() {
			table.Values.Floats()[i] *= 2
		}
		var out bytes.Buffer
		if err := table.Rewrite(&out, table.Values, c.style); err != nil || out.String() != c.want {
			t.Errorf("%q: got %q (%v), want %q", c.in, &out, err, c.want)
		}
	}
}

func TestWrittenValuesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shape := []int{rapid.IntRange(1, 5).Draw(t, "rows"), rapid.IntRange(1, 4).Draw(t, "columns")}
		a := array.New(shape, rapid.Bool().Draw(t, "complex"))
		for i := range a.Floats() {
			a.Floats()[i] = rapid.Float64().Draw(t, "value")
		}
		var out bytes.Buffer
		if err := Write(&out, a, shape[1], rapid.SampledFrom([]byte(", \t")).Draw(t, "delimiter")); err != nil {
			t.Fatal(err)
		}
		table, err := read(out.String(), Options{TimeColumn: "none"})
		if err != nil || !slices.Equal(table.Values.Floats(), a.Floats()) {
			t.Fatalf("%q was not read back: %v", &out, err)
		}
	})
}

package dataio

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const spectrumHeader = "##TITLE= oil\r\n##JCAMP-DX= 4.24 $$ by hand\r\n##DATA TYPE= INFRARED SPECTRUM\r\n##XFACTOR= 0.5\r\n##YFACTOR= 0.25\r\n" +
	"##FIRSTX= 100\r\n##LASTX= 91\r\n##NPOINTS= 10\r\n##FIRSTY= 0.25\r\n##MAXY= 14\r\n"

// spectrumValues are stored in each of these files, before the factor.
var spectrumValues = []float64{1, 2, 3, 3, 3, 0, -12, -12, 56, 50}

const (
	packedSpectrum = spectrumHeader + "##XYDATA= (X++(Y..Y))\r\n200AJT%Tlj2\r\n188a2%O8o\r\n182E0\r\n##END=\r\n"
	linkedSpectra  = "##TITLE= two\n##JCAMP-DX= 5.01\n##DATA TYPE= LINK\n##TITLE= long\n##XYDATA=(X++(Y..Y))\n1 4 ? 6\n##END=\n" +
		"##TITLE= lines\n##PEAK TABLE=(XY..XY)\n2,7\n##END=\n##TITLE= short\n##XYPOINTS=(XY..XY)\n1, 0.5; 3, 1.5E-1\n##END=\n##END=\n"
	complexSpectrum = "##TITLE= fid\n##JCAMP-DX= 5.00\n##NTUPLES= NMR FID\n##SYMBOL= X, R, I, N\n##VAR_DIM= 3, 3, 3, 2\n##UNITS= SECONDS, , ,\n" +
		"##FIRST= 0, 2, 40, 1\n##LAST= 0.2, 6, 60, 2\n##FACTOR= 0.1, 2,\n 10, 1\n##PAGE= N=1\n##DATA TABLE= (X++(R..R)), XYDATA\n0ABC\n" +
		"##PAGE= N=2\n##DATA TABLE= (X++(I..I)), XYDATA\n0DJT\n2F\n##END NTUPLES= NMR FID\n##END=\n"
)

func TestEveryFormOfJCAMPGivesOneSpectrum(t *testing.T) {
	want := scaled(Array{Shape: []int{10}, Real: spectrumValues}, 0.25)
	for form, lines := range map[string]string{
		"plain":                   "200 1 2 3 3 3\r\n190 0 -12 -12 56 50 $$ the end",
		"with exponents":          "2.0E+2,1E0,2,3,3,3,0,-1.2e1,-12,5.6E+01,50",
		"signs only":              "200+1+2+3+3+3+0-12-12+56+50",
		"squeezed":                "200ABCCC@a2a2\r\n184E6E0",
		"squeezed, with repeats":  "200ABCU@a2TE6E0",
		"differences":             "200AJJ%%lj2\r\n188a2%O8o\r\n182E0",
		"differences and repeats": "200AJT%Tlj2%O8o",
		"without the checks":      "200AJT%Tl\r\n188a2%O8o",
	} {
		d := open(t, tempFile(t, "in.jdx", []byte(spectrumHeader+"##XYDATA= (X++(Y..Y))\r\n"+lines+"\r\n##END=\r\n")), Options{})
		t.Log(form)
		wantArray(t, load(t, d), want)
		path, _ := write(t, "out.jdx", d, scaled(want, -3))
		wantArray(t, load(t, open(t, path, Options{})), scaled(want, -3))
		if text := string(readFile(t, path)); !strings.Contains(text, "##FIRSTY= -0.75\r\n##MAXY= 9\r\n##XYDATA= (X++(Y..Y))\r\n200 ") || !strings.HasPrefix(text, spectrumHeader[:100]) {
			t.Errorf("%s was written as %q", form, text)
		}
	}
}

func TestJCAMPOfSeveralSpectra(t *testing.T) {
	d := open(t, tempFile(t, "in.dx", []byte(linkedSpectra)), Options{})
	want := Array{Shape: []int{3, 2}, Real: []float64{4, 0.5, math.NaN(), 0.15, 6, math.NaN()}}
	wantNear(t, load(t, d), want, 0)
	path, _ := write(t, "out.dx", d, scaled(want, 2))
	if got := string(readFile(t, path)); got != strings.NewReplacer("4 ? 6", "8 ? 12", "0.5; 3, 1.5E-1", "1; 3, 0.3").Replace(linkedSpectra) {
		t.Errorf("wrote %q", got)
	}

	d = open(t, tempFile(t, "in.dx", []byte(complexSpectrum)), Options{})
	want = Array{Shape: []int{3}, Complex: []complex128{2 + 40i, 4 + 50i, 6 + 60i}}
	if wantArray(t, load(t, d), want); d.Rate != 10 {
		t.Errorf("the rate is %v", d.Rate)
	}
	path, _ = write(t, "out.dx", d, scaled(want, 2))
	if wantArray(t, load(t, open(t, path, Options{})), scaled(want, 2)); !strings.Contains(string(readFile(t, path)), "##FIRST= 0, 4, 80, 1") {
		t.Errorf("wrote %q", readFile(t, path))
	}
}

func TestPackedJCAMPReadsBackExactly(t *testing.T) {
	const n = 3000
	r := rand.New(rand.NewPCG(1, 1))
	d := open(t, tempFile(t, "in.jdx", []byte("##TITLE=\n##JCAMP-DX=4.24\n##XYDATA=(X++(Y..Y))\n0@U000\n##END=\n")), Options{})
	for _, size := range []float64{0.3, 5, 1e4, 1e14} {
		a := tabulate(n, 1, func(int, int) float64 { return math.Round(size * r.NormFloat64()) })
		path, _ := write(t, "out.jdx", d, a)
		wantArray(t, load(t, open(t, path, Options{})), a)
		if lines := strings.Split(string(readFile(t, path)), "\n"); slices.ContainsFunc(lines, func(line string) bool { return len(line) > 80 }) {
			t.Errorf("a line of values of size %g is too long", size)
		}
	}
}

func TestDamagedJCAMPIsRefused(t *testing.T) {
	with := func(old, new string) string { return strings.Replace(packedSpectrum, old, new, 1) }
	for want, content := range map[string]string{
		"cut off":                     with("##END=\r\n", ""),
		"line 13: its first value":    with("188a2", "188a7"),
		"should have 11 points":       strings.Replace(spectrumHeader, "S= 10", "S= 11", 1) + "##XYDATA=(X++(Y..Y))\n1 2\n##END=",
		"more points than the limit":  with("%Tl", "%s99999999999l"),
		"only a table of peaks":       spectrumHeader + "##PEAK TABLE= (XY..XY)\n1,2\n##END=",
		`"(XYW..XYW)" are not`:        with("(X++(Y..Y))", "(XYW..XYW)"),
		"starts with a difference":    with("200A", "200J"),
		"not a number that can scale": with("0.25", "0"),
	} {
		_, err := openBytes(t, []byte(content), Options{})
		wantError(t, err, want)
	}
}

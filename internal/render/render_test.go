package render

import (
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func written(t *testing.T, table *Table, format Format) string {
	var b strings.Builder
	if err := table.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestTableInEachFormat(t *testing.T) {
	table := &Table{Header: []string{"λ/σ", "name", "n"}}
	table.Add(Number(1.0/3, 3), String("a|b\n<i>"), Int(-3))
	table.Add(Number(2e-7, 2))
	for format, want := range map[Format]string{
		Text: `
    λ/σ  name       n
──────────────────────
  0.333  a|b\n<i>  -3
 2.0e-7
`, Markdown: `
|    λ/σ | name         |  n |
|-------:|:-------------|---:|
|  0.333 | a\|b\\n\<i\> | -3 |
| 2.0e-7 |              |    |
`, CSV: `
λ/σ,name,n
0.3333333333333333,a|b\n<i>,-3
2e-07,,
`} {
		if got := written(t, table, format); got != want[1:] {
			t.Errorf("%v: got\n%swant%s", format, got, want)
		}
	}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	for _, name := range []string{"=1+1", "+1", "-2+3", "@SUM(A1)", "  =1", "\t=1", "\r=1", `",=1`} {
		table := &Table{Header: []string{name}}
		table.Add(String(name))
		rows, err := csv.NewReader(strings.NewReader(written(t, table, CSV))).ReadAll()
		if err != nil || len(rows) != 2 {
			t.Fatal(rows, err)
		}
		for _, row := range rows {
			if len(row) != 1 || strings.ContainsAny(strings.TrimLeft(row[0], " ")[:1], "=+-@\t\r") {
				t.Errorf("%q becomes %q", name, row)
			}
		}
	}
}

func TestPlain(t *testing.T) {
	for text, want := range map[string]string{
		"λ 振動 a\\b": "λ 振動 a\\b", "\x1b[2Ja\r\n": `\x1b[2Ja\r\n`, "\u009b1m": `\u009b1m`, "a\u202eb": `a\u202eb`, "caf\xe9": `caf\xe9`,
	} {
		if got := Plain(text); got != want {
			t.Errorf("Plain(%q) = %s", text, got)
		}
	}
}

func TestCodeBlockCannotBeClosedEarly(t *testing.T) {
	if got := CodeBlock("sh", "a '```' b"); got != "````sh\na '```' b\n````\n" {
		t.Error(got)
	}
}

func TestAShellReadsBackEveryWord(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	word := rapid.Custom(func(t *rapid.T) string {
		pieces := strings.Split("a|λ|-|--| |'|\"|\\|$|`|*|?|~|#|!|{a,b}|;|&|=|\n|\t|\x1b|\xff|7", "|")
		return strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 6).Draw(t, "pieces"), "")
	})
	var words []string
	for seed := range 400 {
		words = append(words, word.Example(seed))
	}
	command := append([]string{"printf", `%s\0`}, words...)
	for _, script := range []string{ShellCommand(command), FoldedCommand("  ", command)} {
		shell := exec.Command("bash")
		shell.Stdin = strings.NewReader(script)
		output, err := shell.Output()
		if got := strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
			t.Errorf("%v: got %q\nwant %q", err, got, words)
		}
	}
}

func TestWrapKeepsTheWordsWithinTheWidth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringMatching(`[a-zλ振]{1,20}`), 1, 60).Draw(t, "words")
		wrapped := Wrap("note: ", strings.Join(words, " "))
		if !slices.Equal(strings.Fields(wrapped)[1:], words) {
			t.Fatal(wrapped)
		}
		for line := range strings.SplitSeq(wrapped, "\n") {
			if len([]rune(line))+strings.Count(line, "振") > Width {
				t.Fatal(line)
			}
		}
	})
}

func TestShortenKeepsTheEnd(t *testing.T) {
	for text, want := range map[string]string{"a.wav": "a.wav", "dir/long.wav": "…ong.wav", "振動振動.wav": "…動.wav"} {
		if got := Shorten(text, 8); got != want {
			t.Errorf("Shorten(%q) = %q", text, got)
		}
	}
}

func TestDigits(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.033: "0.0330", -2.1e-5: "-2.10e-5", 9.996: "10.0", 12534: "12500", 1e150: "1.00e150"} {
		if got := Digits(v, 3); got != want {
			t.Errorf("Digits(%g) = %s, want %s", v, got, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		v := math.Pow(10, rapid.Float64Range(-200, 200).Draw(t, "exponent"))
		if back, err := strconv.ParseFloat(Digits(v, 3), 64); err != nil || math.Abs(back/v-1) > 0.00501 {
			t.Fatal(Digits(v, 3))
		}
	})
}

func TestProgressIsSilentOffATerminal(t *testing.T) {
	file, err := os.Create(t.TempDir() + "/log")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	p := NewProgress(file)
	if p != nil {
		t.Fatal("a file is taken for a terminal")
	}
	p.Update("working", 0.5)
	p.Clear()
}

func TestProgressWaitsAndComesBack(t *testing.T) {
	p := &Progress{terminal: new(strings.Builder)}
	for range 2 {
		if p.Update("starting", 0); p.bar != nil {
			t.Fatal("the bar appears at once")
		}
		p.since = time.Now().Add(-progressDelay)
		if p.Update("ending", 1); p.bar == nil || p.bar.Completed() {
			t.Fatal("the bar is missing, or can no longer be erased")
		}
		p.Clear()
	}
}

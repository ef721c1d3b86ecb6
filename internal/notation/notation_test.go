package notation

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// checkParser compares what parse returns, printed, or else a part of its error.
func checkParser[T any](t *testing.T, parse func(string) (T, error), cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		value, err := parse(text)
		if phrase, wantsError := strings.CutPrefix(want, "error: "); wantsError {
			if err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("%q gives %v, %v; want %s", text, value, err, want)
			}
		} else if got := fmt.Sprint(value); err != nil || got != want {
			t.Errorf("%q gives %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestParseLambda(t *testing.T) {
	checkParser(t, ParseLambda, map[string]string{
		"0.5": "0.5", "-0": "0", "0.33sigma": "0.33sigma", "1e-1σ": "0.1sigma", "2*Sigma": "2sigma",
		"-1": "error: negative", "nan": "error: not a λ", "inf": "error: not a λ", "sigma": "error: not a λ",
	})
}

func TestRangesHaveEqualRatios(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lo := math.Pow(10, rapid.Float64Range(-150, 100).Draw(t, "lo"))
		hi, n := lo*rapid.Float64Range(1.5, 1e40).Draw(t, "ratio"), rapid.IntRange(2, 50).Draw(t, "n")
		values, err := spaceByRatio(lo, hi, n, n)
		if err != nil || len(values) != n || values[0] != lo || values[n-1] != hi {
			t.Fatal(values, err)
		}
		for i := 2; i < n; i++ {
			if math.Abs(values[i]/values[i-1]/(values[1]/lo)-1) > 1e-10 {
				t.Fatal(values)
			}
		}
	})
}

func TestParseReduction(t *testing.T) {
	checkParser(t, ParseReduction, map[string]string{
		"20": "20", "20dB": "20", "12.5 db": "12.5", "None": "0",
		"0dB": "error: above 0", "-20dB": "error: above 0", "inf": "error: none for no limit", "20%": "error: decibels",
	})
}

func TestNoiseRanges(t *testing.T) {
	checkParser(t, func(text string) ([2]int, error) {
		within, err := ParseStretch(text)
		if err != nil {
			return [2]int{}, err
		}
		from, to, err := within(1000, 100)
		return [2]int{from, to}, err
	}, map[string]string{
		"10:20": "[10 20]", ":20": "[0 20]", "990:": "[990 1000]", "1:2.5s": "[100 250]", "500ms:1s": "[50 100]", ":1s": "[0 100]",
		"20": "error: FROM:TO", "20:10": "error: after", "0.5:9": "error: whole number",
	})
}

func TestParseOrigin(t *testing.T) {
	checkParser(t, func(text string) ([]int, error) {
		origin, err := ParseOrigin(text)
		if err != nil {
			return nil, err
		}
		return origin([]float64{0, 1, 2, 0, 0, 0, 0, -3}, []int{2, 4}), nil
	}, map[string]string{"first": "[0 0]", "Centre": "[0 1]", "peak": "[1 3]", "1, 2": "[1 2]", "-1": "error: an index from 0"})
}

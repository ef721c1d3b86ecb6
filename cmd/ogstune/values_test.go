package main

import (
	"fmt"
	"strings"
	"testing"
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

func TestParseShapes(t *testing.T) {
	checkParser(t, parseShapes, map[string]string{
		"5": "[5]", "8X2, 3x3x3": "[8x2 3x3x3]", "2-3x1..2": "[2x1 2x2 3x1 3x2]",
		"0": "error: at least 1", "-3": "error: at least 1", "8x": "error: not a group shape", "5,": "error: not a group shape",
		"5-3": "error: upward", "1-1000x1-1000": "error: at most", "2x2x2x2": "error: 4 axes",
	})
}

func TestParseLambdas(t *testing.T) {
	checkParser(t, parseLambdas, map[string]string{
		"1:16:3": "{[1 4 16] false}", "1sigma:4sigma:2": "{[1 4] true}", "1:4sigma:2": "{[1 4] true}", "3,1,3,0": "{[0 1 3] false}", "2:2:1": "{[2] false}",
		"2:2:5000": "{[2] false}", "1:2:1001": "error: from 1 to 1000", "1:2:x": "error: from 1 to 1000",
		"0:1:5": "error: greater than 0", "2:1:5": "error: less than LO", "1:2": "error: LO:HI:N", "1:2:0": "error: number of values", "1:2:1": "error: at least 2",
	})
}

func TestFrameLengths(t *testing.T) {
	at := func(rate float64) func(string) (int, error) {
		return func(text string) (int, error) {
			f, err := parseFrame(text)
			if err != nil {
				return 0, err
			}
			return f.samples(rate)
		}
	}
	checkParser(t, at(16000), map[string]string{
		"514": "514", "32ms": "512", "0.064s": "1024", "31.8ms": "512", // 509 is prime
		"511": "error: even", "2": "error: from 4", "0.1ms": "error: 2 samples", "1.5": "error: neither", "1e30s": "error: a frame needs from 4 to 262144",
		"262144": "262144", "262146": "error: from 4 to 262144", "20s": "262144",
	})
	checkParser(t, at(0), map[string]string{"256": "256", "32ms": "error: --rate"})
	checkParser(t, parseTableFrame, map[string]string{"400000": "{400000 false}", "511": "error: even", "0": "error: even"})
}

package main

import "strings"

// flagAdvice pairs a phrase in a warning of package tune, which knows no flags, with the flag that helps.
var flagAdvice = []struct{ phrase, advice string }{
	{"The data suggest σ", "Leave out --sigma to have σ measured."},
	{"edge of the λ range", "Widen --lambdas, or leave it out."},
	{"too few samples", "Use --sigma."},
	{"little noise alone", "--sigma, --noise-range or --noise-from would settle it."},
	{"signal itself is steady", "Use --noise white, --noise-range or --noise-from."},
}

func withAdvice(warning string) string {
	for _, a := range flagAdvice {
		if strings.Contains(warning, a.phrase) {
			return warning + " " + a.advice
		}
	}
	return warning
}

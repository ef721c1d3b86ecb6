package main

import "strings"

// flagAdvice pairs a phrase in a warning of package tune, which knows no flags, with the flag that helps.
var flagAdvice = []struct{ phrase, advice string }{
	{"The data suggest σ", "leave out --sigma to have it measured"},
	{"edge of the λ range", "widen --lambdas, or leave it out"},
	{"too few samples", "--sigma"},
	{"little noise alone", "--sigma, --noise-range or --noise-from would settle it"},
	{"signal itself is steady", "--noise white, --noise-range, --noise-from"},
}

func withAdvice(warning string) string {
	for _, a := range flagAdvice {
		if strings.Contains(warning, a.phrase) {
			return strings.TrimSuffix(warning, ".") + " (" + a.advice + ")."
		}
	}
	return warning
}

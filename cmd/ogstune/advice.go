package main

import (
	"strings"

	"github.com/ogstune/ogstune/tune"
)

// flagAdvice holds the flags that help with a diagnostic of package tune, which knows no flags.
var flagAdvice = map[tune.DiagnosticCode]string{
	tune.CodeSpikes:               "--despike removes them",
	tune.CodeHum:                  "--dehum removes it",
	tune.CodeNoSampleRate:         "--rate gives one",
	tune.CodeSigmaOverstated:      "leave out --sigma to have it measured",
	tune.CodeLambdaListEdge:       "widen --lambdas, or leave it out",
	tune.CodeClipped:              "--declip restores them",
	tune.CodeGaps:                 "--fill restores them",
	tune.CodeTooFewSamples:        "--sigma",
	tune.CodeSigmaUncertain:       "--sigma, --noise-range or --noise-from would settle it",
	tune.CodeSteadyTakenForNoise:  "--noise white, --noise-range, --noise-from",
	tune.CodeSteadyTakenForSignal: "--noise colored chooses that",
}

func withAdvice(d tune.Diagnostic) string {
	if advice, ok := flagAdvice[d.Code]; ok {
		return strings.TrimSuffix(d.Text, ".") + " (" + advice + ")."
	}
	return d.Text
}

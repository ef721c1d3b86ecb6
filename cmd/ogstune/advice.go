package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/tune"
)

// A remedy is a flag that helps with a diagnostic of package tune, which knows no flags.
type remedy struct {
	// flag is its name, with any value that it needs, and any other flags that go with it.
	flag string
	// undo, if not empty, is the whole advice: to change a flag that was given.
	undo string
	// unless lists the flags beside which it is refused or in force already.
	unless []string
}

// flagAdvice holds the remedies for each diagnostic, and what they do.
var flagAdvice = map[tune.DiagnosticCode]struct {
	remedies []remedy
	effect   string
}{
	tune.CodeSpikes:               {[]remedy{{flag: "despike"}}, " removes them"},
	tune.CodeHum:                  {[]remedy{{flag: "dehum"}}, " removes it"},
	tune.CodeClipped:              {[]remedy{{flag: "declip"}}, " restores them"},
	tune.CodeGaps:                 {[]remedy{{flag: "fill"}}, " restores them"},
	tune.CodeNoSampleRate:         {[]remedy{{flag: "rate"}}, " gives one"},
	tune.CodeCounts:               {[]remedy{{flag: "noise poisson", unless: []string{"sigma", "gain", "params"}}}, " allows for it"},
	tune.CodeSigmaOverstated:      {[]remedy{{flag: "sigma", undo: "leave out --sigma to have it measured"}, {flag: "sigma auto", unless: []string{"sigma", "noise-from", "noise-range"}}}, ""},
	tune.CodeNoiseMismatch:        {[]remedy{{flag: "sigma auto --noise auto", unless: []string{"noise-from", "noise-range"}}}, " has it measured"},
	tune.CodeErrorsRescaled:       {[]remedy{{flag: "noise varying --sigma S"}}, " pins their scale"},
	tune.CodeErrorsDisagree:       {[]remedy{{flag: "noise varying --sigma S"}}, " pins their scale"},
	tune.CodeLambdaListEdge:       {[]remedy{{flag: "lambdas", undo: "widen --lambdas, or leave it out"}}, ""},
	tune.CodeTooFewSamples:        {[]remedy{{flag: "sigma"}}, ""},
	tune.CodeSigmaUncertain:       {[]remedy{{flag: "sigma"}, {flag: "noise-range"}, {flag: "noise-from"}}, " would settle it"},
	tune.CodeSigmaUpperBound:      {[]remedy{{flag: "sigma"}, {flag: "noise-from"}, {flag: "noise colored"}}, " would settle it"},
	tune.CodeSteadyTakenForNoise:  {[]remedy{{flag: "noise white"}, {flag: "noise-range"}, {flag: "noise-from"}}, ""},
	tune.CodeSharedNoise:          {[]remedy{{flag: "joint no"}}, " takes it for noise"},
	tune.CodeSteadyTakenForSignal: {[]remedy{{flag: "noise colored"}}, " chooses that"},
}

// isOpen reports whether a command with these flags takes the remedy, and has not had it yet.
func (r remedy) isOpen(flags *pflag.FlagSet) bool {
	if first, rest, several := strings.Cut(r.flag, " --"); several {
		return remedy{flag: first, unless: r.unless}.isOpen(flags) && remedy{flag: rest}.isOpen(flags)
	}
	name, value, _ := strings.Cut(r.flag, " ")
	f := flags.Lookup(name)
	if f == nil || f.Hidden || slices.ContainsFunc(r.unless, flags.Changed) {
		return false
	}
	given := f.Changed && (value == "" || strings.EqualFold(value, f.Value.String()))
	return given == (r.undo != "")
}

// withAdvice returns the text of d, with the flags of this command that help.
func (b *batch) withAdvice(d tune.Diagnostic) string {
	advice := flagAdvice[d.Code]
	var open []string
	for _, r := range advice.remedies {
		if r.isOpen(b.flags) {
			open = append(open, cmp.Or(r.undo, "--"+r.flag))
		}
	}
	if open == nil {
		return d.Text
	}
	return strings.TrimSuffix(d.Text, ".") + " (" + strings.Join(open, " or ") + advice.effect + ")."
}

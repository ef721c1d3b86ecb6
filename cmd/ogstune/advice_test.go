package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/tune"
)

func adviceOf(t *testing.T, cmd *cobra.Command, code tune.DiagnosticCode, given ...string) string {
	check(t, cmd.ParseFlags(given))
	return (&batch{flags: cmd.Flags()}).withAdvice(tune.Diagnostic{Code: code})
}

func TestAdviceNamesOnlyFlagsThatTheCommandTakes(t *testing.T) {
	for _, newCommand := range []func(*app) *cobra.Command{newTuneCommand, newDenoiseCommand, newDeconvolveCommand, newNoiseEstimateCommand} {
		cmd, named := newCommand(new(app)), 0
		for code := range flagAdvice {
			for _, word := range regexp.MustCompile(`--[a-z-]+`).FindAllString(adviceOf(t, cmd, code), -1) {
				if f := cmd.Flag(word[2:]); f == nil || f.Hidden {
					t.Errorf("%s advises %s for %s", cmd.Name(), word, code)
				}
				named++
			}
		}
		if named == 0 {
			t.Errorf("%s gives no advice", cmd.Name())
		}
	}
}

func TestAdviceFollowsWhatWasGiven(t *testing.T) {
	for _, c := range []struct {
		code        tune.DiagnosticCode
		given, want string
	}{
		{tune.CodeCounts, "--noise white", " (--noise poisson allows for it)."},
		{tune.CodeCounts, "--noise poisson", ""},
		{tune.CodeCounts, "--sigma 2", ""},
		{tune.CodeClipped, "--declip", ""},
		{tune.CodeSigmaOverstated, "--noise-from n.wav", ""},
		{tune.CodeSigmaOverstated, "--sigma 2", " (leave out --sigma to have it measured)."},
	} {
		if got := adviceOf(t, newTuneCommand(new(app)), c.code, strings.Fields(c.given)...); got != c.want {
			t.Errorf("%s with %s: got %q, want %q", c.code, c.given, got, c.want)
		}
	}
}

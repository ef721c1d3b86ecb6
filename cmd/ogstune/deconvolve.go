package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/tune"
)

const kernelHeading = "The kernel"

// kernelFlags are what deconvolve has beyond tune.
type kernelFlags struct {
	path, variable string
	origin         notation.Origin
	rounds         int
}

func newDeconvolveCommand(a *app) *cobra.Command {
	k := &kernelFlags{}
	t := &tuneCommand{batch: batch{app: a}, kernel: k}
	cmd := newFileCommand("deconvolve", t.run)
	flagGroup(cmd, kernelHeading, func(flags *pflag.FlagSet) {
		flags.Var(verbatim(&k.path), "kernel", "the `FILE` that holds the instrument's response, in any format that is read")
		flags.Var(verbatim(&k.variable), "kernel-var", "the variable `NAME` in --kernel")
		flags.Var(newValue(&k.origin, notation.OrAuto(notation.ParseOrigin)), "origin", "the `PLACE` of the kernel's sample that has no delay: first, center, peak, an index from 0 such as 12 or 4,4, or auto")
		flags.Var(newValue(&k.rounds, notation.WholeNumber(1, inverse.MaxRounds)), "rounds", "run `N` rounds of the solver (default: 50 in the signal domain, otherwise 20)")
	})
	completeWith(cmd, "origin", "auto", "first", "center", "peak")
	t.addFlags(cmd, "the deconvolved data")
	// These go only with a kernel of one sample, and the library says so.
	for _, name := range []string{"noise", "blend", "max-reduction", "period"} {
		cmd.Flag(name).Hidden = true
	}
	cmd.Flag("iters").Usage = "run `N` iterations of OGS in each round (default 10)"
	cmd.Flag("wiener").Usage = "add the empirical Wiener step to each round"
	return cmd
}

// readKernel completes the settings of deconvolve.
func (t *tuneCommand) readKernel(cmd *cobra.Command) error {
	k := t.kernel
	if k.path == "" {
		return usagef("name the file that holds the kernel, with --kernel H")
	}
	array, err := dataio.Read(cmd.Context(), k.path, dataio.Options{Var: k.variable, Stdin: t.stdin})
	if err != nil {
		return fmt.Errorf("cannot read the kernel: %w", err)
	} else if array.IsComplex() {
		return fmt.Errorf("--kernel %s: the kernel must be real, and this one is complex", k.path)
	}
	d := &tune.Deconvolution{Kernel: array.Real, Shape: array.Shape, Rounds: k.rounds}
	if err = d.Validate(); err == nil && k.origin != nil {
		d.Origin = k.origin(d.Kernel, d.Shape)
		err = d.Validate()
	}
	if err != nil {
		return fmt.Errorf("--kernel %s: %w", k.path, err)
	}
	t.settings.Deconvolution = d
	return asUsage(t.settings.Validate())
}

// repeatDeconvolving turns the denoise command that states a result into one that
// has the kernel too. A saved result holds it already.
func (t *tuneCommand) repeatDeconvolving(cmd *cobra.Command, words []string) []string {
	if words == nil || slices.Contains(words, "--params") {
		return words
	}
	words[1] = cmd.Name()
	// What denoise would assume, deconvolve would search for or set otherwise.
	for _, assumed := range t.assumedFlags(words) {
		if !slices.Contains(words, assumed[0]) {
			words = append(words, assumed...)
		}
	}
	return append(words, flagWords(givenFlags(cmd, kernelHeading)...)...)
}

// assumedFlags is empty unless the words state a filter, as opposed to a search.
func (t *tuneCommand) assumedFlags(words []string) [][]string {
	if !slices.Contains(words, "--lambda") {
		return nil
	}
	assumed := [][]string{{"--baseline", "none"}, {"--iters", "25"}}
	if len(t.settings.Deconvolution.Kernel) == 1 && !slices.Contains(words, "--wiener") {
		assumed = append(assumed, []string{"--wiener=false"})
	}
	return assumed
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/tune"
)

const kernelHeading = "The kernel"

// kernelFlags are what deconvolve has beyond tune.
type kernelFlags struct {
	path, variable string
	origin         func(d *tune.Deconvolution) []int
	rounds         int
}

func newDeconvolveCommand(a *app) *cobra.Command {
	k := &kernelFlags{}
	t := &tuneCommand{batch: batch{app: a}, kernel: k}
	cmd := newFileCommand("deconvolve", t.run)
	flagGroup(cmd, kernelHeading, func(flags *pflag.FlagSet) {
		flags.Var(verbatim(&k.path), "kernel", "the `FILE` that holds the instrument's response, in any format that is read")
		flags.Var(verbatim(&k.variable), "kernel-var", "the variable `NAME` in --kernel")
		flags.Var(newValue(&k.origin, orAuto(parseOrigin)), "origin", "the `PLACE` of the kernel's sample that has no delay: first, center, peak, an index from 0 such as 12 or 4,4, or auto")
		flags.Var(newValue(&k.rounds, wholeNumber(1, inverse.MaxRounds)), "rounds", "run `N` rounds of the solver (default: 50 in the signal domain, otherwise 20)")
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

// parseOrigin returns what finds the origin, once the kernel is read.
func parseOrigin(text string) (func(d *tune.Deconvolution) []int, error) {
	eachAxis := func(d *tune.Deconvolution, place func(length, stride int) int) (origin []int) {
		stride := len(d.Kernel)
		for _, length := range d.Shape {
			stride /= length
			origin = append(origin, place(length, stride))
		}
		return origin
	}
	switch strings.ToLower(text) {
	case "first":
		return func(d *tune.Deconvolution) []int { return make([]int, len(d.Shape)) }, nil
	case "center", "centre":
		return func(d *tune.Deconvolution) []int {
			return eachAxis(d, func(length, _ int) int { return (length - 1) / 2 })
		}, nil
	case "peak":
		return func(d *tune.Deconvolution) []int {
			peak := slices.Index(d.Kernel, slices.MaxFunc(d.Kernel, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
			return eachAxis(d, func(length, stride int) int { return peak / stride % length })
		}, nil
	}
	var origin []int
	for field := range strings.SplitSeq(text, ",") {
		at, err := wholeNumber(0, math.MaxInt32)(strings.TrimSpace(field))
		if err != nil {
			return nil, errors.New("it must be first, center, peak, auto, or an index from 0 for each axis, as in 12 or 4,4")
		}
		origin = append(origin, at)
	}
	return func(*tune.Deconvolution) []int { return origin }, nil
}

// readKernel completes the settings of deconvolve.
func (t *tuneCommand) readKernel(cmd *cobra.Command) error {
	k := t.kernel
	if k.path == "" {
		return usagef("name the file that holds the kernel, with --kernel H")
	}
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
		d.Origin = k.origin(d)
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

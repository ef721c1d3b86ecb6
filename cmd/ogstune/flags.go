package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

// The headings of the groups of flags that tune, denoise and noise share.
const (
	inputHeading  = "Reading files"
	noiseHeading  = "The noise"
	filterHeading = "The filter"
	searchHeading = "The search"
	outputHeading = "Output"
)

// verbatim is a flag whose text is a name, in which even spaces count.
func verbatim(dst *string) pflag.Value {
	v := new(value)
	v.set = func(string) error {
		if *dst = v.given[len(v.given)-1]; *dst == "" {
			return errors.New("it must not be empty")
		}
		return nil
	}
	return v
}

func (b *batch) addInputFlags(cmd *cobra.Command) {
	f := &b.Options
	flagGroup(cmd, inputHeading, func(flags *pflag.FlagSet) {
		flags.Var(newList(&f.Columns, func(text string) ([]string, error) { return []string{text}, nil }),
			"column", "use only these columns or channels: a `LIST` of names, or of numbers from 1")
		flags.Var(textValue(&b.Layout), "channels", "the `AXIS` that holds an array's channels: auto, columns, rows, first, second, third, last, colour for red, green and blue, or none for one array")
		flags.Var(textValue(&b.settings.Joint), "joint", "whether channels are denoised together: `auto|yes|no` (default: where that lowers the error, unless K or λ is given)")
		flags.Var(verbatim(&f.Var), "var", "the variable `NAME` in a .mat or .npz file, such as bearing.gs, or a workbook's sheet")
		flags.Var(newValue(&f.Rate, notation.ParsePositive), "rate", "the sample rate in `HZ`, where the file has none or a wrong one")
		flags.Var(verbatim(&f.Delimiter), "delimiter", "the `SEP` between columns of text: auto, comma, semicolon, tab, space or one character")
		flags.Var(verbatim(&f.Decimal), "decimal", "the decimal `MARK` of text: auto, point or comma")
		flags.Var(verbatim(&f.Encoding), "encoding", "the encoding of text: auto, or a `NAME` such as windows-1252")
		flags.Var(verbatim(&f.Header), "header", "whether the first row names the columns: `auto|yes|no`")
		flags.Var(verbatim(&f.Footer), "footer", "whether the last row of numbers is a total: `auto|yes|no`")
		flags.Var(verbatim(&f.TimeColumn), "time-column", "the `COLUMN` to carry through unchanged: auto, none, a name or a number")
		flags.Var(newValue(&f.SkipRows, notation.WholeNumber(0, math.MaxInt32)), "skip-rows", "pass over `N` lines at the top of text")
	})
	completeWith(cmd, "channels", "auto", "columns", "rows", "first", "second", "third", "last", "colour", "none")
	completeWith(cmd, "joint", "auto", "yes", "no")
	completeWith(cmd, "delimiter", "auto", "comma", "semicolon", "tab", "space")
	completeWith(cmd, "decimal", "auto", "point", "comma")
	completeWith(cmd, "header", "auto", "yes", "no")
	completeWith(cmd, "footer", "auto", "yes", "no")
}

func (b *batch) addOutputFlags(cmd *cobra.Command, what string) {
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		flags.VarP(verbatim(&b.output), "output", "o", "write "+what+"; the extension gives the format, and - is stdout")
		flags.Var(verbatim(&b.Options.Depth), "depth", "the `DEPTH` of audio or an image: 8, 16, 24, 32, float32 or float64 (default: as the input)")
		flags.BoolVar(&b.Options.Overwrite, "force", false, "let the output replace its own input")
		b.defineNumbered(flags)
	})
	completeWith(cmd, "depth", "8", "16", "24", "32", "float32", "float64")
}

func (b *batch) addNoiseFlags(cmd *cobra.Command, withSigma bool) {
	flagGroup(cmd, noiseHeading, func(flags *pflag.FlagSet) {
		if withSigma {
			flags.Var(newValue(&b.settings.Sigma, notation.OrAuto(notation.ParsePositive)), "sigma", "the noise level `S` in the data's units, where audio's full scale is ±1; or auto (default: measured)")
		}
		flags.Var(textValue(&b.settings.Noise), "noise", "the noise `MODEL`: auto, white, capped (a gentle, steady spectrum), colored, which removes the most, poisson, for counts, jpeg, for compressed pictures, or varying, a level for each place (default auto)")
		flags.Var(verbatim(&b.Options.Errors), "errors", "each sample's standard error: a `COLUMN`, a file of the data's shape, or none (default: a column that is named like flux_err or ivar)")
		addDetectorFlags(flags, &b.settings.Detector, "measured")
		flags.Var(verbatim(&b.NoiseFrom), "noise-from", "measure the noise in `FILE`, which holds noise alone")
		flags.Var(newValue(&b.NoiseRange, notation.ParseStretch), "noise-range", "measure the noise in the stretch `FROM:TO`, such as 0:8000 or 1.2s:1.5s, of the data or of --noise-from")
	})
	completeWith(cmd, "noise", "auto", "white", "capped", "colored", "poisson", "jpeg", "varying")
}

// addFilterFlags adds the flags that pin the choices of a search, or with one value each state a filter.
// denoise checks them by their heading; what a setting makes of a recipe is in tune/pinned.go.
func (b *batch) addFilterFlags(cmd *cobra.Command) {
	s := &b.settings
	flagGroup(cmd, filterHeading, func(flags *pflag.FlagSet) {
		flags.Var(newList(&s.K, notation.OrAuto(parseShapes)), "k", "the group `SHAPE`: 5, 8x2, 3x3x3, a list such as 3,5,8 or 4-8x2, or auto; axes are in the file's order, or frequency × time in the STFT")
		flags.Var(textValue(&s.Domain), "domain", "the `DOMAIN` in which groups are formed: auto, signal, stft or wavelet")
		flags.Var(newList(&b.frames, notation.OrAuto(notation.ListOf(parseFrameOrShape))), "frame", "the STFT frame `LENGTH`: 512, 32ms, for an array 32x32 or 16x16x16, a list, or auto")
		flags.Var(textValue(&s.Across), "across", "in the STFT of an array, K counts these `CELLS` along each axis: bins of one block, blocks at one frequency, or auto")
		flags.Var(newValue(&b.period, parsePeriod), "period", "group knocks that lie a `PERIOD` apart: 187.4 samples, 12.3ms, 81Hz, or auto to find it; K is then frequency × time × periods")
		flags.Var(newList(&s.Wavelets, notation.OrAuto(notation.ListOf(wavelet.Parse))), "wavelet", "the wavelet's `NAME`: haar, db2 to db10, sym2 to sym10, a list, or auto")
		flags.Var(newValue(&s.Levels, notation.OrAuto(notation.WholeNumber(1, wavelet.MaxLevels))), "levels", "split the data into `N` levels of wavelets, or auto")
		flags.VarPF(newValue(&s.Wiener, notation.ParseSwitch), "wiener", "", "add the empirical Wiener step, in the STFT or the wavelet domain; --wiener=false leaves it out (default: searched, but off with --lambda or --alpha in denoise)").NoOptDefVal = "true"
		flags.Var(newValue(&s.Shifts, notation.OrAuto(notation.WholeNumber(1, tune.MaxShifts))), "shifts", "average the output over `N` alignments of the STFT frames, or auto")
		flags.Var(newList(&s.Penalties, parsePenalties), "penalty", "the penalty's `NAME`: abs, log, atan, rat, a list, or all (default atan)")
		flags.Var(newList(&s.Betas, parseBetas), "beta", "the penalty's non-convexity `B`, from 0 to 1, or a list (default 1)")
		flags.Var(newValue(&s.Iterations, parseIterations), "iters", fmt.Sprintf("run `N` iterations of the solver (default %d)", ogs.DefaultIterations))
		flags.Var(newValue(&s.MaxReduction, notation.ParseReduction), "max-reduction", "mix the input back in, so that nothing is turned down by more than `DB`: 20dB suits listening (default none)")
		flags.Var(textValue(&s.Baseline), "baseline", "the `KIND` of baseline to keep instead of shrinking it toward zero: auto, none, offset, a drift slower than a number of samples, or spline:N, which goes by errors and times")
	})
	flagGroup(cmd, searchHeading, func(flags *pflag.FlagSet) {
		flags.Var(newValue(&b.lambdas, notation.OrAuto(parseLambdas)), "lambdas", "try only these λ: a list, or `LO:HI:N` spaced by ratio, in the data's units or as in 0.1sigma:1sigma:25")
		flags.BoolVar(&s.Exhaustive, "exhaustive", false, "compute the whole curve of every combination of --penalty, --beta, --k, --frame and --wavelet, and choose among them")
		flags.BoolVar(&s.Blend, "blend", false, "mix the best filters with the weights of least estimated error")
		flags.Var(textValue(&s.Method), "method", "the `RULE` that picks λ: sure, lcurve or discrepancy (default sure)")
		flags.Var(newValue(&s.Probes, notation.OrAuto(notation.WholeNumber(1, sure.MaxProbes))), "probes", "make `N` perturbed runs for each λ (default: many for short data, one for long)")
	})
	completeWith(cmd, "k", "auto", "5", "8x2", "3x3", "3x3x3")
	completeWith(cmd, "domain", "auto", "signal", "stft", "wavelet")
	completeWith(cmd, "wavelet", "auto", "haar", "db2", "sym4", "sym8")
	completeWith(cmd, "frame", "auto", "16ms", "32ms", "64ms", "16x16", "32x32")
	completeWith(cmd, "across", "auto", "bins", "blocks")
	completeWith(cmd, "period", "auto")
	completeWith(cmd, "penalty", "abs", "log", "atan", "rat", "all")
	completeWith(cmd, "max-reduction", "none", "12dB", "20dB")
	completeWith(cmd, "baseline", "auto", "none", "offset")
	completeWith(cmd, "method", "sure", "lcurve", "discrepancy")
}

// completeSettings adds what the flags leave to do, and finds what is wrong whatever the data.
func (b *batch) completeSettings() error {
	s := &b.settings
	s.Seed, s.Lambdas, s.LambdasOverSigma = b.seed, b.lambdas.Values, b.lambdas.OverSigma
	if given := b.Options.Errors; s.Noise == tune.AutoNoise && given != "" && given != "none" && given != "auto" {
		s.Noise = tune.Varying
	}
	for _, frame := range b.frames {
		if frame.shape != nil {
			s.FrameShapes = append(s.FrameShapes, frame.shape)
			continue
		}
		// Any frame shows a conflict with the domain or K; the real ones may need a sample rate.
		s.Frames = []int{stft.MaxFrame}
	}
	if s.Period = b.period.Value; b.period.InSeconds {
		s.Period = tune.AutoPeriod
	}
	return asUsage(s.Validate())
}

// checkSwitches catches "--wiener false" and "--dehum 50", where the value would be taken for a file.
func checkSwitches(cmd *cobra.Command, commandLine []string) error {
	for i := 1; i < len(commandLine); i++ {
		name, isFlag := strings.CutPrefix(commandLine[i-1], "--")
		flag, word := cmd.Flags().Lookup(name), commandLine[i]
		if !isFlag || flag == nil || flag.NoOptDefVal == "" {
			continue
		}
		_, notSwitch := notation.ParseSwitch(word)
		_, notNumber := notation.ParseNumber(word)
		if (notSwitch == nil || notNumber == nil) && !paths.Exists(word) {
			return usagef("%q would be taken for a file: write --%s=%s, with the equals sign", word, name, word)
		}
	}
	return nil
}

// givenFlags returns the flags under these headings that the user gave.
func givenFlags(cmd *cobra.Command, headings ...string) (given []*pflag.Flag) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if heading := f.Annotations[headingAnnotation]; f.Changed && heading != nil && slices.Contains(headings, heading[0]) {
			given = append(given, f)
		}
	})
	return given
}

// flagWords returns the words that set the flags as the user did.
func flagWords(flags ...*pflag.Flag) (words []string) {
	for _, f := range flags {
		switch v, isValue := f.Value.(*value); {
		case !f.Changed:
		case f.NoOptDefVal == f.Value.String():
			words = append(words, "--"+f.Name)
		case !isValue:
			words = append(words, "--"+f.Name+"="+f.Value.String())
		case f.NoOptDefVal != "":
			words = append(words, "--"+f.Name+"="+v.given[len(v.given)-1])
		default:
			for _, text := range v.given {
				words = append(words, "--"+f.Name, text)
			}
		}
	}
	return words
}

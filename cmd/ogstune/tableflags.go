package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

// tableFlags says which tables are meant, and how well to compute them. A list
// is nil if its flag was not given.
type tableFlags struct {
	*app
	selection tables.Selection
	choice    lamgen.NoiseChoice
	across    tune.Across
	period    notation.Extent
	settings  lamgen.Settings
}

const tablePaperShapesHelp = "the paper's 16"

func (f *tableFlags) addTo(cmd *cobra.Command, defaultK string) {
	flagGroup(cmd, "Which tables (lists give every combination)", func(flags *pflag.FlagSet) {
		flags.Var(newList(&f.selection.Shapes, notation.OrAuto(parseShapes)), "k", "group `SHAPES`, such as 5, 8x2, 1-16 or 2-4x2; frequency × time in the STFT (default: "+defaultK+"; 8x2 in the STFT)")
		flags.Var(newList(&f.selection.Penalties, parsePenalties), "penalty", "`NAMES` out of abs, log, atan and rat, or all (default atan)")
		flags.Var(newList(&f.selection.Betas, parseBetas), "beta", "the non-convexity `B`, from 0 to 1 (default 1)")
		flags.Var(newList(&f.selection.Iterations, notation.ListOf(parseIterations)), "iters", fmt.Sprintf("`N` iterations of the solver (default %d)", ogs.DefaultIterations))
		flags.Var(newList(&f.choice.Sources, lamgen.ParseNoiseSources), "noise", "`KINDS` out of gaussian, complex, stft, laplace, uniform and student-t:DOF; or file:PATH, a recording of the noise alone (default gaussian)")
		flags.Var(newValue(&f.choice.Domain, parseTableDomain), "domain", "the solver's `DOMAIN`: signal, stft, wavelet or periodic (default signal; stft with --noise stft or --frame)")
		flags.Var(newList(&f.choice.Frames, f.parseFrames), "frame", fmt.Sprintf("STFT frame `LENGTHS`: 256, 32ms with --rate, or 16x16 for an array (default %d)", lamgen.DefaultFrame))
		flags.Var(newList(&f.choice.Wavelets, notation.ListOf(wavelet.Parse)), "wavelet", "`NAMES` of wavelets; K then has an axis for each of the data's (default sym4, or haar for arrays)")
		flags.Var(newValue(&f.choice.Levels, notation.OrAuto(notation.WholeNumber(1, wavelet.MaxLevels))), "levels", "`N` levels of wavelets (default: many)")
		flags.Var(textValue(&f.across), "across", "in the STFT of an array, K counts these `CELLS`: bins or blocks (default bins)")
		flags.Var(newValue(&f.period, parsePeriod), "period", "the same as --domain periodic, whatever the `PERIOD`; K is frequency × time × periods")
		flags.Var(newValue(&f.choice.Recording.Rate, notation.ParsePositive), "rate", "the sample rate in `HZ`, for a frame in ms (default: that of a recording)")
		flags.StringSliceVar(&f.choice.Recording.Columns, "column", nil, "read the recording from this `COLUMN` or channel, by name or by number from 1")
		flags.StringVar(&f.choice.Recording.Var, "var", "", "read the recording from the variable `NAME` of a .mat or .npz file")
	})
	flagGroup(cmd, "Computing", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&f.settings.Precision, parseTablePrecision), "precision", fmt.Sprintf("sample until α has this relative standard `ERROR`: 0.02 or 2%% (default %g%%; %g%% in transforms other than the plain STFT)", 100*lamgen.DefaultPrecision, 100*lamgen.DefaultCoarsePrecision))
		flags.Var(newValue(&f.settings.MaxSamples, parseTableBudget), "max-samples", fmt.Sprintf("spend at most `N` noise samples on a point, and warn if that is too few (default %.0e)", float64(lamgen.DefaultMaxSamples)))
		// The embedded tables and denoise --alpha use seed 0, so this hides the global flag.
		flags.Var(newValue(&f.settings.Seed, notation.ParseSeed), "seed", "seed the noise with `N` (default 0)")
	})
	completeWith(cmd, "penalty", "abs", "log", "atan", "rat", "all")
	completeWith(cmd, "noise", "gaussian", "complex", "stft", "laplace", "uniform", "student-t:5", "file:")
	completeWith(cmd, "domain", "signal", "stft", "wavelet", "periodic")
}

// addDepthTo adds the flag of the commands that deal in whole tables.
func (f *tableFlags) addDepthTo(cmd *cobra.Command) {
	flagGroup(cmd, "Computing", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&f.settings.MinAlpha, parseAlpha), "min-alpha", fmt.Sprintf("go down to this `ALPHA` (default %g)", lamgen.DefaultMinAlpha))
	})
}

func parseTablePrecision(text string) (float64, error) {
	number, inPercent := strings.CutSuffix(text, "%")
	precision, err := notation.ParsePositive(number)
	if inPercent {
		precision /= 100
	}
	if err == nil {
		err = lamgen.Settings{Precision: precision}.Validate()
	}
	return precision, err
}

func parseTableBudget(text string) (int64, error) {
	n, err := notation.ParseNumber(text)
	if err == nil && (n < 1 || n > 1e18 || n != math.Trunc(n)) {
		err = errors.New("it must be a whole number from 1 to 1e18")
	}
	return int64(n), err
}

func (f *tableFlags) engineSettings() lamgen.Settings {
	settings := f.settings
	settings.Workers = f.workers
	settings.Progress = func(done, total int) { f.progress.Update("sampling noise", float64(done)/float64(max(total, 1))) }
	return settings
}

// specs returns every combination of the lists, with defaults for those not given.
func (f *tableFlags) specs(ctx context.Context, defaultShapes ...ogs.Shape) ([]tables.Spec, error) {
	if err := f.settings.Validate(); err != nil {
		return nil, asUsage(err)
	}
	if err := f.readNoises(ctx); err != nil {
		return nil, err
	}
	if f.selection.Shapes == nil && slices.ContainsFunc(f.selection.Noises, func(m noise.Model) bool { return m.Recording != nil && m.Frame == 0 }) {
		return nil, usagef("give the group shape with --k")
	}
	specs, err := f.selection.Specs(defaultShapes...)
	return specs, asUsage(err)
}

// spareRecordings refuses an output that is one of the recordings.
func (f *tableFlags) spareRecordings(output string) error {
	for _, n := range f.choice.Sources {
		if atomicfile.Same(n.Path(), output) {
			return usagef("-o %s would overwrite the noise recording", output)
		}
	}
	return nil
}

func parseTableDomain(text string) (string, error) {
	if text = strings.ToLower(text); !slices.Contains([]string{"auto", "signal", "stft", "wavelet", "periodic"}, text) {
		return "", errors.New("use signal, stft, wavelet or periodic")
	}
	return text, nil
}

// parseFrames returns the lengths in a list, and keeps the frames of arrays.
func (f *tableFlags) parseFrames(text string) (lengths []lamgen.FrameAt, err error) {
	for field := range strings.SplitSeq(text, ",") {
		var parsed frameOrShape
		if field = strings.TrimSpace(field); strings.ContainsAny(field, "xX×") {
			parsed, err = parseFrameOrShape(field)
			f.choice.Blocks = append(f.choice.Blocks, parsed.shape)
		} else {
			parsed.frame, err = parseTableFrame(field)
			lengths = append(lengths, parsed.samples)
		}
		if err != nil {
			return nil, err
		}
	}
	return lengths, nil
}

// readNoises completes the selection from --noise, --domain and --frame, and reads the recordings.
func (f *tableFlags) readNoises(ctx context.Context) error {
	c := &f.choice
	c.Periodic, c.Recording.Stdin, c.Note = f.period != notation.Extent{}, f.stdin, f.note
	if f.across != tune.AutoAcross {
		c.AcrossBlocks = new(f.across == tune.Blocks)
	}
	return c.Select(ctx, &f.selection)
}

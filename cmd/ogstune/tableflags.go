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

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// tableFlags says which tables are meant, and how well to compute them. A list
// is nil if its flag was not given.
type tableFlags struct {
	*app
	selection tables.Selection
	noises    []tableNoise
	frames    []frame
	domain    string
	tableTransforms
	recording dataio.Options
	settings  lamgen.Settings
}

// A tableNoise is a model, or the path of a recording that is yet to be read.
type tableNoise struct {
	model noise.Model
	path  string
	// openFrame says that "stft" came without a frame length.
	openFrame bool
}

const tableDefaultFrame, tablePaperShapesHelp = 512, "the paper's 16"

func (f *tableFlags) addTo(cmd *cobra.Command, defaultK string) {
	flagGroup(cmd, "Which tables (lists give every combination)", func(flags *pflag.FlagSet) {
		flags.Var(newList(&f.selection.Shapes, orAuto(parseShapes)), "k", "group `SHAPES`, such as 5, 8x2, 1-16 or 2-4x2; frequency × time in the STFT (default: "+defaultK+"; 8x2 in the STFT)")
		flags.Var(newList(&f.selection.Penalties, parsePenalties), "penalty", "`NAMES` out of abs, log, atan and rat, or all (default atan)")
		flags.Var(newList(&f.selection.Betas, parseBetas), "beta", "the non-convexity `B`, from 0 to 1 (default 1)")
		flags.Var(newList(&f.selection.Iterations, listOf(parseIterations)), "iters", fmt.Sprintf("`N` iterations of the solver (default %d)", ogs.DefaultIterations))
		flags.Var(newList(&f.noises, parseTableNoises), "noise", "`KINDS` out of gaussian, complex, stft, laplace, uniform and student-t:DOF; or file:PATH, a recording of the noise alone (default gaussian)")
		flags.Var(newValue(&f.domain, parseTableDomain), "domain", "the solver's `DOMAIN`: signal, stft, wavelet or periodic (default signal; stft with --noise stft or --frame)")
		flags.Var(newList(&f.frames, f.parseFrames), "frame", fmt.Sprintf("STFT frame `LENGTHS`: 256, 32ms with --rate, or 16x16 for an array (default %d)", tableDefaultFrame))
		f.tableTransforms.addTo(flags)
		flags.Var(newValue(&f.recording.Rate, parsePositive), "rate", "the sample rate in `HZ`, for a frame in ms (default: that of a recording)")
		flags.StringSliceVar(&f.recording.Columns, "column", nil, "read the recording from this `COLUMN` or channel, by name or by number from 1")
		flags.StringVar(&f.recording.Var, "var", "", "read the recording from the variable `NAME` of a .mat or .npz file")
	})
	flagGroup(cmd, "Computing", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&f.settings.Precision, parseTablePrecision), "precision", fmt.Sprintf("sample until α has this relative standard `ERROR`: 0.02 or 2%% (default %g%%; %g%% in transforms other than the plain STFT)", 100*lamgen.DefaultPrecision, 100*lamgen.DefaultCoarsePrecision))
		flags.Var(newValue(&f.settings.MaxSamples, parseTableBudget), "max-samples", fmt.Sprintf("spend at most `N` noise samples on a point, and warn if that is too few (default %.0e)", float64(lamgen.DefaultMaxSamples)))
		// The embedded tables and denoise --alpha use seed 0, so this hides the global flag.
		flags.Var(newValue(&f.settings.Seed, parseSeed), "seed", "seed the noise with `N` (default 0)")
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

// parseTableNoises reads a comma list. A path takes the rest of it, commas and all.
func parseTableNoises(text string) ([]tableNoise, error) {
	if path, ok := strings.CutPrefix(text, "file:"); ok {
		if path == "" {
			return nil, errors.New("name the recording, as in file:noise.wav")
		}
		return []tableNoise{{path: path}}, nil
	}
	name, rest, more := strings.Cut(text, ",")
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "real" || name == "white" {
		name = "gaussian"
	}
	model, err := noise.ParseModel(name)
	if err != nil {
		return nil, fmt.Errorf("%w; a recording is file:PATH", err)
	}
	list := []tableNoise{{model: model, openFrame: name == "stft"}}
	if !more {
		return list, nil
	}
	others, err := parseTableNoises(strings.TrimSpace(rest))
	return append(list, others...), err
}

func parseTablePrecision(text string) (float64, error) {
	number, inPercent := strings.CutSuffix(text, "%")
	precision, err := parsePositive(number)
	if inPercent {
		precision /= 100
	}
	if err == nil {
		err = lamgen.Settings{Precision: precision}.Validate()
	}
	return precision, err
}

func parseTableBudget(text string) (int64, error) {
	n, err := parseNumber(text)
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

// readNoises completes the selection from --noise, --domain and --frame, and reads the recordings.
func (f *tableFlags) readNoises(ctx context.Context) (err error) {
	if f.selection.Noises, err = f.transformedNoises(); err != nil || f.selection.Noises != nil {
		return err
	}
	namesSTFT := slices.ContainsFunc(f.noises, func(n tableNoise) bool { return n.model.Frame != 0 })
	// In "--noise gaussian,stft --frame 256", the frame is for the second.
	allInSTFT := f.domain == "stft" || f.frames != nil && !namesSTFT
	if f.domain == "signal" && (namesSTFT || f.frames != nil) {
		return usagef("--domain signal goes with neither --noise stft nor --frame")
	}
	noises, frames := f.noises, f.frames
	if noises == nil && allInSTFT {
		noises = []tableNoise{{}}
	}
	if frames == nil {
		frames, f.selection.AnyFrame = []frame{{value: tableDefaultFrame}}, true
	}
	for _, n := range noises {
		inSTFT := n.openFrame || allInSTFT && !n.model.Transformed()
		if n.model.Frame != 0 && !n.openFrame {
			f.selection.AnyFrame = false
			if f.frames != nil {
				return usagef("give the frame length once: in --noise %v, or with --frame", n.model)
			}
		}
		model, rate := n.model, f.recording.Rate
		if n.path != "" {
			if model, rate, err = f.readRecording(ctx, n.path, inSTFT); err != nil {
				return err
			}
		}
		if !inSTFT {
			f.selection.Noises = append(f.selection.Noises, model)
			continue
		}
		model.Periodic = f.isPeriodic()
		for _, length := range frames {
			if model.Frame, err = length.samples(rate); err != nil {
				return usagef("--frame: %w", err)
			}
			f.selection.Noises = append(f.selection.Noises, model)
		}
	}
	return nil
}

func (f *tableFlags) readRecording(ctx context.Context, path string, inSTFT bool) (model noise.Model, rate float64, err error) {
	options := f.recording
	options.Stdin = f.stdin
	data, err := dataio.Open(ctx, path, options)
	if err != nil {
		return model, 0, err
	}
	defer data.Close()
	for _, note := range data.Notes {
		f.note(note)
	}
	wantsArray := !inSTFT && slices.ContainsFunc(f.selection.Shapes, func(k ogs.Shape) bool { return len(k) > 1 })
	if model, err = lamgen.RecordedNoise(data, wantsArray); err != nil {
		return model, 0, err
	}
	f.note(fmt.Sprintf("%s is %v, with an rms of σ = %s", path, model, render.Digits(model.Recording.RMS, 4)))
	return model, data.Rate, nil
}

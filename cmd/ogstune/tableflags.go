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
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
)

// tableFlags says which tables are meant, and how well to compute them. A list
// is nil if its flag was not given.
type tableFlags struct {
	*app
	penalties  []penalty.Penalty
	betas      []float64
	shapes     []ogs.Shape
	iterations []int
	noises     []tableNoise
	frames     []frame
	domain     string
	recording  dataio.Options
	settings   lamgen.Settings
}

// A tableNoise is a model, or the path of a recording that is yet to be read.
type tableNoise struct {
	model noise.Model
	path  string
	// openFrame says that "stft" came without a frame length.
	openFrame bool
}

const (
	tableDefaultFrame = 512
	// tableMaxSpecs bounds the combinations of the lists.
	tableMaxSpecs = 100_000
)

var (
	tablePaperShapes = []ogs.Shape{
		{1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}, {2, 2}, {2, 3}, {2, 4},
		{2, 5}, {3, 3}, {3, 4}, {3, 5}, {4, 4}, {4, 5}, {5, 5}, {2, 8},
	}
	tableSpeechShape = ogs.Shape{8, 2}
)

const tablePaperShapesHelp = "the paper's 16"

func (f *tableFlags) addTo(cmd *cobra.Command, defaultK string) {
	flagGroup(cmd, "Which tables (lists give every combination)", func(flags *pflag.FlagSet) {
		flags.Var(newList(&f.shapes, orAuto(parseShapes)), "k", "group `SHAPES`, such as 5, 8x2, 1-16 or 2-4x2; frequency × time in the STFT (default: "+defaultK+"; 8x2 in the STFT)")
		flags.Var(newList(&f.penalties, parsePenalties), "penalty", "`NAMES` out of abs, log, atan and rat, or all (default atan)")
		flags.Var(newList(&f.betas, parseBetas), "beta", "the non-convexity `B`, from 0 to 1 (default 1)")
		flags.Var(newList(&f.iterations, listOf(parseIterations)), "iters", fmt.Sprintf("`N` iterations of the solver (default %d)", ogs.DefaultIterations))
		flags.Var(newList(&f.noises, parseTableNoises), "noise", "`KINDS` out of gaussian, complex, stft, laplace, uniform and student-t:DOF; or file:PATH, a recording of the noise alone (default gaussian)")
		flags.Var(newValue(&f.domain, parseTableDomain), "domain", "the solver's `DOMAIN`: signal, or stft for any real noise (default signal; stft with --noise stft or --frame)")
		flags.Var(newList(&f.frames, listOf(parseTableFrame)), "frame", fmt.Sprintf("STFT frame `LENGTHS`: 256, or 32ms with --rate (default %d)", tableDefaultFrame))
		flags.Var(newValue(&f.recording.Rate, parsePositive), "rate", "the sample rate in `HZ`, for a frame in ms (default: that of a recording)")
		flags.StringSliceVar(&f.recording.Columns, "column", nil, "read the recording from this `COLUMN` or channel, by name or by number from 1")
		flags.StringVar(&f.recording.Var, "var", "", "read the recording from the variable `NAME` of a .mat or .npz file")
	})
	flagGroup(cmd, "Computing", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&f.settings.Precision, parseTablePrecision), "precision", fmt.Sprintf("sample until α has this relative standard `ERROR`: 0.02 or 2%% (default %g%%)", 100*lamgen.DefaultPrecision))
		flags.Var(newValue(&f.settings.MaxSamples, parseTableBudget), "max-samples", fmt.Sprintf("spend at most `N` noise samples on a point, and warn if that is too few (default %.0e)", float64(lamgen.DefaultMaxSamples)))
		// The embedded tables and denoise --alpha use seed 0, so this hides the global flag.
		flags.Var(newValue(&f.settings.Seed, parseSeed), "seed", "seed the noise with `N` (default 0)")
	})
	completeWith(cmd, "penalty", "abs", "log", "atan", "rat", "all")
	completeWith(cmd, "noise", "gaussian", "complex", "stft", "laplace", "uniform", "student-t:5", "file:")
	completeWith(cmd, "domain", "signal", "stft")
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

func parseTableDomain(text string) (string, error) {
	if text = strings.ToLower(text); text != "signal" && text != "stft" && text != "auto" {
		return "", errors.New("use signal or stft")
	}
	return text, nil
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
func (f *tableFlags) specs(ctx context.Context, defaultShapes []ogs.Shape) ([]tables.Spec, error) {
	if err := f.settings.Validate(); err != nil {
		return nil, asUsage(err)
	}
	models, err := f.models(ctx)
	if err != nil {
		return nil, err
	}
	var specs []tables.Spec
	for _, model := range tableListOr(models, noise.Model{}) {
		shapes := defaultShapes
		if model.Frame != 0 {
			shapes = []ogs.Shape{tableSpeechShape}
		} else if model.Recording != nil && f.shapes == nil {
			return nil, usagef("give the group shape with --k")
		}
		if specs, err = f.combine(specs, tables.Spec{Beta: new(1.0), Noise: model}, shapes); err != nil {
			return nil, err
		}
	}
	for _, spec := range specs {
		if err := spec.Validate(); err != nil {
			return nil, asUsage(err)
		}
	}
	return specs, nil
}

// combine appends the combinations of the lists, taking from base what they leave open.
func (f *tableFlags) combine(specs []tables.Spec, base tables.Spec, shapes []ogs.Shape) ([]tables.Spec, error) {
	for _, p := range tableListOr(f.penalties, base.Penalty) {
		for _, beta := range tableListOr(f.betas, *base.Beta) {
			for _, iterations := range tableListOr(f.iterations, base.Iterations) {
				for _, k := range tableListOr(f.shapes, shapes...) {
					if len(specs) == tableMaxSpecs {
						return nil, usagef("the lists combine to more than %d tables", tableMaxSpecs)
					}
					specs = append(specs, tables.Spec{Penalty: p, Beta: &beta, K: k, Iterations: iterations, Noise: base.Noise})
				}
			}
		}
	}
	return specs, nil
}

func tableListOr[T any](list []T, otherwise ...T) []T {
	if len(list) == 0 {
		return otherwise
	}
	return list
}

// models reads the recordings and applies the frames. It returns nil if no flag
// says anything about the noise.
func (f *tableFlags) models(ctx context.Context) ([]noise.Model, error) {
	namesSTFT := slices.ContainsFunc(f.noises, func(n tableNoise) bool { return n.model.Frame != 0 })
	// In "--noise gaussian,stft --frame 256", the frame is for the second.
	allInSTFT := f.domain == "stft" || f.frames != nil && !namesSTFT
	if f.domain == "signal" && (namesSTFT || f.frames != nil) {
		return nil, usagef("--domain signal goes with neither --noise stft nor --frame")
	}
	if f.noises == nil && !allInSTFT {
		return nil, nil
	}
	var models []noise.Model
	for _, n := range tableListOr(f.noises, tableNoise{}) {
		inSTFT := n.openFrame || allInSTFT && n.model.Frame == 0
		if n.model.Frame != 0 && !n.openFrame && f.frames != nil {
			return nil, usagef("give the frame length once: in --noise %v, or with --frame", n.model)
		}
		model, rate := n.model, f.recording.Rate
		if n.path != "" {
			var err error
			if model, rate, err = f.readRecording(ctx, n.path, inSTFT); err != nil {
				return nil, err
			}
		}
		if !inSTFT {
			models = append(models, model)
			continue
		}
		for _, length := range tableListOr(f.frames, frame{value: tableDefaultFrame}) {
			var err error
			if model.Frame, err = length.samples(rate); err != nil {
				return nil, usagef("--frame: %w", err)
			}
			models = append(models, model)
		}
	}
	return models, nil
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
	wantsArray := !inSTFT && slices.ContainsFunc(f.shapes, func(k ogs.Shape) bool { return len(k) > 1 })
	switch {
	case data.IsComplex():
		return model, 0, fmt.Errorf("%s: a noise recording must be real", path)
	case data.Channels() > 1 && !wantsArray:
		return model, 0, fmt.Errorf("%s has %s: pick one with --column", path, render.Count(data.Channels(), "channel"))
	}
	array, err := data.Load()
	if err != nil {
		return model, 0, err
	}
	array = array.Squeeze()
	if model, err = noise.NewRecording(array.Real, array.Shape); err != nil {
		return model, 0, fmt.Errorf("%s: %w", path, err)
	}
	f.note(fmt.Sprintf("%s is %v, with an rms of σ = %s", path, model, render.Digits(model.Recording.RMS, 4)))
	return model, data.Rate, nil
}

// pick returns the tables of a file that agree with the flags that were given.
func (f *tableFlags) pick(ctx context.Context, file *tables.File, name string) (*tables.File, error) {
	models, err := f.models(ctx)
	if err != nil {
		return nil, err
	}
	byKey := map[string]*tables.Table{}
	for i := range file.Tables {
		byKey[file.Tables[i].Key()] = &file.Tables[i]
	}
	picked, seen := &tables.File{}, map[string]bool{}
	for _, t := range file.Tables {
		for _, model := range tableListOr(models, t.Noise) {
			base := t.WithDefaults()
			if f.penalties != nil && f.betas == nil && t.Penalty == penalty.Abs {
				// Any penalty with β = 0 is abs, but that is not what --penalty atan asks for.
				base.Beta = new(1.0)
			}
			// A bare "stft" fits a table of any frame.
			if f.frames == nil && t.Noise.Frame != 0 && model == noise.STFT(tableDefaultFrame) && f.leavesFrameOpen() {
				model.Frame = t.Noise.Frame
			}
			base.Noise = model
			specs, err := f.combine(nil, base, []ogs.Shape{t.K})
			if err != nil {
				return nil, err
			}
			for _, spec := range specs {
				key := spec.Key()
				if seen[key] || f.betas != nil && f.penalties == nil && t.Penalty == penalty.Abs && *spec.Beta != 0 {
					continue
				}
				seen[key] = true
				found, ok := byKey[key]
				if !ok && model.Frame != 0 {
					found, ok = file.Find(spec)
				}
				if ok {
					picked.Tables = append(picked.Tables, *found)
				}
			}
		}
	}
	if picked.Tables == nil {
		return nil, fmt.Errorf("%s has no table that fits the flags; it holds %s, the first for [%v]", name, render.Count(len(file.Tables), "table"), file.Tables[0].Spec)
	}
	return picked, nil
}

func (f *tableFlags) leavesFrameOpen() bool {
	return !slices.ContainsFunc(f.noises, func(n tableNoise) bool { return n.model.Frame != 0 && !n.openFrame })
}

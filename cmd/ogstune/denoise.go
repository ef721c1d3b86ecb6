package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// maxParamsBytes is far above the JSON of a data set of ten thousand files.
const maxParamsBytes = 512 << 20

type denoiseCommand struct {
	batch
	filter filterFlags
	lambda *lambda
	alpha  float64
	params string

	saved        *report.Saved
	measureSigma bool // --sigma auto was given
	limitGiven   bool // --max-reduction was given, if only as none
}

func newDenoiseCommand(a *app) *cobra.Command {
	d := &denoiseCommand{batch: batch{app: a}}
	cmd := &cobra.Command{
		Use:   "denoise FILE... -o OUT",
		Short: "Denoise at a given λ, a given α, a saved setting, or the best one",
		Long: `Denoise writes the data with the noise taken out, in the input's shape.

With --lambda or --alpha nothing is searched, and the flags state the filter. It
defaults to K = 8x2 in 32 ms frames for audio, and otherwise to K = 5, 3x3 or
3x3x3 in the signal domain, with no Wiener step and no baseline. With --params
the filter is a saved one. With none of the three, denoise tunes first, as
ogstune tune does.`,
		Example: `  ogstune denoise noisy.wav -o denoised.wav
  ogstune denoise noisy.wav -o denoised.wav --max-reduction 20dB
  ogstune denoise noisy.wav -o denoised.wav --alpha 1e-3
  ogstune denoise data.npy -o denoised.npy --lambda 0.5 --k 5
  ogstune denoise recordings/ -o denoised/ --params setting.json`,
		Args: needFiles,
		RunE: d.run,
	}
	d.output.addTo(cmd, "the denoised data to `OUT`, which is a folder for several files")
	flagGroup(cmd, "How λ is chosen", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&d.lambda, func(text string) (*lambda, error) {
			l, err := parseLambda(text)
			return &l, err
		}), "lambda", "use this `L`, in the data's units or as in 0.33sigma")
		flags.Var(newValue(&d.alpha, parseAlpha), "alpha", "use the λ that leaves the fraction `A` of pure noise, by rms")
		flags.Var(verbatim(&d.params), "params", "use the setting in `FILE`, from tune --save or tune --format json")
	})
	d.noise.addTo(cmd, true)
	d.filter.addTo(cmd)
	d.input.addTo(cmd)
	return cmd
}

func (d *denoiseCommand) run(cmd *cobra.Command, args []string) error {
	ctx := cmd.Context()
	defer d.close()
	if err := d.prepare(cmd, args); err != nil {
		return err
	}
	inputs, err := forEachFile(ctx, &d.batch, d.progress.Update, func(t task) (report.File[*tune.Recipe], error) {
		return d.denoiseFile(ctx, t)
	})
	if err != nil {
		return err
	}
	if d.saved != nil && d.saved.Unpooled && d.saved.Channels == nil {
		inputs.Diagnostics = report.Coded(report.CodeNotPooled, "The saved data set has no pooled setting, so that of its first file is used.")
	}
	return errors.Join(d.print(&report.Denoising{Inputs: inputs}, inputs.AllDiagnostics()), failures(inputs))
}

func (d *denoiseCommand) prepare(cmd *cobra.Command, args []string) error {
	if err := d.checkFlags(cmd); err != nil {
		return err
	}
	d.want, d.measureSigma = d.filter.intent(), cmd.Flags().Changed("sigma") && d.noise.sigma == 0
	d.limitGiven = cmd.Flags().Changed("max-reduction")
	if err := d.plan(cmd, args, []string{d.params}, nil); err != nil {
		return err
	}
	if d.params != "" {
		if err := d.readParams(); err != nil {
			return fmt.Errorf("--params %s: %w", d.params, err)
		}
	}
	return d.start(cmd.Context())
}

func (d *denoiseCommand) checkFlags(cmd *cobra.Command) error {
	given := func(names ...string) []string {
		return slices.DeleteFunc(names, func(name string) bool { return !cmd.Flags().Changed(name) })
	}
	modes := given("lambda", "alpha", "params")
	switch {
	case d.output.path == "":
		return usagef("say where to write the denoised data, with -o OUT")
	case len(modes) > 1:
		return usagef("--%s each choose λ: give only one", strings.Join(modes, " and --"))
	case len(modes) == 0:
		return d.filter.validate(d.app, &d.noise)
	}
	if search := given("lambdas", "blend", "method", "probes"); len(search) > 0 {
		return usagef("--%s belongs to a search, and with --%s there is none", search[0], modes[0])
	}
	if stated := given("k", "domain", "frame", "wiener", "shifts", "penalty", "beta", "iters"); d.params != "" && len(stated) > 0 {
		return usagef("--params states the whole filter, so --%s cannot go with it; use --lambda to state another", stated[0])
	}
	s := &d.filter.settings
	for i, n := range []int{len(s.K), len(d.filter.frames), len(s.Penalties), len(s.Betas)} {
		if n > 1 {
			return usagef("with --%s nothing is searched, so --%s takes one value; tune compares several", modes[0], []string{"k", "frame", "penalty", "beta"}[i])
		}
	}
	return d.filter.validate(d.app, &d.noise)
}

func (d *denoiseCommand) readParams() error {
	source := d.stdin
	if d.params != "-" {
		file, err := os.Open(d.params)
		if err != nil {
			return errors.Unwrap(err) // the caller names the file
		}
		defer file.Close()
		source = file
	}
	text, err := io.ReadAll(io.LimitReader(source, maxParamsBytes))
	if err != nil {
		return err
	}
	if d.saved, err = report.ReadSaved(text); err != nil {
		return err
	}
	d.want = intentOf([]ogs.Shape{d.saved.Recipe.K}, d.saved.Recipe.Domain, false)
	if d.input.layout == autoLayout && d.saved.Layout != "" {
		return d.input.layout.UnmarshalText([]byte(d.saved.Layout))
	}
	return nil
}

func (d *denoiseCommand) denoiseFile(ctx context.Context, t task) (report.File[*tune.Recipe], error) {
	file := newFileReport[*tune.Recipe](t.input)
	settings, err := d.filter.settingsFor(d.app, &d.noise, t.file.Rate)
	if err != nil {
		return file, fmt.Errorf("%s: %w", t.name(), err)
	}
	samples, err := d.noiseSamples(t.input)
	if err != nil {
		return file, err
	}
	choosing, writing := t.stages()
	outputs := make([]*tune.Output, len(t.channels))
	for c := range t.channels {
		settings.NoiseOnly, settings.Progress = samples[c], choosing.part(c, len(t.channels))
		var diagnostics []tune.Diagnostic
		if outputs[c], diagnostics, err = d.outputOf(ctx, t.input, c, *settings); err != nil {
			return file, channelError(t.input, c, err)
		}
		file.Channels = append(file.Channels, report.Channel[*tune.Recipe]{Name: t.names[c], Value: new(outputs[c].Recipe), Diagnostics: diagnostics})
	}
	altered, err := d.writeDenoised(ctx, t.out, t.input, outputs, writing)
	file.Diagnostics = append(report.Coded(report.CodeOutputAltered, altered...), report.Coded(report.CodeSavedMismatch, d.savedWarnings(t.input)...)...)
	return file, err
}

func (d *denoiseCommand) outputOf(ctx context.Context, in *input, c int, s tune.Settings) (*tune.Output, []tune.Diagnostic, error) {
	var recipe tune.Recipe
	switch {
	case d.saved != nil:
		recipe = d.savedRecipe(in, c)
	case d.lambda != nil || d.alpha > 0:
		recipe = d.statedRecipe(s)
	default:
		result, err := tune.Tune(ctx, in.channels[c], &s)
		if err != nil {
			return nil, nil, err
		}
		return result.Output(), result.Diagnostics, nil
	}
	if s.Sigma > 0 {
		recipe.Sigma, recipe.SigmaSource = s.Sigma, tune.SigmaGiven
	} else if d.measureSigma || s.NoiseOnly != nil {
		recipe.SigmaSource = tune.SigmaFromData
	}
	if s.Noise != tune.AutoNoise {
		recipe.Noise = s.Noise
	}
	if s.Baseline != tune.AutoBaseline {
		recipe.Baseline = s.Baseline
	}
	if d.limitGiven {
		recipe.MaxReduction = s.MaxReduction
	}
	s.Progress("measuring", 0)
	output, err := tune.Apply(ctx, in.channels[c], recipe, &tune.Options{NoiseOnly: s.NoiseOnly, Workers: s.Workers})
	if err != nil {
		return nil, nil, err
	}
	return output, output.Diagnostics, nil
}

// statedRecipe returns the filter of the flags, whose lists have at most one value.
func (d *denoiseCommand) statedRecipe(s tune.Settings) tune.Recipe {
	f := tune.Filter{
		Domain: s.Domain, Frame: firstOf(s.Frames), Shifts: s.Shifts, K: firstOf(s.K),
		Penalty: firstOf(s.Penalties), Iterations: s.Iterations, Wiener: s.Wiener != nil && *s.Wiener,
	}
	if len(s.Betas) > 0 {
		f.Beta = &s.Betas[0]
	}
	if d.lambda != nil && d.lambda.overSigma {
		f.LambdaOverSigma = d.lambda.value
	} else if d.lambda != nil {
		f.Lambda = d.lambda.value
	}
	return tune.Recipe{Filter: f, TargetAlpha: d.alpha}
}

func firstOf[T any](list []T) (first T) {
	if len(list) > 0 {
		return list[0]
	}
	return first
}

// savedRecipe returns a channel's own recipe if as many were saved as there are channels.
func (d *denoiseCommand) savedRecipe(in *input, c int) tune.Recipe {
	if n := len(d.saved.Channels); n == len(in.channels) {
		return d.saved.Channels[c]
	} else if n > 0 && n == len(in.all) {
		return d.saved.Channels[in.places[c]]
	}
	return d.saved.Recipe
}

func (d *denoiseCommand) savedWarnings(in *input) (warnings []string) {
	if d.saved == nil {
		return nil
	}
	if n := len(d.saved.Channels); n > 0 && n != len(in.channels) && n != len(in.all) {
		warnings = append(warnings, fmt.Sprintf("The setting was tuned on %d channels, and these data have %s, so the one setting for all channels is used.",
			n, render.Count(len(in.channels), "channel")))
	}
	if was, is := d.saved.SampleRate, in.file.Rate; was > 0 && is > 0 && max(was, is) > 1.2*min(was, is) {
		warnings = append(warnings, fmt.Sprintf("The setting was tuned at %g Hz, and these data are at %g Hz. Its frame and K count samples, so they span another time here.", was, is))
	}
	return warnings
}

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/report"
)

type noiseAddCommand struct {
	batch
	snr, sigma float64
	model      noise.Model
	counts     bool
	detector   *noise.Detector
}

func newNoiseAddCommand(a *app) *cobra.Command {
	n := &noiseAddCommand{batch: batch{app: a}}
	cmd := newFileCommand("noise_add", n.run)
	cmd.Args = cobra.MatchAll(cmd.Args, func(_ *cobra.Command, args []string) error {
		if len(args) > 1 || paths.IsFolder(args[0]) {
			return errors.New("noise add takes one file")
		}
		return nil
	})
	n.addOutputFlags(cmd, "the noisy data to `OUT`")
	flagGroup(cmd, noiseHeading, func(flags *pflag.FlagSet) {
		flags.Var(newValue(&n.snr, parseDecibels), "snr", "set σ to `DB` decibels below the data's rms")
		flags.Var(newValue(&n.sigma, parseLevel), "sigma", "the noise level `S` in the data's units, where audio's full scale is ±1")
		flags.Var(newValue(&n.model, n.parseNoise), "noise", "the `KIND` of noise: gaussian, laplace, uniform, student-t:DOF or poisson (default gaussian)")
		addDetectorFlags(flags, &n.detector, "1, or what gives --snr or --sigma")
	})
	completeWith(cmd, "noise", "gaussian", "laplace", "uniform", "student-t:5", "poisson")
	n.addInputFlags(cmd)
	cmd.Flags().MarkHidden("channels") // every sample is treated alike
	return cmd
}

func parseDecibels(text string) (float64, error) {
	return parseNumber(strings.TrimSuffix(strings.ToLower(text), "db"))
}

func (n *noiseAddCommand) parseNoise(text string) (noise.Model, error) {
	text = strings.ToLower(text)
	if n.counts = text == "poisson"; n.counts || text == "white" || text == "complex" {
		return noise.Model{}, nil // the data say whether it is complex
	}
	model, err := noise.ParseModel(text)
	if model.Transformed() || err != nil && !strings.HasPrefix(text, "student-t") {
		return model, errors.New("use gaussian, laplace, uniform, student-t:DOF or poisson")
	}
	return model, err
}

func (n *noiseAddCommand) run(cmd *cobra.Command, args []string) error {
	ctx, bySNR := cmd.Context(), cmd.Flags().Changed("snr")
	defer n.close()
	bySigma := cmd.Flags().Changed("sigma")
	n.counts = n.counts || n.detector != nil && !cmd.Flags().Changed("noise")
	switch {
	case n.output == "":
		return usagef("say where to write the noisy data, with -o OUT")
	case n.detector != nil && !n.counts:
		return usagef("--gain, --read-noise and --dark-level belong to --noise poisson")
	case cmd.Flags().Changed("gain") && (bySNR || bySigma):
		return usagef("--gain sets the noise level, and so do --snr and --sigma: give only one")
	case bySNR && bySigma || !bySNR && !bySigma && !n.counts:
		return usagef("give the noise level with either --snr DB or --sigma S")
	}
	if err := n.plan(cmd, args, nil, nil); err != nil {
		return err
	}
	if err := n.makeFolder(); err != nil {
		return err
	}
	n.progress.Update("reading", 0)
	// Only audio, which may be too long for memory, is divided.
	in, err := dataio.OpenChannels(ctx, args[0], n.Options, dataio.AutoLayout, dataio.PreferArrayUnlessAudio)
	if err != nil {
		return err
	}
	defer in.File.Close()
	n.announce(in)
	out, err := dataio.NewOutput(n.Outputs[0], in.File, n.stdout)
	if err != nil {
		return err
	}
	if err := out.CheckGaps(ctx); err != nil {
		return err
	}
	added := &report.AddedNoise{Noise: n.model.String(), Seed: n.seed}
	rms, err := in.RMS(ctx)
	switch {
	case err != nil:
		return err
	case bySNR && rms == 0:
		return fmt.Errorf("%s: the data are all zeros, so no noise level gives an SNR; use --sigma", in.Name())
	case bySNR:
		n.sigma, added.SNR = rms*math.Pow(10, -n.snr/20), &n.snr
	}
	if n.counts {
		if err := n.setDetector(ctx, in, bySNR || bySigma); err != nil {
			return err
		}
		added.Noise, added.Detector = "poisson", n.detector
	}
	if !bySNR && rms > 0 && n.sigma > 0 {
		added.SNR = new(20 * (math.Log10(rms) - math.Log10(n.sigma)))
	}
	if added.Sigma = n.sigma; math.IsInf(n.sigma, 0) {
		return usagef("--snr %g gives a noise level too large to hold", n.snr)
	} else if added.Warnings, err = n.write(ctx, in, out); err != nil {
		return err
	}
	return n.print(added)
}

func (n *noiseAddCommand) write(ctx context.Context, in *dataio.Channels, out *dataio.Output) (warnings []string, err error) {
	source, err := noise.NewSource(n.model, n.seed)
	if err != nil {
		return nil, err
	}
	var record func([]float64)
	if n.counts {
		record = n.detector.Record(n.seed)
	}
	warnings, err = in.WriteChanged(ctx, out, func(a dataio.Array) {
		if n.counts {
			record(a.Real)
		} else if a.IsComplex() {
			source.AddComplex(a.Complex, a.Complex, n.sigma)
		} else {
			source.Add(a.Real, a.Real, n.sigma)
		}
	}, dataio.WriteOptions{Workers: n.workers, Progress: n.progress.Update})
	// Rounding adds a twelfth of the step squared, which is 1 % of σ at two steps.
	if step := out.Step(); n.sigma > 0 && n.sigma < 2*step && !(n.counts && n.detector.ReadNoise == 0 && math.Mod(n.detector.Gain, step) == 0) {
		warnings = append(warnings, fmt.Sprintf("The output holds values only in steps of %s, which changes or rounds away noise of σ = %s. Write .npy, or add --depth float32 for audio.",
			render.Digits(step, 3), render.Digits(n.sigma, 3)))
	}
	return warnings, err
}

package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

type noiseAddCommand struct {
	batch
	noise tune.NoiseToAdd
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
		flags.Var(newValue(&n.noise.SNR, optional(notation.ParseDecibels)), "snr", "set σ to `DB` decibels below the data's rms")
		flags.Var(newValue(&n.noise.Sigma, optional(parseLevel)), "sigma", "the noise level `S` in the data's units, where audio's full scale is ±1")
		flags.Var(newValue(&n.noise.Model, n.parseNoise), "noise", "the `KIND` of noise: gaussian, laplace, uniform, student-t:DOF or poisson (default gaussian)")
		addDetectorFlags(flags, &n.noise.Detector, "1, or what gives --snr or --sigma")
	})
	completeWith(cmd, "noise", "gaussian", "laplace", "uniform", "student-t:5", "poisson")
	n.addInputFlags(cmd)
	cmd.Flags().MarkHidden("channels") // every sample is treated alike
	cmd.Flags().MarkHidden("joint")
	return cmd
}

func (n *noiseAddCommand) parseNoise(text string) (noise.Model, error) {
	text = strings.ToLower(text)
	if n.noise.Counts = text == "poisson"; n.noise.Counts || text == "white" || text == "complex" {
		return noise.Model{}, nil // the data say whether it is complex
	}
	model, err := noise.ParseModel(text)
	if model.Transformed() || err != nil && !strings.HasPrefix(text, "student-t") {
		return model, errors.New("use gaussian, laplace, uniform, student-t:DOF or poisson")
	}
	return model, err
}

func (n *noiseAddCommand) run(cmd *cobra.Command, args []string) error {
	defer n.close()
	bySNR, bySigma := n.noise.SNR != nil, n.noise.Sigma != nil
	n.noise.Counts = n.noise.Counts || n.noise.Detector != nil && !cmd.Flags().Changed("noise")
	switch {
	case n.output == "":
		return usagef("say where to write the noisy data, with -o OUT")
	case n.noise.Detector != nil && !n.noise.Counts:
		return usagef("--gain, --read-noise and --dark-level belong to --noise poisson")
	case cmd.Flags().Changed("gain") && (bySNR || bySigma):
		return usagef("--gain sets the noise level, and so do --snr and --sigma: give only one")
	case bySNR && bySigma || !bySNR && !bySigma && !n.noise.Counts:
		return usagef("give the noise level with either --snr DB or --sigma S")
	}
	if err := n.plan(cmd, args, nil, nil); err != nil {
		return err
	}
	if err := n.makeFolder(); err != nil {
		return err
	}
	n.noise.Seed, n.noise.Workers, n.noise.Progress = n.seed, n.workers, n.progress.Update
	added, err := n.AddNoise(cmd.Context(), n.noise)
	if err != nil {
		return err
	}
	return n.print((*report.AddedNoise)(added))
}

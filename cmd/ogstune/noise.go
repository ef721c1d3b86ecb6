package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

func newNoiseCommand(a *app) *cobra.Command {
	cmd := newGroupCommand("noise", "Estimate the noise in data, or add some to try a setting")
	cmd.AddCommand(newNoiseEstimateCommand(a), newNoiseAddCommand(a))
	return cmd
}

func newNoiseEstimateCommand(a *app) *cobra.Command {
	b := &batch{app: a}
	cmd := &cobra.Command{
		Use:   "estimate FILE...",
		Short: "Measure the noise level σ and its colour",
		Long: `Estimate measures the noise as tune does: where the signal is absent, so that
the signal does not inflate it. Each channel has its own σ, in the data's units.`,
		Example: `  ogstune noise estimate noisy.wav
  ogstune noise estimate noisy.wav --noise-range 0:0.15s --format json`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, args []string) error { return estimateNoise(cmd, args, b) },
	}
	b.noise.addTo(cmd, false)
	b.input.addTo(cmd)
	return cmd
}

func estimateNoise(cmd *cobra.Command, args []string, b *batch) error {
	ctx := cmd.Context()
	defer b.close()
	if err := b.plan(cmd, args, nil, nil); err != nil {
		return err
	}
	if err := b.start(ctx); err != nil {
		return err
	}
	inputs, err := forEachFile(ctx, b, b.progress.Update, func(t task) (report.File[*tune.NoiseReport], error) {
		file := newFileReport[*tune.NoiseReport](t.input)
		samples, err := b.noiseSamples(t.input)
		if err != nil {
			return file, err
		}
		for c, data := range t.channels {
			t.progress.part(c, len(t.channels))("measuring", 0)
			found, err := tune.MeasureNoise(ctx, data, &tune.Settings{Noise: b.noise.model, NoiseOnly: samples[c], Workers: b.workers})
			if err != nil {
				return file, channelError(t.input, c, err)
			}
			file.Channels = append(file.Channels, report.Channel[*tune.NoiseReport]{Name: t.names[c], Value: found, Diagnostics: found.Diagnostics})
		}
		return file, nil
	})
	if err != nil {
		return err
	}
	return errors.Join(b.print(&report.NoiseEstimates{Inputs: inputs}, inputs.AllDiagnostics()), failures(inputs))
}

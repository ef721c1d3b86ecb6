package main

import (
	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/report"
)

func newNoiseCommand(a *app) *cobra.Command {
	cmd := newGroupCommand("noise", "Estimate the noise in data, or add some to try a setting")
	cmd.AddCommand(newNoiseEstimateCommand(a), newNoiseAddCommand(a))
	return cmd
}

func newNoiseEstimateCommand(a *app) *cobra.Command {
	b := &batch{app: a}
	cmd := newFileCommand("noise_estimate", b.estimateNoise)
	b.addNoiseFlags(cmd, false)
	b.addInputFlags(cmd)
	b.addDataSetFlags(cmd)
	return cmd
}

func (b *batch) estimateNoise(cmd *cobra.Command, args []string) error {
	defer b.close()
	if err := b.plan(cmd, args, nil, nil); err != nil {
		return err
	}
	b.planJournal(cmd, "")
	found, err := b.MeasureNoise(cmd.Context(), &b.settings)
	if err != nil {
		return err
	}
	return conclude(b, found, func() error { return b.print(&report.NoiseEstimates{BatchResult: *found}) })
}

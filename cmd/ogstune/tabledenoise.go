package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune"
)

// readTable returns what denoise --table applies.
func (d *denoiseCommand) readTable(cmd *cobra.Command) (*tune.Saved, error) {
	if d.alpha == 0 {
		return nil, usagef("--table gives the λ for an α, so it needs --alpha A, and goes with neither --lambda nor --params")
	}
	file, err := d.readTables(d.table)
	if err != nil {
		return nil, err
	}
	isRecorded := func(t tables.Table) bool { return t.Noise.Recording != nil }
	if cmd.Flags().Changed("sigma") && d.settings.Sigma == 0 && slices.ContainsFunc(file.Tables, isRecorded) {
		return nil, usagef("the σ of a recording's table is the rms of the noise alone, which --sigma auto cannot measure; --noise-range and --noise-from can")
	}
	return &tune.Saved{Recipe: tune.Recipe{TargetAlpha: d.alpha}, Tables: file}, nil
}

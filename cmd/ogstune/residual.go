package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/paths"
)

func (b *batch) addResidualFlag(cmd *cobra.Command) {
	flagGroup(cmd, outputHeading, func(flags *pflag.FlagSet) {
		flags.Var(verbatim(&b.residual), "residual", "also write what was removed, the input less the output, to `FILE`, which is a folder for a data set")
	})
}

func (b *batch) planResiduals() (err error) {
	if b.residual == "" {
		return nil
	} else if paths.IsStdout(b.residual, b.stdout) {
		return usagef("--residual needs a file: standard output is for -o or the report")
	} else if b.Residuals, b.residualFolder, err = b.planTargets("--residual", b.residual); err != nil {
		return err
	}
	for i, path := range b.Residuals {
		if atomicfile.Same(path, b.Paths[i]) {
			return usagef("--residual %s is an input, which not even --force replaces by its noise", path)
		}
	}
	return nil
}

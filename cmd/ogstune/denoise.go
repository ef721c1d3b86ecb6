package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

type denoiseCommand struct {
	batch
	lambda *notation.Lambda
	alpha  float64
	params string
	table  string
}

func newDenoiseCommand(a *app) *cobra.Command {
	d := &denoiseCommand{batch: batch{app: a}}
	cmd := newFileCommand("denoise", d.run)
	d.addOutputFlags(cmd, "the denoised data to `OUT`, which is a folder for several files")
	d.addResidualFlag(cmd)
	flagGroup(cmd, "How λ is chosen", func(flags *pflag.FlagSet) {
		flags.Var(newValue(&d.lambda, optional(notation.ParseLambda)), "lambda", "use this `L`, in the data's units or as in 0.33sigma")
		flags.Var(newValue(&d.alpha, parseAlpha), "alpha", "use the λ that leaves the fraction `A` of pure noise, by rms")
		flags.Var(verbatim(&d.table), "table", "take the λ for --alpha, and any filter setting not given, from your own `TABLE.json`")
		flags.BoolVar(&d.NoCache, "no-cache", false, "neither read nor write the cache of α tables; $OGSTUNE_CACHE_DIR=off does the same")
		flags.Var(verbatim(&d.params), "params", "use the setting in `FILE`, from tune --save or tune --format json")
	})
	d.addNoiseFlags(cmd, true)
	d.addRepairFlags(cmd)
	d.addFilterFlags(cmd)
	d.addInputFlags(cmd)
	d.addDataSetFlags(cmd)
	return cmd
}

func (d *denoiseCommand) run(cmd *cobra.Command, args []string) (err error) {
	defer d.close()
	if err := d.checkFlags(cmd); err != nil {
		return err
	} else if err := d.plan(cmd, args, []string{d.params, d.table}, nil); err != nil {
		return err
	}
	var saved *tune.Saved
	switch {
	case d.table != "":
		if saved, err = d.readTable(cmd); err != nil {
			return err
		}
	case d.params != "":
		if saved, err = d.readParams(cmd, d.params); err != nil {
			return fmt.Errorf("--params %s: %w", d.params, err)
		}
	case d.alpha > 0:
		saved = &tune.Saved{Recipe: tune.Recipe{TargetAlpha: d.alpha}}
	case d.lambda != nil && d.lambda.OverSigma:
		saved = &tune.Saved{Recipe: tune.Recipe{Filter: tune.Filter{LambdaOverSigma: d.lambda.Value}}}
	case d.lambda != nil:
		saved = &tune.Saved{Recipe: tune.Recipe{Filter: tune.Filter{Lambda: d.lambda.Value}}}
	}
	if err := d.makeFolder(); err != nil {
		return err
	}
	d.planJournal(cmd, "")
	if d.format == report.Text { // a program that reads the report expects nothing else on stderr
		d.Piping = d.announcePipe
	}
	var found *tune.BatchResult[*tune.Recipe]
	if saved == nil {
		found, err = d.Denoise(cmd.Context(), &d.settings)
	} else {
		found, err = d.Apply(cmd.Context(), saved, &d.settings)
	}
	if err != nil {
		return err
	}
	return conclude(&d.batch, found, func() error { return d.print(&report.Denoising{BatchResult: *found}) })
}

func (d *denoiseCommand) checkFlags(cmd *cobra.Command) error {
	modes := slices.DeleteFunc([]string{"lambda", "alpha", "params"}, func(name string) bool { return !cmd.Flags().Changed(name) })
	switch search := givenFlags(cmd, searchHeading); {
	case d.output == "" && d.residual == "":
		return usagef("say where to write the denoised data, with -o OUT")
	case len(modes) > 1:
		return usagef("--%s each choose λ: give only one", strings.Join(modes, " and --"))
	case len(modes) == 0:
		return d.completeSettings()
	case len(search) > 0:
		return usagef("--%s belongs to a search, and with --%s there is none", search[0].Name, modes[0])
	}
	for _, f := range givenFlags(cmd, filterHeading) {
		if d.params != "" && f.Name != "max-reduction" && f.Name != "baseline" {
			return usagef("--params states the whole filter, so --%s cannot go with it; use --lambda to state another", f.Name)
		} else if v, ok := f.Value.(*value); ok && v.items > 1 {
			return usagef("with --%s nothing is searched, so --%s takes one value; tune compares several", modes[0], f.Name)
		}
	}
	return d.completeSettings()
}

func (b *batch) readParams(cmd *cobra.Command, path string) (*tune.Saved, error) {
	const maxBytes = 512 << 20 // far above the JSON of a data set of ten thousand files
	source := b.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err) // the caller names the file
		}
		defer file.Close()
		source = file
	}
	text, err := io.ReadAll(io.LimitReader(source, maxBytes))
	if err != nil {
		return nil, err
	}
	saved, err := tune.ReadSaved(text)
	if err != nil {
		return nil, err
	}
	// Settings cannot tell --sigma auto, --noise auto and --max-reduction none from no flag at all.
	for _, r := range saved.Recipes() {
		if cmd.Flags().Changed("sigma") {
			r.SigmaSource = tune.SigmaFromData
		}
		if cmd.Flags().Changed("noise") && b.settings.Noise == tune.AutoNoise {
			r.UnpinNoise()
		}
		if cmd.Flags().Changed("max-reduction") {
			r.MaxReduction = 0
		}
	}
	if b.Layout == dataio.AutoLayout && saved.Layout != "" {
		err = b.Layout.UnmarshalText([]byte(saved.Layout))
	}
	return saved, err
}

package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

type tableLookupCommand struct {
	tableSource
	alphas  []float64
	lambdas []notation.Lambda
	sigma   float64
}

func newTableLookupCommand(a *app) *cobra.Command {
	l := &tableLookupCommand{sigma: 1}
	l.app = a
	cmd := withHelp(&cobra.Command{Args: l.takeArgument, RunE: l.run}, "table_lookup")
	cmd.Flags().Var(newList(&l.alphas, notation.ParseAlphas), "alpha", "find the λ that leaves the fraction `A` of the noise; a list, or LO:HI:N spaced by ratio, gives a row for each")
	cmd.Flags().Var(newList(&l.lambdas, notation.ListOf(notation.ParseLambda)), "lambda", "find the α that `L` leaves: in σ's units, or 0.33sigma; a list gives a row for each")
	cmd.Flags().Var(newValue(&l.sigma, notation.ParsePositive), "sigma", "the noise level `S` (default 1)")
	l.addTo(cmd, "5")
	return cmd
}

func (l *tableLookupCommand) run(cmd *cobra.Command, _ []string) error {
	if (l.alphas == nil) == (l.lambdas == nil) {
		return usagef("give either --alpha A or --lambda L")
	}
	for _, alpha := range l.alphas {
		if err := (lamgen.Settings{MinAlpha: alpha}).Validate(); err != nil {
			return asUsage(err)
		}
	}
	finder, specs, err := l.open(cmd.Context())
	if err != nil {
		return err
	}
	var lookups []report.Lookup
	for _, spec := range specs {
		for i := range max(len(l.alphas), len(l.lambdas)) {
			lookup, err := l.lookUp(cmd.Context(), finder, spec, i)
			if err != nil {
				return fmt.Errorf("%v: %w", spec, err)
			}
			if lookup.Found.Source == lamgen.Cached {
				l.note("read from the cache in " + finder.CacheDir)
			}
			if lookup.Found.Warning != "" {
				l.warn(lookup.Found.Warning)
			}
			lookups = append(lookups, lookup)
		}
	}
	if slices.ContainsFunc(lookups, func(l report.Lookup) bool { return math.IsInf(l.Lambda, 0) }) {
		return usagef("--sigma %g gives a λ too large to hold", l.sigma)
	}
	l.progress.Clear()
	return report.WriteLookups(l.stdout, l.format, lookups...)
}

// open returns where to look, and the tables that are meant.
func (l *tableLookupCommand) open(ctx context.Context) (finder lamgen.Finder, specs []tables.Spec, err error) {
	if l.path == "" {
		specs, err = l.specs(ctx, ogs.Shape{5})
		return l.finder(), specs, err
	}
	if finder.File, err = l.load(ctx); err != nil {
		return finder, nil, err
	}
	specs = l.selection.PreferDefaults(finder.File)
	if fitting := finder.File.Specs(); len(specs) < len(fitting) {
		others := slices.DeleteFunc(slices.Clone(fitting), func(s tables.Spec) bool {
			return slices.ContainsFunc(specs, func(used tables.Spec) bool { return used.Key() == s.Key() })
		})
		l.note(fmt.Sprintf("%d tables of %s fit the flags. By the defaults, this answers for %s; flags pick %s",
			len(fitting), l.path, tables.NameSpecs(specs), tables.NameSpecs(others)))
	}
	return finder, specs, nil
}

// lookUp answers for value i of --alpha or of --lambda.
func (l *tableLookupCommand) lookUp(ctx context.Context, finder lamgen.Finder, spec tables.Spec, i int) (report.Lookup, error) {
	if l.alphas != nil {
		found, err := finder.Lambda(ctx, spec, l.alphas[i])
		return report.Lookup{Spec: spec, Found: found, Sigma: l.sigma, Lambda: found.Lambda * l.sigma}, err
	}
	overSigma := l.lambdas[i].Value
	if !l.lambdas[i].OverSigma {
		overSigma /= l.sigma
	}
	found, err := finder.Alpha(ctx, spec, overSigma)
	return report.Lookup{Spec: spec, Found: found, Sigma: l.sigma, Lambda: l.lambdas[i].InUnitsOf(l.sigma), GivenLambda: true}, err
}

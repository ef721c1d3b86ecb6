package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tables"
)

type tableLookupCommand struct {
	tableSource
	alphas  []float64
	lambdas []lambda
	sigma   float64
}

func newTableLookupCommand(a *app) *cobra.Command {
	l := &tableLookupCommand{sigma: 1}
	l.app = a
	cmd := &cobra.Command{
		Use:   "lookup (--alpha A | --lambda L)",
		Short: "Print the λ for an α, or the α for a λ",
		Example: `  ogstune table lookup --k 5 --alpha 1e-3
  ogstune table lookup --k 8x2 --noise stft --alpha 1e-3 --sigma 0.01
  ogstune table lookup --k 3x3 --lambda 0.5,0.6 --table mine.json`,
		Args: l.takeArgument,
		RunE: l.run,
	}
	cmd.Flags().Var(newList(&l.alphas, listOf(parseAlpha)), "alpha", "find the λ that leaves the fraction `A` of the noise; a list gives a row for each")
	cmd.Flags().Var(newList(&l.lambdas, listOf(parseLambda)), "lambda", "find the α that `L` leaves: in σ's units, or 0.33sigma; a list gives a row for each")
	cmd.Flags().Var(newValue(&l.sigma, parsePositive), "sigma", "the noise level `S` (default 1)")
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
	specs, lambdaFor, alphaFor, err := l.open(cmd.Context())
	if err != nil {
		return err
	}
	var lookups []report.Lookup
	for _, spec := range specs {
		for _, alpha := range l.alphas {
			found, err := lambdaFor(spec, alpha)
			if err != nil {
				return fmt.Errorf("%v: %w", spec, err)
			}
			l.remark(found)
			lookups = append(lookups, report.Lookup{Spec: spec, Found: found, Sigma: l.sigma, Lambda: found.Lambda * l.sigma})
		}
		for _, given := range l.lambdas {
			overSigma := given.value
			if !given.overSigma {
				overSigma /= l.sigma
			}
			found, err := alphaFor(spec, overSigma)
			if err != nil {
				return fmt.Errorf("%v: %w", spec, err)
			}
			l.remark(found)
			lookups = append(lookups, report.Lookup{Spec: spec, Found: found, Sigma: l.sigma, Lambda: given.inUnitsOf(l.sigma), GivenLambda: true})
		}
	}
	if slices.ContainsFunc(lookups, func(l report.Lookup) bool { return math.IsInf(l.Lambda, 0) }) {
		return usagef("--sigma %g gives a λ too large to hold", l.sigma)
	}
	l.progress.Clear()
	return report.WriteLookups(l.stdout, l.format, lookups...)
}

type lookupFunc func(tables.Spec, float64) (lamgen.Result, error)

// open returns the tables that are meant, and the way to read them in each direction.
func (l *tableLookupCommand) open(ctx context.Context) (specs []tables.Spec, lambdaFor, alphaFor lookupFunc, err error) {
	if l.path == "" {
		specs, err = l.specs(ctx, ogs.Shape{5})
		return specs, bindLookup(ctx, l.finder().Lambda), bindLookup(ctx, l.finder().Alpha), err
	}
	file, err := l.load(ctx)
	if err != nil {
		return nil, nil, nil, err
	}
	return l.selection.PreferDefaults(file), bindLookup(file, lamgen.LambdaIn), bindLookup(file, lamgen.AlphaIn), nil
}

func bindLookup[T any](first T, find func(T, tables.Spec, float64) (lamgen.Result, error)) lookupFunc {
	return func(spec tables.Spec, at float64) (lamgen.Result, error) { return find(first, spec, at) }
}

func (l *tableLookupCommand) remark(found lamgen.Result) {
	if found.Source == lamgen.Cached {
		l.note("read from the cache in " + lamgen.DefaultCacheDir())
	}
	if found.Warning != "" {
		l.warn(found.Warning)
	}
}

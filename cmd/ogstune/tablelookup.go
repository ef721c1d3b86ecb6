package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
)

type tableLookupCommand struct {
	tableSource
	alphas  []float64
	lambdas []lambda
	sigma   float64
}

// tableAnswer is one look-up. Its λ is in the units of σ's value.
type tableAnswer struct {
	Lambda           float64 `json:"lambda"`
	Alpha            float64 `json:"alpha"`
	RelativeStdError float64 `json:"relative_std_error"`
	LambdaStdError   float64 `json:"lambda_std_error"`
	LambdaOverSigma  float64 `json:"lambda_over_sigma"`
	Sigma            float64 `json:"sigma"`
	tableSpecJSON
	// Source does not tell the cache from the engine, so that every run prints the same.
	Source   string   `json:"source"`
	Warnings []string `json:"warnings"`

	spec tables.Spec
}

const tableFromFile lamgen.Source = "file"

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
	readers, err := l.readers(cmd.Context())
	if err != nil {
		return err
	}
	var answers []tableAnswer
	for _, r := range readers {
		for _, alpha := range l.alphas {
			found, err := r.lambda(alpha)
			if err != nil {
				return fmt.Errorf("%v: %w", r.spec, err)
			}
			answers = append(answers, l.answer(r.spec, found, found.Lambda*l.sigma))
		}
		for _, given := range l.lambdas {
			overSigma := given.value
			if !given.overSigma {
				overSigma /= l.sigma
			}
			found, err := r.alpha(overSigma)
			if err != nil {
				return fmt.Errorf("%v: %w", r.spec, err)
			}
			answers = append(answers, l.answer(r.spec, found, given.inUnitsOf(l.sigma)))
		}
	}
	if slices.ContainsFunc(answers, func(a tableAnswer) bool { return math.IsInf(a.Lambda, 0) }) {
		return usagef("--sigma %g gives a λ too large to hold", l.sigma)
	}
	l.progress.Clear()
	return l.print(answers)
}

// A tableReader answers for one spec.
type tableReader struct {
	spec          tables.Spec
	lambda, alpha func(float64) (lamgen.Result, error)
}

func (l *tableLookupCommand) readers(ctx context.Context) ([]tableReader, error) {
	var readers []tableReader
	if l.path == "" {
		specs, err := l.specs(ctx, []ogs.Shape{{5}})
		finder := l.finder()
		for _, spec := range specs {
			readers = append(readers, tableReader{spec,
				func(alpha float64) (lamgen.Result, error) { return finder.Lambda(ctx, spec, alpha) },
				func(lambda float64) (lamgen.Result, error) { return finder.Alpha(ctx, spec, lambda) },
			})
		}
		return readers, err
	}
	file, err := l.load(ctx)
	if err != nil {
		return nil, err
	}
	for _, t := range l.preferDefaults(file.Tables) {
		from := func(read func(float64) (tables.Estimate, error)) func(float64) (lamgen.Result, error) {
			return func(v float64) (lamgen.Result, error) {
				e, err := read(v)
				return lamgen.Result{Estimate: e, Source: tableFromFile, Warning: lamgen.EstimateWarning(&t, e)}, err
			}
		}
		readers = append(readers, tableReader{t.Spec, from(t.Lambda), from(t.Alpha)})
	}
	return readers, nil
}

// preferDefaults narrows a file's tables by the default of each flag that was not
// given, as far as that leaves any, so that flags mean the same with a file as without.
func (l *tableLookupCommand) preferDefaults(all []tables.Table) []tables.Table {
	prefer := func(given bool, isDefault func(tables.Table) bool) {
		if !given && slices.ContainsFunc(all, isDefault) {
			all = slices.DeleteFunc(all, func(t tables.Table) bool { return !isDefault(t) })
		}
	}
	prefer(l.noises != nil, func(t tables.Table) bool { return t.Noise == noise.Model{} })
	prefer(l.penalties != nil, func(t tables.Table) bool { return t.Penalty == penalty.Atan })
	prefer(l.betas != nil, func(t tables.Table) bool { return *t.Beta == 1 || t.Penalty == penalty.Abs })
	prefer(l.iterations != nil, func(t tables.Table) bool { return t.Iterations == ogs.DefaultIterations })
	return all
}

func (l *tableLookupCommand) answer(spec tables.Spec, found lamgen.Result, lambda float64) tableAnswer {
	if found.Source == lamgen.Cached {
		l.note("read from the cache in " + lamgen.DefaultCacheDir())
		found.Source = lamgen.Computed
	}
	warnings := []string{}
	if found.Warning != "" {
		l.warn(found.Warning)
		warnings = append(warnings, found.Warning)
	}
	return tableAnswer{
		lambda, found.Alpha, found.RelativeStdError, found.LambdaStdError * l.sigma, found.Lambda, l.sigma,
		newTableSpecJSON(spec), string(found.Source), warnings, spec,
	}
}

func (l *tableLookupCommand) print(answers []tableAnswer) error {
	switch first := answers[0]; {
	case render.Format(l.format) == render.JSON && len(answers) == 1:
		return render.WriteJSON(l.stdout, struct {
			Schema int `json:"schema"`
			tableAnswer
		}{tableSchema, first})
	case render.Format(l.format) == render.JSON:
		return render.WriteJSON(l.stdout, struct {
			Schema  int           `json:"schema"`
			Results []tableAnswer `json:"results"`
		}{tableSchema, answers})
	case render.Format(l.format) == render.Text && len(answers) == 1:
		_, err := fmt.Fprint(l.stdout, first.text(l.alphas != nil))
		return err
	}
	rows := render.Table{Header: append(tableSpecColumns(render.Format(l.format)), "λ", "α", "error of α")}
	if render.Format(l.format) == render.CSV {
		rows.Header = append(tableSpecColumns(render.Format(l.format)), "lambda", "alpha", "relative_std_error")
	}
	for _, a := range answers {
		rows.Add(tableSpecCells(a.spec, render.Number(a.Lambda, 4), render.Number(a.Alpha, 3), tableErrorCell(a.RelativeStdError))...)
	}
	return rows.Write(l.stdout, render.Format(l.format))
}

// text puts what was looked for first.
func (a tableAnswer) text(foundLambda bool) string {
	lambda, alpha := "λ = "+render.Digits(a.LambdaOverSigma, 4)+"σ", "α = "+render.Digits(a.Alpha, 3)
	if a.Sigma != 1 {
		lambda = fmt.Sprintf("λ = %s (%sσ)", render.Digits(a.Lambda, 4), render.Digits(a.LambdaOverSigma, 4))
	}
	doubt := "no sampling error"
	if a.RelativeStdError > 0 {
		doubt = fmt.Sprintf("standard error %s %% of α", render.Digits(100*a.RelativeStdError, 2))
	}
	first := fmt.Sprintf("%s leaves %s", lambda, alpha)
	if !foundLambda {
		first = fmt.Sprintf("%s is left by %s", alpha, lambda)
	}
	return fmt.Sprintf("%s (%s)\n%v; %s\n", first, doubt, a.spec, tableSourceText[a.Source])
}

var tableSourceText = map[string]string{
	string(lamgen.Embedded): "built in",
	string(lamgen.Computed): "computed",
	string(tableFromFile):   "from the file",
}

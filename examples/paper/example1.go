package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	example1Sigma = 2.0 / 3
	example1Draws = 200
)

func example1Signal() []float64 {
	x := make([]float64, 100)
	for i, group := range [][]float64{
		{2, 3, 4, 5, 4, 3, 2}, {3, -2, -4, 5, 2, 4, -3}, {3, 4, 2, 5, -4, -2, -3}, {3, -4, -2, 5, 4, 2, -3},
	} {
		centre := 20*(i+1) - 1
		copy(x[centre-len(group)/2:], group)
	}
	return x
}

// estimator is one column of the paper's table.
type estimator struct {
	name    string
	denoise func(y []float64, lambda float64) ([]float64, error)
	// lambdaFor returns the λ/σ that cuts pure noise to the fraction alpha.
	lambdaFor func(ctx context.Context, alpha float64) (float64, error)
	// printed is the paper's SNR at the best λ, at α = 1e-2 and at α = 1e-3.
	printed [3]float64
}

func (l lab) estimators() []estimator {
	density, tail := distuv.UnitNormal.Prob, distuv.UnitNormal.Survival
	return []estimator{
		threshold("Hard", penalty.Hard, func(t float64) float64 { return 2 * (tail(t) + t*density(t)) }, [3]float64{13.84, 6.74, 5.05}),
		threshold("Soft", penalty.Soft, func(t float64) float64 { return 2 * ((1+t*t)*tail(t) - t*density(t)) }, [3]float64{12.17, 3.86, 2.17}),
		l.groupShrinkage(penalty.Abs, [3]float64{12.30, 8.01, 6.23}),
		l.groupShrinkage(penalty.Log, [3]float64{14.52, 12.07, 9.69}),
		l.groupShrinkage(penalty.Atan, [3]float64{15.37, 13.92, 11.54}),
	}
}

// threshold takes a scalar rule, and the power that it leaves of unit noise at a threshold t.
func threshold(name string, rule func(y, t float64) float64, powerLeft func(t float64) float64, printed [3]float64) estimator {
	return estimator{
		name: name, printed: printed,
		denoise: func(y []float64, t float64) ([]float64, error) {
			x := make([]float64, len(y))
			for i := range y {
				x[i] = rule(y[i], t)
			}
			return x, nil
		},
		lambdaFor: func(_ context.Context, alpha float64) (float64, error) {
			const step, steps = 1e-5, 1_000_000
			return step * float64(sort.Search(steps, func(i int) bool { return powerLeft(step*float64(i)) <= alpha*alpha })), nil
		},
	}
}

func (l lab) groupShrinkage(p penalty.Penalty, printed [3]float64) estimator {
	k := ogs.Shape{5}
	var workspace ogs.Workspace
	return estimator{
		name: "OGS " + p.String(), printed: printed,
		denoise: func(y []float64, lambda float64) ([]float64, error) {
			return workspace.Denoise(nil, y, nil, ogs.Params{K: k, Lambda: lambda, Penalty: p})
		},
		lambdaFor: func(ctx context.Context, alpha float64) (float64, error) {
			return l.lambdaFor(ctx, alpha, p, k, noise.Gaussian)
		},
	}
}

// searchGrid runs from 0.15σ to 4σ in steps of 3 %.
func searchGrid() []float64 {
	var grid []float64
	for lambda := 0.15; lambda < 4; lambda *= 1.03 {
		grid = append(grid, lambda)
	}
	return grid
}

// trials returns the SNR of each draw of noise, at whichever of the values of
// λ/σ is best for that draw.
func (e estimator) trials(draws int, lambdas []float64) ([]float64, error) {
	clean := example1Signal()
	best := slices.Repeat([]float64{math.Inf(-1)}, draws)
	for draw := range best {
		y := noise.AddGaussian(nil, clean, example1Sigma, uint64(draw))
		for _, lambda := range lambdas {
			x, err := e.denoise(y, lambda*example1Sigma)
			if err != nil {
				return nil, err
			}
			best[draw] = max(best[draw], snr(clean, x))
		}
	}
	return best, nil
}

func (l lab) example1(ctx context.Context) error {
	rows := [][]string{{"Estimator", "Best λ", "Paper", "λ/σ at α = 1e-2", "SNR", "Paper", "λ/σ at α = 1e-3", "SNR", "Paper"}}
	for _, e := range l.estimators() {
		row := []string{e.name}
		for i, alpha := range []float64{0, 1e-2, 1e-3} {
			lambdas := searchGrid()
			if alpha > 0 {
				lambda, err := e.lambdaFor(ctx, alpha)
				if err != nil {
					return err
				}
				lambdas, row = []float64{lambda}, append(row, fmt.Sprintf("%.3f", lambda))
			}
			snrs, err := e.trials(example1Draws, lambdas)
			if err != nil {
				return err
			}
			mean, deviation := stat.MeanStdDev(snrs, nil)
			row = append(row, fmt.Sprintf("%.2f ± %.2f", mean, deviation), fmt.Sprintf("%.2f", e.printed[i]))
		}
		rows = append(rows, row)
	}
	fmt.Fprintf(l.out, "Output SNR in dB: the mean and standard deviation of %d draws of noise, and the paper's one draw.\n\n", example1Draws)
	l.table(rows)
	return nil
}

package main

import (
	"context"
	"fmt"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// sure sets the estimated error beside the true one, for the male speaker at 10 dB.
func (l lab) sure(ctx context.Context) error {
	c := corpora[0]
	sentences, err := l.load(ctx, c, 10)
	if err != nil {
		return err
	}
	tuneAt := func(s sentence, lambdas ...float64) (*tune.Result, error) {
		return tune.Tune(ctx, tune.Data{Real: s.noisy}, &tune.Settings{
			Sigma: s.sigma, Domain: tune.STFT, Frames: []int{c.frame}, K: []ogs.Shape{c.k}, Wiener: new(false), Baseline: tune.NoBaseline,
			Lambdas: lambdas, LambdasOverSigma: len(lambdas) > 0, Truth: &tune.Data{Real: s.clean},
		})
	}

	first := sentences[0]
	result, err := tuneAt(first, 0.2, 0.24, 0.28, 0.3, 0.32, 0.34, 0.36, 0.4, 0.45, 0.5)
	if err != nil {
		return err
	}
	rows := [][]string{{"λ/σ", "SURE", "95 % interval", "True MSE"}}
	for _, p := range result.Curve {
		scaled := func(mse float64) string { return fmt.Sprintf("%.4f", mse/(first.sigma*first.sigma)) }
		rows = append(rows, []string{
			fmt.Sprintf("%.2f", p.Lambda/first.sigma), scaled(p.MSE), scaled(p.MSEInterval[0]) + " to " + scaled(p.MSEInterval[1]), scaled(*p.TrueMSE),
		})
	}
	fmt.Fprint(l.out, "MSE over σ² for the male speaker's first sentence, at 10 dB, with atan and K = 8x2.\n\n")
	l.table(rows)

	var meanLambda float64
	var covered int
	for _, s := range sentences {
		r, err := tuneAt(s)
		if err != nil {
			return err
		}
		meanLambda += r.LambdaOverSigma / float64(len(sentences))
		if r.MSEInterval[0] <= *r.TrueMSE && *r.TrueMSE <= r.MSEInterval[1] {
			covered++
		}
	}
	fmt.Fprintf(l.out, "\nOver %d sentences SURE picks a mean λ of %.3fσ (the paper: about 0.33), and its interval holds the true MSE in %d.\n",
		len(sentences), meanLambda, covered)
	return nil
}

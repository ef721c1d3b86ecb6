// Paper reproduces the experiments of Chen and Selesnick, "Group-Sparse Signal
// Denoising: Non-Convex Regularization, Convex Optimization" (arXiv 1308.5038),
// and prints its results beside the paper's, in Markdown.
//
// Usage, from the top of the checkout:
//
//	go run ./examples/paper [-data DIR] [example1] [sure] [speech] [shapes]
//
// With no name it runs all four. The last three need speech recordings, and are
// skipped where those are absent: see docs/paper.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
	"gonum.org/v1/gonum/floats"
)

// lab is what the experiments share.
type lab struct {
	out     io.Writer
	dataDir string
	finder  lamgen.Finder
}

type experiment struct {
	name, title string
	run         func(lab, context.Context) error
}

var experiments = []experiment{
	{"example1", "Example 1", lab.example1},
	{"sure", "SURE against the true MSE", lab.sure},
	{"speech", "Speech", lab.speech},
	{"shapes", "The search over K", lab.shapes},
}

// defaultDataDir is where CONTRIBUTING.md puts the recordings, seen from the top of the checkout.
const defaultDataDir = "../shared/data"

func main() {
	dataDir := flag.String("data", defaultDataDir, "the `folder` that holds arctic/ and noizeus/")
	flag.Parse()
	l := lab{os.Stdout, *dataDir, lamgen.Finder{CacheDir: lamgen.DefaultCacheDir()}}
	if err := l.run(context.Background(), flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func (l lab) run(ctx context.Context, names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(experiments, func(e experiment) bool { return e.name == name }) {
			return fmt.Errorf("no experiment %q: use example1, sure, speech or shapes", name)
		}
	}
	for _, e := range experiments {
		if len(names) > 0 && !slices.Contains(names, e.name) {
			continue
		}
		fmt.Fprintf(l.out, "## %s\n\n", e.title)
		if err := e.run(l, ctx); errors.Is(err, fs.ErrNotExist) {
			fmt.Fprintf(l.out, "Skipped: %v. Name the recordings' folder with -data.\n", err)
		} else if err != nil {
			return err
		}
		fmt.Fprintln(l.out)
	}
	return nil
}

// lambdaFor returns the λ/σ that cuts pure noise to the fraction alpha.
func (l lab) lambdaFor(ctx context.Context, alpha float64, p penalty.Penalty, k ogs.Shape, kind noise.Kind) (float64, error) {
	result, err := l.finder.Lambda(ctx, tables.Spec{Penalty: p, K: k, Noise: noise.Model{Kind: kind}}, alpha)
	return result.Lambda, err
}

// snr is in dB.
func snr(clean, estimate []float64) float64 {
	return 20 * math.Log10(floats.Norm(clean, 2)/floats.Distance(clean, estimate, 2))
}

// table prints rows, the first of them the heading, as aligned Markdown.
func (l lab) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(cell)))
		}
	}
	var rule []string
	for _, width := range widths {
		rule = append(rule, strings.Repeat("-", width))
	}
	for _, row := range slices.Insert(rows, 1, rule) {
		for i, cell := range row {
			fmt.Fprintf(l.out, "| %-*s ", widths[i], cell)
		}
		fmt.Fprintln(l.out, "|")
	}
}

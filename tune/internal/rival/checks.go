package rival

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

func (e *entrant) warn(code diag.DiagnosticCode, format string, args ...any) {
	e.diagnostics = append(e.diagnostics, diag.Newf(code, format, args...))
}

// inspect looks for what would make the figure of a caller's denoiser mislead.
func (e *entrant) inspect(ctx context.Context, j *Job, b *risk.BlackBox) error {
	if e.walk != nil {
		return nil
	}
	if err := e.noticeChance(ctx, j, b); err != nil {
		return err
	}
	warned := len(e.diagnostics)
	if err := e.noticeMisfit(ctx, b); err != nil || len(e.diagnostics) > warned {
		return err
	}
	e.noticeEdges(b)
	return nil
}

func (e *entrant) noticeChance(ctx context.Context, j *Job, b *risk.BlackBox) error {
	const least = 1e-3 // times σ; threads that add in another order do less
	if !e.mayBeRandom {
		return nil
	}
	x, err := e.denoise(ctx, b.Tiles.Layout, b.Recorded[0], e.best)
	if err != nil {
		return ctx.Err() // its figure is whole without this run
	}
	if apart := floats.Distance(x, e.outputs[0], 2) / math.Sqrt(float64(b.Tiles.Samples())) / j.Data.Noise.Sigma; apart > least {
		e.warn(diag.CodeDenoiserRandom, "%s is random: two runs on the same data differ by %.2gσ. Its figure holds for a typical run, "+
			"and is less sure than it could be. Fix its seed, or turn off its dither.", e.Name, apart)
	}
	return nil
}

// noticeEdges warns if the risk is still falling where a range of numbers ends.
func (e *entrant) noticeEdges(b *risk.BlackBox) {
	stride := e.settings()
	for i, r := range e.Ranges {
		n := len(r.Values)
		stride /= n
		at := e.best / stride % n
		inward := map[int]int{0: stride, n - 1: -stride}[at]
		if n < 3 || inward == 0 || slices.ContainsFunc(r.Values, func(v Value) bool { return !v.IsNumber() }) {
			continue
		}
		value := e.values(e.best)[i]
		if next, ok := e.points[e.best+inward]; ok && value.Float() != 0 && !b.Tied(next, e.points[e.best]) {
			e.warn(diag.CodeRangeEdge, "The best value for %s, %s, is at the end of its range: one beyond may be better.", e.Name, value)
		}
	}
}

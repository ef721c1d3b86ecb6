package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/lean"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Output is denoised data, computed when they are read. It keeps the input.
type Output struct {
	// Recipe is the one in use, with its defaults, σ and λ filled in. Changing it has no effect.
	Recipe Recipe
	// Diagnostics say why the output may not be what the caller expects.
	Diagnostics []Diagnostic
	// Warnings are their texts.
	Warnings []string

	data     *model.Data
	terms    []weighted // empty if the output is the input
	kept     float64    // the share of the input that is mixed back in
	baseline func() (*trend.Trend, error)
	spare    chan *blockMemory
	// tileBudget is the number of values that the tiles of an array may hold at once.
	tileBudget int
	// whole is all the values of short data, if the check of the residual has computed them.
	whole []float64
	// joined, if not nil, reads the output of a channel that was denoised together with others.
	joined func(ctx context.Context, dst []float64, offset int) error
}

type weighted struct {
	Term
	domain.Transform
}

// blockMemory is what one worker needs for one block.
type blockMemory struct {
	domain.Workspace
	analysis domain.Analysis
	values   []float64
}

func newOutput(nd *model.Data, r Recipe, diagnostics ...Diagnostic) (*Output, error) {
	r.Schema = r.OldestSchema()
	o := &Output{Recipe: r.clone(), Diagnostics: diagnostics, data: nd, kept: domain.KeptShare(r.MaxReduction)}
	if len(diagnostics) > 0 {
		o.Warnings = diag.Texts(diagnostics)
	}
	o.spare = make(chan *blockMemory, parallel.Workers(nd.Workers))
	o.tileBudget = max(leastTileBudget, nd.Samples()*nd.Parts)
	o.baseline = sync.OnceValues(func() (*trend.Trend, error) { return nd.FitBaseline(r.Baseline) })
	if !slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Lambda > 0 || t.Wiener && r.Sigma > 0 }) {
		return o, nil
	}
	for _, term := range r.terms() {
		term.Filter = domain.CloneFilter(term.Filter)
		t, err := domain.NewTransform(term.Filter, nd.Layout)
		if err != nil {
			return nil, err
		}
		if nd.Noise.IsRagged() {
			t = lean.Around(t)
		}
		o.terms = append(o.terms, weighted{term, t})
	}
	return o, nil
}

// Data returns the whole output, in Real or Complex.
func (o *Output) Data(ctx context.Context) (_ Data, err error) {
	defer heap.Catch(&err)
	nd := o.data
	values := heap.Make[float64](nd.Samples() * nd.Parts)
	if o.joined != nil {
		return o.wrap(values), o.joined(ctx, values, 0)
	} else if o.whole != nil {
		copy(values, o.whole)
		return o.wrap(values), ctx.Err()
	}
	if nd.IsSeries() || o.terms == nil {
		err = o.readBlocks(ctx, values, 0)
	} else {
		err = o.fill(ctx, values, 0, &blockMemory{Workspace: domain.Workspace{Solver: ogs.Workspace{Workers: parallel.Workers(nd.Workers), Cancel: ctx.Done()}}})
	}
	if err == nil {
		err = o.changeBack(values, 0)
	}
	if err == nil {
		err = nd.ReopenGaps(values, 0)
	}
	if err != nil {
		return Data{}, err
	}
	return o.wrap(values), nil
}

func (o *Output) wrap(values []float64) Data {
	data := o.data.Data(values)
	data.Shape = slices.Clone(data.Shape)
	return data
}

// Read fills dst with the output from offset on, for real data of rank 1. The
// samples are exactly those of [Output.Data]. Each call also works through a
// margin around dst, so it is efficient from about a million samples.
func (o *Output) Read(ctx context.Context, dst []float64, offset int) error {
	if !o.data.IsSeries() {
		return errors.New("only real data of rank 1 can be read in parts")
	}
	if offset < 0 || offset > o.data.Samples()-len(dst) {
		return fmt.Errorf("%d samples from %d lie outside the data's %d", len(dst), offset, o.data.Samples())
	}
	if o.joined != nil {
		return o.joined(ctx, dst, offset)
	} else if o.whole != nil {
		copy(dst, o.whole[offset:])
		return ctx.Err()
	}
	if err := o.readSeries(ctx, dst, offset); err != nil {
		return err
	}
	return o.data.ReopenGaps(dst, offset)
}

func (o *Output) readBlocks(ctx context.Context, dst []float64, offset int) error {
	if o.terms == nil {
		return o.data.Read(dst, offset)
	}
	reach := 0
	for _, term := range o.terms {
		reach = max(reach, term.Margins().Halo)
	}
	size := max(samples.BlockSize, min(16*reach, 1<<19), 2*reach)
	workers := min(cap(o.spare), max(2, samples.BlockBudget/(size+2*reach)))
	count := (len(dst) + size - 1) / size
	if count > 1 {
		count = (count + workers - 1) / workers * workers
	}
	return parallel.For(ctx, workers, count, func(ctx context.Context, _, i int) error {
		m := &blockMemory{}
		select {
		case m = <-o.spare:
		default:
		}
		m.Solver.Cancel = ctx.Done()
		lo, hi := i*len(dst)/count, (i+1)*len(dst)/count
		err := o.fill(ctx, dst[lo:hi], offset+lo, m)
		select {
		case o.spare <- m:
		default:
		}
		return err
	})
}

// fill denoises the values from offset on: a block of a series, or all of an array.
func (o *Output) fill(ctx context.Context, dst []float64, offset int, m *blockMemory) error {
	baseline, err := o.baseline()
	if err != nil {
		return err
	}
	removed := domain.Bypass{Baseline: baseline, Offset: offset, Kept: o.keptByBlock()}
	for i, term := range o.terms {
		if o.data.IsSeries() || term.Margins().Plain { // the solver cuts samples into tiles itself
			err = o.addTerm(dst, &removed, term, i == 0, m)
		} else {
			err = o.addTiles(ctx, dst, &removed, term, i == 0)
		}
		if err != nil {
			return cmp.Or(ctx.Err(), err)
		}
	}
	if o.data.Source == nil {
		removed.Restore(dst, o.data.Values[offset:][:len(dst)])
		return nil
	}
	if removed.NeedsInput() {
		m.values = numeric.Reuse(m.values, len(dst))
		err = o.data.Read(m.values, offset)
	}
	removed.Restore(dst, m.values)
	return err
}

// addTerm runs one filter on enough input around dst that the cut has no effect.
// The first replaces what dst holds. It sets the bypass's mask.
func (o *Output) addTerm(dst []float64, removed *domain.Bypass, term weighted, first bool, m *blockMemory) error {
	nd, margins := o.data, term.Margins()
	total, offset, end := nd.Samples()*nd.Parts, removed.Offset, removed.Offset+len(dst)
	// The filter sees lo to hi, and its continuation is predicted from start to stop.
	lo, hi := max(0, offset-margins.Halo)/margins.Align*margins.Align, min(total, end+margins.Halo)
	start, stop := max(0, lo-predict.Reach), min(total, hi+predict.Reach)
	values := dst
	if !first || stop-start > len(dst) {
		m.values = numeric.Reuse(m.values, stop-start)
		values = m.values
	}
	around, err := nd.ReadResidual(values, start, removed.Baseline)
	if err != nil {
		return err
	}
	if around.Mask != nil {
		removed.Mask = around.Mask[offset-start : end-start]
	}
	unit := 1.0
	if !margins.Plain {
		unit = o.unitOf(term)
		floats.Scale(1/unit, values)
	}
	x := domain.Excerpt{Values: values[lo-start : hi-start], Shape: nd.Shape, Parts: nd.Parts}
	if nd.IsSeries() {
		x.Shape = ogs.Shape{hi - lo}
	}
	x.Noise = nd.Noise.Within(x.Shape, func(i int) int { return lo + i })
	x.Continuation = sync.OnceValue(func() []predict.Guess {
		guesses := predict.Missing(values, around.Mask, offset-margins.Halo-start, end+margins.Halo-start)
		for i := range guesses {
			guesses[i].Start -= lo - start
		}
		return guesses
	})
	m.analysis = term.Analyze(x, m.analysis, &m.Workspace)
	if err := m.analysis.Shrink(x.Values, term.Lambda/unit, nd.Noise.Sigma/unit, &m.Workspace); err != nil {
		return err
	}
	if part := x.Values[offset-lo : end-lo]; first {
		floats.ScaleTo(dst, term.Weight*unit, part)
	} else {
		floats.AddScaled(dst, term.Weight*unit, part)
	}
	return nil
}

// unitOf returns a power of two, which changes no digit, that keeps a transform's squares in range.
func (o *Output) unitOf(term weighted) float64 {
	_, exponent := math.Frexp(max(term.Lambda, o.data.Noise.Sigma))
	return math.Ldexp(1, max(-1000, min(exponent, 1000)))
}

// RepairedInput returns what the filter is given: the input after any repairs, with stand-ins
// for missing samples. Its values must not be changed.
func (o *Output) RepairedInput() Data { return o.data.AsData() }

// NoiseLevelAt returns the level of the noise in a sample, counted in row-major order. It differs
// from place to place only under the model [Varying], and is 0 if the noise was not needed.
func (o *Output) NoiseLevelAt(sample int) float64 {
	return o.data.Noise.Sigma * math.Sqrt(o.data.Noise.VarianceAt(max(0, min(sample, o.data.Samples()-1))))
}

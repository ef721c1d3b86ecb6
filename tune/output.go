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
)

// Output is denoised data, computed when they are read. It keeps the input.
type Output struct {
	// Recipe is the one in use, with its defaults, σ and λ filled in. Changing it has no effect.
	Recipe Recipe
	// Diagnostics say why the output may not be what the caller expects.
	Diagnostics []Diagnostic
	// Warnings are their texts.
	Warnings []string

	data     *noisyData
	terms    []weighted // empty if the output is the input
	kept     float64    // the share of the input that is mixed back in
	baseline func() (*trend.Trend, error)
	spare    chan *blockMemory
	// tileBudget is the number of values that the tiles of an array may hold at once.
	tileBudget int
	// whole is all the values of short data, if the check of the residual has computed them.
	whole []float64
}

type weighted struct {
	Term
	transform
}

// blockMemory is what one worker needs for one block.
type blockMemory struct {
	workspace
	analysis analysis
	values   []float64
}

func newOutput(nd *noisyData, r Recipe, diagnostics ...Diagnostic) (*Output, error) {
	r.Schema = r.OldestSchema()
	o := &Output{Recipe: r.clone(), Diagnostics: diagnostics, data: nd, kept: keptShare(r.MaxReduction)}
	if len(diagnostics) > 0 {
		o.Warnings = sentences(diagnostics)
	}
	o.spare = make(chan *blockMemory, parallel.Workers(nd.workers))
	o.tileBudget = max(leastTileBudget, nd.samples()*nd.parts)
	o.baseline = sync.OnceValues(func() (*trend.Trend, error) { return nd.fitBaseline(r.Baseline) })
	if !slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Lambda > 0 || t.Wiener && r.Sigma > 0 }) {
		return o, nil
	}
	for _, term := range r.terms() {
		term.Filter = term.clone()
		t, err := term.domain().transform(term.Filter, nd.layout)
		if err != nil {
			return nil, err
		}
		o.terms = append(o.terms, weighted{term, t})
	}
	return o, nil
}

// Data returns the whole output, in Real or Complex.
func (o *Output) Data(ctx context.Context) (_ Data, err error) {
	defer heap.Catch(&err)
	nd := o.data
	values := heap.Make[float64](nd.samples() * nd.parts)
	if o.whole != nil {
		copy(values, o.whole)
		return o.wrap(values), ctx.Err()
	}
	if nd.isSeries() || o.terms == nil {
		err = o.readBlocks(ctx, values, 0)
	} else {
		err = o.fill(ctx, values, 0, &blockMemory{workspace: workspace{solver: ogs.Workspace{Workers: parallel.Workers(nd.workers), Cancel: ctx.Done()}}})
	}
	if err == nil {
		err = o.restoreCounts(values, 0)
	}
	if err == nil {
		err = nd.reopenGaps(values, 0)
	}
	if err != nil {
		return Data{}, err
	}
	return o.wrap(values), nil
}

func (o *Output) wrap(values []float64) Data {
	data := o.data.data(values)
	data.Shape = slices.Clone(data.Shape)
	return data
}

// Read fills dst with the output from offset on, for real data of rank 1. The
// samples are exactly those of [Output.Data]. Each call also works through a
// margin around dst, so it is efficient from about a million samples.
func (o *Output) Read(ctx context.Context, dst []float64, offset int) error {
	if !o.data.isSeries() {
		return errors.New("only real data of rank 1 can be read in parts")
	}
	if offset < 0 || offset > o.data.samples()-len(dst) {
		return fmt.Errorf("%d samples from %d lie outside the data's %d", len(dst), offset, o.data.samples())
	}
	if o.whole != nil {
		copy(dst, o.whole[offset:])
		return ctx.Err()
	}
	if err := o.readSeries(ctx, dst, offset); err != nil {
		return err
	}
	return o.data.reopenGaps(dst, offset)
}

const (
	blockSize = 1 << 17
	// blockBudget bounds the samples that all the workers' blocks hold at once.
	blockBudget = 1 << 21
)

func (o *Output) readBlocks(ctx context.Context, dst []float64, offset int) error {
	if o.terms == nil {
		return o.data.read(dst, offset)
	}
	reach := 0
	for _, term := range o.terms {
		reach = max(reach, term.margins().halo)
	}
	size := max(blockSize, min(16*reach, 1<<19), 2*reach)
	workers := min(cap(o.spare), max(2, blockBudget/(size+2*reach)))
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
		m.solver.Cancel = ctx.Done()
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
	removed := bypass{baseline: baseline, offset: offset, kept: o.keptByBlock()}
	for i, term := range o.terms {
		if o.data.isSeries() || term.margins().plain { // the solver cuts samples into tiles itself
			err = o.addTerm(dst, &removed, term, i == 0, m)
		} else {
			err = o.addTiles(ctx, dst, &removed, term, i == 0)
		}
		if err != nil {
			return cmp.Or(ctx.Err(), err)
		}
	}
	if o.data.source == nil {
		removed.restore(dst, o.data.values[offset:][:len(dst)])
		return nil
	}
	if removed.needsInput() {
		m.values = numeric.Reuse(m.values, len(dst))
		err = o.data.read(m.values, offset)
	}
	removed.restore(dst, m.values)
	return err
}

// addTerm runs one filter on enough input around dst that the cut has no effect.
// The first replaces what dst holds. It sets the bypass's mask.
func (o *Output) addTerm(dst []float64, removed *bypass, term weighted, first bool, m *blockMemory) error {
	nd, margins := o.data, term.margins()
	total, offset, end := nd.samples()*nd.parts, removed.offset, removed.offset+len(dst)
	// The filter sees lo to hi, and its continuation is predicted from start to stop.
	lo, hi := max(0, offset-margins.halo)/margins.align*margins.align, min(total, end+margins.halo)
	start, stop := max(0, lo-predict.Reach), min(total, hi+predict.Reach)
	values := dst
	if !first || stop-start > len(dst) {
		m.values = numeric.Reuse(m.values, stop-start)
		values = m.values
	}
	around, err := nd.readResidual(values, start, removed.baseline)
	if err != nil {
		return err
	}
	if around.mask != nil {
		removed.mask = around.mask[offset-start : end-start]
	}
	unit := 1.0
	if !margins.plain {
		unit = o.unitOf(term)
		floats.Scale(1/unit, values)
	}
	x := excerpt{values: values[lo-start : hi-start], shape: nd.shape, parts: nd.parts, noise: nd.noise.seenFrom(func(i int) int { return lo + i })}
	if nd.isSeries() {
		x.shape = ogs.Shape{hi - lo}
	}
	x.continuation = sync.OnceValue(func() []predict.Guess {
		guesses := predict.Missing(values, around.mask, offset-margins.halo-start, end+margins.halo-start)
		for i := range guesses {
			guesses[i].Start -= lo - start
		}
		return guesses
	})
	m.analysis = term.analyze(x, m.analysis, &m.workspace)
	if err := m.analysis.shrink(x.values, term.Lambda/unit, nd.noise.Sigma/unit, &m.workspace); err != nil {
		return err
	}
	if part := x.values[offset-lo : end-lo]; first {
		floats.ScaleTo(dst, term.Weight*unit, part)
	} else {
		floats.AddScaled(dst, term.Weight*unit, part)
	}
	return nil
}

// unitOf returns a power of two, which changes no digit, that keeps a transform's squares in range.
func (o *Output) unitOf(term weighted) float64 {
	_, exponent := math.Frexp(max(term.Lambda, o.data.noise.Sigma))
	return math.Ldexp(1, max(-1000, min(exponent, 1000)))
}

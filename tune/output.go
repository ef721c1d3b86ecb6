package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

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

	scene    *scene
	terms    []weighted // empty if the output is the input
	kept     float64    // the share of the input that is mixed back in
	baseline func() (*trend.Trend, error)
	spare    chan *blockMemory
}

type weighted struct {
	*shrinker
	weight float64
}

// blockMemory is what one worker needs for one block.
type blockMemory struct {
	scratch
	analysis
	input, output []float64
}

func newOutput(sc *scene, r Recipe, diagnostics ...Diagnostic) (*Output, error) {
	r.Schema = r.OldestSchema()
	o := &Output{Recipe: r.clone(), Diagnostics: diagnostics, scene: sc, kept: keptShare(r.MaxReduction)}
	if len(diagnostics) > 0 {
		o.Warnings = sentences(diagnostics)
	}
	o.spare = make(chan *blockMemory, parallel.Workers(sc.workers))
	o.baseline = sync.OnceValues(func() (*trend.Trend, error) { return sc.fitBaseline(r.Baseline) })
	if !slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Lambda > 0 || t.Wiener && r.Sigma > 0 }) {
		return o, nil
	}
	for _, term := range r.terms() {
		s, err := newShrinker(term.clone(), sc.parts)
		if err != nil {
			return nil, err
		}
		o.terms = append(o.terms, weighted{s, term.Weight})
	}
	return o, nil
}

// Data returns the whole output, in Real or Complex.
func (o *Output) Data(ctx context.Context) (Data, error) {
	sc := o.scene
	values := make([]float64, sc.samples()*sc.parts)
	var err error
	if sc.hasSTFT() || o.terms == nil {
		err = o.readBlocks(ctx, values, 0)
	} else {
		err = o.fillArray(ctx, values)
	}
	if err != nil {
		return Data{}, err
	}
	data := sc.data(values)
	data.Shape = slices.Clone(data.Shape)
	return data, nil
}

// Read fills dst with the output from offset on, for real data of rank 1. The
// samples are exactly those of [Output.Data]. Each call also works through a
// margin around dst, so it is efficient from about a million samples.
func (o *Output) Read(ctx context.Context, dst []float64, offset int) error {
	if !o.scene.hasSTFT() {
		return errors.New("only real data of rank 1 can be read in parts")
	}
	if offset < 0 || offset > o.scene.samples()-len(dst) {
		return fmt.Errorf("%d samples from %d lie outside the data's %d", len(dst), offset, o.scene.samples())
	}
	return o.readBlocks(ctx, dst, offset)
}

// fillArray denoises an array in one piece, which the solver shares among the workers.
func (o *Output) fillArray(ctx context.Context, dst []float64) error {
	sc := o.scene
	baseline, err := o.baseline()
	if err != nil {
		return err
	}
	m := &blockMemory{}
	m.solver.Workers, m.solver.Cancel = parallel.Workers(sc.workers), ctx.Done()
	var mask []bool
	for i, term := range o.terms {
		into := dst
		if i > 0 {
			m.output = numeric.Reuse(m.output, len(dst))
			into = m.output
		}
		if mask, err = sc.readResidual(into, 0, baseline); err != nil {
			return err
		}
		term.analyze(&m.analysis, into, nil, sc.shape, nil, false, &m.scratch)
		if err := term.run(into, &m.analysis, term.Lambda, 0, &m.scratch); err != nil {
			return parallel.Reason(ctx, err)
		}
		if i > 0 {
			floats.AddScaled(dst, term.weight, into)
		} else if term.weight != 1 {
			floats.Scale(term.weight, dst)
		}
	}
	baseline.Add(dst, 0, 1)
	return o.restoreInput(dst, 0, mask, m)
}

const (
	blockSize = 1 << 17
	// blockBudget bounds the samples that all the workers' blocks hold at once.
	blockBudget = 1 << 21
)

func (o *Output) readBlocks(ctx context.Context, dst []float64, offset int) error {
	if o.terms == nil {
		return o.scene.read(dst, offset)
	}
	baseline, err := o.baseline()
	if err != nil {
		return err
	}
	reach := 0
	for _, term := range o.terms {
		reach = max(reach, term.reach())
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
		err := o.fillBlock(dst[lo:hi], offset+lo, baseline, m)
		select {
		case o.spare <- m:
		default:
		}
		return err
	})
}

// fillBlock denoises one block, from enough input around it that the cut has no effect.
func (o *Output) fillBlock(dst []float64, offset int, baseline *trend.Trend, m *blockMemory) error {
	sc := o.scene
	var silent []bool
	for i, term := range o.terms {
		lo := max(0, offset-term.reach()) / term.alignment() * term.alignment()
		n := min(sc.samples(), offset+len(dst)+term.reach()) - lo
		first, last := max(0, lo-predict.Reach), min(sc.samples(), lo+n+predict.Reach)
		m.input, m.output = numeric.Reuse(m.input, last-first), numeric.Reuse(m.output, n)
		mask, err := sc.readResidual(m.input, first, baseline)
		if err != nil {
			return err
		}
		if mask != nil {
			silent = mask[offset-first:][:len(dst)]
		}
		// A power of two changes no digit, and keeps the STFT's squares in range.
		unit := 1.0
		var guesses []predict.Guess
		if term.Domain == STFT {
			_, exponent := math.Frexp(max(term.Lambda, sc.noise.Sigma))
			unit = math.Ldexp(1, max(-1000, min(exponent, 1000)))
			floats.Scale(1/unit, m.input)
			guesses = predict.Missing(m.input, mask, offset-term.reach()-first, offset+len(dst)+term.reach()-first)
			for i := range guesses {
				guesses[i].Start -= lo - first
			}
		}
		noise := sc.noise.seenFrom(func(i int) int { return lo + i })
		term.analyze(&m.analysis, m.input[lo-first:][:n], guesses, ogs.Shape{n}, noise, sc.noise.varies(), &m.scratch)
		if err := term.run(m.output, &m.analysis, term.Lambda/unit, sc.noise.Sigma/unit, &m.scratch); err != nil {
			return err
		}
		part := m.output[offset-lo:][:len(dst)]
		if i == 0 {
			floats.ScaleTo(dst, term.weight*unit, part)
		} else {
			floats.AddScaled(dst, term.weight*unit, part)
		}
	}
	baseline.Add(dst, offset, 1)
	return o.restoreInput(dst, offset, silent, m)
}

// restoreInput is mixBack for the output from offset on.
func (o *Output) restoreInput(dst []float64, offset int, mask []bool, m *blockMemory) error {
	if o.kept == 0 && mask == nil {
		return nil
	}
	m.output = numeric.Reuse(m.output, len(dst))
	if err := o.scene.read(m.output, offset); err != nil {
		return err
	}
	mixBack(dst, m.output, o.kept, mask)
	return nil
}

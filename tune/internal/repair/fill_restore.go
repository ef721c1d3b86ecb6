package repair

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A restorer solves for the samples that are missing or clipped, in the STFT.
type restorer struct {
	// side is the length of the frames along each axis.
	side int
	// sigma is the noise level, at which λ stops falling.
	sigma float64
	// rails are the values at and beyond which a sample is clipped; zeros if none is.
	rails   [2]float64
	workers int
}

func (r restorer) declips() bool { return r.rails != [2]float64{} }

func (r restorer) isClipped(v float64) bool {
	return r.declips() && (v <= r.rails[0] || v >= r.rails[1])
}

// schedule returns the solver's settings, with λ over TypicalLambda, for data that span ±1.
// The noisier they are, the less the rounds are held to the observed samples.
func (r restorer) schedule(sigma, rms float64) inverse.Settings {
	const first, finest = 0.5, 0.002
	s := inverse.Settings{Rho: max(0.05, min(sigma/rms, 1)), Rounds: 30, FirstLambda: first, Lambda: max(sigma, finest)}
	if r.declips() {
		s.Rho, s.Rounds, s.Momentum, s.Lambda = 0.01, 60, 0.85, max(sigma/3, finest)
	}
	s.Lambda, s.FirstLambda = s.Lambda*s.Rho, s.FirstLambda*s.Rho
	return s
}

// filters returns those whose mean is the proximal step. In a series, several lengths
// of frame do better than as many alignments of one.
func (r restorer) filters(l samples.Layout) (filters []domain.Filter, err error) {
	f := domain.Proximal(domain.STFT)
	f.Beta, f.Iterations = new(0.5), 4
	// One for each frame, from half the side up. A gap spreads over all
	// frequencies, and would hide in groups that span a wide band.
	groups := []ogs.Shape{{1, 4}, {1, 2}, {3, 1}, {6, 1}}
	if r.declips() {
		f.Beta, groups = new(1.0), []ogs.Shape{{6, 1}, {6, 1}, {6, 1}}
	}
	if l.Rank() > 1 {
		f.FrameShape = domain.FramesNear(l, r.side)
		filters, groups = []domain.Filter{f}, nil
	}
	for i, k := range groups {
		f.K, f.Frame = k, stft.SmoothLength(r.side<<i/2)
		filters = append(filters, f)
	}
	for i := 0; i < len(filters) && err == nil; i++ {
		filters[i], err = domain.Resolve(l, filters[i])
	}
	return filters, err
}

// reach is how far from a sample of a series the others count.
func (r restorer) reach() int { return 4 * r.side }

// restore replaces in y, which has this layout, the values that are NaN or clipped.
func (r restorer) restore(ctx context.Context, y []float64, l samples.Layout) (inverse.Status, error) {
	missing := mend.Missing(y, l.Parts)
	if missing != nil && !slices.Contains(missing, false) {
		return inverse.Status{}, nil
	}
	mend.Bridge(y, missing, l.Shape, l.Parts)
	return r.refine(ctx, y, missing, l)
}

// refine is restore for values whose missing ones hold a first guess.
func (r restorer) refine(ctx context.Context, y []float64, missing []bool, l samples.Layout) (inverse.Status, error) {
	// What cannot be restored fades to the baseline.
	baseline, err := trend.Fit(trend.Slice(y, nil), l.Shape, l.Parts, 8*r.side, trend.Mean)
	if err != nil {
		return inverse.Status{}, err
	}
	// The ends of a series go on, unknown.
	lead, padded := 0, l
	if l.Rank() == 1 {
		lead, padded = r.side*l.Parts, l.Reshaped(ogs.Shape{l.Samples() + 2*r.side})
	}
	z := heap.Make[float64](len(y) + 2*lead)
	inside := z[lead:][:len(y)]
	copy(inside, y)
	baseline.Add(inside, 0, -1)
	unit := floats.Max(inside)/2 - floats.Min(inside)/2
	if !(unit > 0x1p-1000) {
		return inverse.Status{}, nil
	}
	floats.Scale(1/unit, z)
	lo, hi := heap.Make[float64](len(z)), heap.Make[float64](len(z))
	floats.AddConst(math.Inf(-1), lo)
	floats.AddConst(math.Inf(1), hi)
	for i, v := range y {
		if missing != nil && missing[i] {
			continue
		}
		if !r.declips() || v > r.rails[0] {
			lo[lead+i] = inside[i]
		}
		if !r.declips() || v < r.rails[1] {
			hi[lead+i] = inside[i]
		}
	}
	shrink, err := r.proximalStep(ctx, padded)
	if err != nil {
		return inverse.Status{}, err
	}
	start := heap.Clone(inside)
	status, err := inverse.Solve(ctx, z, inverse.Bounds(lo, hi), shrink, r.schedule(r.sigma/unit, samples.Deviation(start)))
	for i, v := range inside {
		y[i] += unit * (max(lo[lead+i], min(v, hi[lead+i])) - start[i])
	}
	return status, err
}

func (r restorer) proximalStep(ctx context.Context, l samples.Layout) (inverse.Shrink, error) {
	filters, err := r.filters(l)
	w := &domain.Workspace{Solver: ogs.Workspace{Workers: r.workers, Cancel: ctx.Done()}}
	steps := make([]inverse.Shrink, len(filters))
	for i := 0; i < len(filters) && err == nil; i++ {
		steps[i], err = domain.ProximalStep(filters[i], l, 0, w)
	}
	sum, part := heap.Make[float64](l.Samples()*l.Parts), heap.Make[float64](l.Samples()*l.Parts)
	return func(x []float64, lambda float64) error {
		clear(sum)
		for i, step := range steps {
			copy(part, x)
			if err := step(part, lambda*domain.TypicalLambda(filters[i])); err != nil {
				return err
			}
			floats.Add(sum, part)
		}
		floats.ScaleTo(x, 1/float64(len(steps)), sum)
		return nil
	}, err
}

// restoreAll returns the input with the values that are damaged replaced by mendPart,
// which is given only the parts that hold some.
func (r restorer) restoreAll(ctx context.Context, in *samples.Input, job *Job, kind RepairKind, damaged func(float64) bool,
	mendPart func(context.Context, restorer, []float64, samples.Layout) (inverse.Status, error)) (*samples.Input, Repair, error) {
	margin := r.reach()
	block := max(1<<15, 8*margin)
	records, changes := make([]Repair, in.BlockCount(block)), make([]float64, in.BlockCount(block))
	if r.workers = 1; !in.IsSeries() {
		r.workers = parallel.Workers(job.Workers)
	}
	out, err := in.Rewritten(ctx, job.Workers, block, margin, func(ctx context.Context, w samples.Window) error {
		marks := heap.Make[bool](len(w.Values) / in.Parts)
		for i := w.Lo; i < w.Hi; i++ {
			marks[i/in.Parts] = marks[i/in.Parts] || damaged(w.Values[i])
		}
		from, to := len(marks), 0
		for lo, hi := range mend.Runs(marks) {
			records[w.Index].add(w.Start+lo, w.Start+hi)
			from, to = min(from, lo), hi
		}
		if to == 0 {
			return nil
		} else if w.Lo > 0 && from == w.Lo && damaged(w.Values[from-1]) {
			records[w.Index].Stretches-- // the last block has counted it
		}
		values, l := w.Values, in.Layout
		if in.IsSeries() {
			values = values[max(0, from-margin):min(len(values), to+margin)]
			l = l.Reshaped(ogs.Shape{len(values)})
		}
		restored := heap.Clone(values)
		status, err := mendPart(ctx, r, restored, l)
		changes[w.Index] = status.Change
		for i, v := range values {
			if damaged(v) {
				values[i] = restored[i]
			}
		}
		return err
	})
	record := Repair{Kind: kind}
	for _, later := range records {
		record.merge(later)
	}
	job.diagnostics = append(job.diagnostics, diag.NotConverged("Restoring samples", slices.Max(changes), r.schedule(0, 1).Rounds)...)
	return out, record, err
}

package repair

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// fillGaps is the stage of [Repairs.Fill].
func fillGaps(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error) {
	if !job.Fill || in.Missing == in.Samples() {
		return in, nil
	} else if in.Missing == 0 {
		job.done = append(job.done, Repair{Kind: RepairFill, Text: "no gap to fill"})
		return in, nil
	}
	h, err := newRehearsal(ctx, in, job, math.IsNaN)
	if err != nil {
		return nil, err
	}
	plan, err := h.choose(ctx, job.Workers)
	if err != nil {
		return nil, err
	}
	out, record, err := plan.restoreAll(ctx, in, job, RepairFill, math.IsNaN, func(ctx context.Context, r restorer, y []float64, l samples.Layout) (status inverse.Status, err error) {
		missing := mend.Missing(y, l.Parts)
		if !slices.Contains(missing, false) {
			return status, nil // bridgeLongGaps draws a line there
		}
		if mend.Bridge(y, missing, l.Shape, l.Parts); plan.bridged == 1 {
			return status, nil
		}
		guess := heap.Clone(y)
		status, err = r.refine(ctx, y, missing, l)
		floats.AddScaled(y, plan.bridged, floats.SubTo(guess, guess, y))
		return status, err
	})
	if err != nil {
		return nil, err
	}
	record.Text = fmt.Sprintf("%s filled", diag.CountOf(record.Samples, "missing sample"))
	if in.Rank() == 1 {
		record.Text += ", in " + diag.CountOf(record.Stretches, "gap")
	}
	job.done = append(job.done, record)
	trial := ""
	if plan.snr != nil {
		trial = fmt.Sprintf(" In a trial, observed samples that were hidden likewise came back at %.0f dB.", max(0, *plan.snr))
	}
	job.diagnostics = append(job.diagnostics, diag.Newf(diag.CodeRestored, "Filled samples are guesses, and the estimated error leaves theirs out.%s", trial))
	return bridgeLongGaps(ctx, in, out, job, plan.longestGap(in.Layout))
}

// longestGap is the most missing samples in a row that frames can span.
func (r restorer) longestGap(l samples.Layout) int {
	if l.Rank() == 1 {
		return min(r.side, l.DefaultFrame())
	}
	return min(r.side, domain.UsualFrameSide*2) / 2
}

// bridgeLongGaps warns of the gaps of in that are longer than limit along every axis. In a
// series it draws a line across those that were too long for a block to see their ends.
func bridgeLongGaps(ctx context.Context, in, filled *samples.Input, job *Job, limit int) (*samples.Input, error) {
	var long [][2]int
	var err error
	if in.Rank() > 1 {
		long = wideHoles(mend.Missing(in.Values, in.Parts), in.Layout, limit)
	} else if long, err = longRuns(in, limit); err != nil {
		return nil, err
	}
	if len(long) == 0 {
		return filled, nil
	}
	count := 0
	for _, gap := range long {
		count += gap[1] - gap[0]
	}
	job.diagnostics = append(job.diagnostics, diag.Newf(diag.CodeGapTooLong, "Some gaps are too long to restore, at over %d samples across: %s, from index %d on, hold little more than a baseline.",
		limit, diag.CountOf(count, "sample"), long[0][0]))
	if !in.IsSeries() {
		return filled, nil
	}
	levels := make([][2]float64, len(long))
	for i, gap := range long {
		if levels[i], err = levelsBeside(filled, gap, limit); err != nil {
			return nil, err
		}
	}
	return filled.Rewritten(ctx, job.Workers, samples.BlockSize, 0, func(_ context.Context, w samples.Window) error {
		for i, gap := range long {
			for at := max(gap[0], w.Start); at < min(gap[1], w.Start+len(w.Values)); at++ {
				along := float64(at-gap[0]+1) / float64(gap[1]-gap[0]+1)
				line := (1-along)*levels[i][0] + along*levels[i][1]
				// What the frames carry in from either end fades into the line.
				v, kept := &w.Values[at-w.Start], 1-float64(min(at-gap[0], gap[1]-1-at))/float64(limit)
				if kept > 0 {
					line += kept * (*v - line)
				}
				*v = line
			}
		}
		return nil
	})
}

// levelsBeside returns the mean of up to n samples on each side of a gap. At an end of the data, both are the other side's.
func levelsBeside(in *samples.Input, gap [2]int, n int) (levels [2]float64, err error) {
	for side, span := range [][2]int{{max(0, gap[0]-n), gap[0]}, {gap[1], min(in.Samples(), gap[1]+n)}} {
		values := make([]float64, span[1]-span[0])
		if err := in.Read(values, span[0]); err != nil {
			return levels, err
		}
		values = slices.DeleteFunc(values, math.IsNaN)
		levels[side] = floats.Sum(values) / float64(len(values))
	}
	for side, level := range levels {
		if math.IsNaN(level) {
			levels[side] = levels[1-side]
		}
	}
	return levels, nil
}

// longRuns returns the gaps of over limit samples in data of rank 1.
func longRuns(in *samples.Input, limit int) (long [][2]int, err error) {
	var run [2]int
	end := func() {
		if run[1]-run[0] > limit {
			long = append(long, run)
		}
	}
	buffer := make([]float64, samples.BlockSize)
	for offset, total := 0, in.Samples()*in.Parts; offset < total; offset += samples.BlockSize {
		values := buffer[:min(samples.BlockSize, total-offset)]
		if err := in.Read(values, offset); err != nil {
			return nil, err
		}
		for lo, hi := range mend.Runs(mend.Missing(values, in.Parts)) {
			if start := (offset + lo) / in.Parts; start != run[1] {
				end()
				run[0] = start
			}
			run[1] = (offset + hi) / in.Parts
		}
	}
	end()
	return long, nil
}

// wideHoles returns, in row-major order, the runs of an array's samples that lie in a gap of over limit along every axis.
func wideHoles(missing []bool, l samples.Layout, limit int) (holes [][2]int) {
	wide, stride := slices.Repeat([]bool{true}, l.Samples()), l.Samples()
	for _, n := range l.Shape {
		stride /= n
		marks := make([]bool, n)
		for line := range l.Samples() / n {
			first := line/stride*stride*n + line%stride
			for i := range marks {
				marks[i] = missing[(first+i*stride)*l.Parts]
			}
			for lo, hi := range mend.Runs(marks) {
				if hi-lo <= limit && hi-lo < n {
					clear(marks[lo:hi])
				}
			}
			for i, marked := range marks {
				wide[first+i*stride] = wide[first+i*stride] && marked
			}
		}
	}
	for lo, hi := range mend.Runs(wide) {
		holes = append(holes, [2]int{lo, hi})
	}
	return holes
}

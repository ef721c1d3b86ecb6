package tune

import (
	"context"
	"fmt"

	"github.com/ogstune/ogstune/internal/mend"
)

// longestClick is in samples: a millisecond of audio, and in other data too little to be a peak.
func (l layout) longestClick() int {
	const few, most = 3, 48
	if !l.isAudio() {
		return few
	}
	return int(min(l.rate/1000, most)) + 2
}

func despike(ctx context.Context, in *input, job *repairJob) (*input, error) {
	if !job.Despike {
		return in, nil
	}
	found := make([]Repair, in.blockCount(blockSize))
	out, err := in.rewritten(ctx, job.workers, blockSize, mend.ClickReach, func(_ context.Context, w window) error {
		var replaced []bool
		if in.isSeries() {
			replaced = mend.Declick(w.values, in.longestClick())
		} else {
			replaced = mend.Despeckle(w.values, in.shape, in.parts)
		}
		for lo, hi := range mend.Runs(replaced) {
			if w.lo <= lo && lo < w.hi {
				found[w.index].add((w.start+lo)/in.parts, (w.start+hi)/in.parts)
			}
		}
		return nil
	})
	done := Repair{Kind: RepairDespike, Text: "no spikes found"}
	for _, block := range found {
		done.merge(block)
	}
	if done.Samples > 0 {
		done.Text = fmt.Sprintf("%s replaced (%s)", countOf(done.Stretches, "spike"), countOf(done.Samples, "sample"))
	}
	job.done = append(job.done, done)
	return out, err
}

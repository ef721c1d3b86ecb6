package repair

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// longestClick is in samples: a millisecond of audio, and in other data too little to be a peak.
func longestClick(l samples.Layout) int {
	const few, most = 3, 48
	if !l.IsAudio() {
		return few
	}
	return int(min(l.Rate/1000, most)) + 2
}

func despike(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error) {
	if !job.Despike {
		return in, nil
	}
	found := make([]Repair, in.BlockCount(samples.BlockSize))
	kept := make([][]int, len(found))
	out, err := in.Rewritten(ctx, job.Workers, samples.BlockSize, mend.ClickReach, func(_ context.Context, w samples.Window) error {
		var replaced []bool
		if in.IsSeries() {
			replaced = mend.Declick(w.Values, longestClick(in.Layout))
		} else {
			replaced = mend.Despeckle(w.Values, in.Shape, in.Parts)
		}
		for lo, hi := range mend.Runs(replaced) {
			if w.Lo <= lo && lo < w.Hi {
				found[w.Index].add((w.Start+lo)/in.Parts, (w.Start+hi)/in.Parts)
			}
		}
		if in.IsSeries() && !in.IsAudio() {
			for _, at := range mend.NarrowPeaks(w.Values) {
				if w.Lo <= at && at < w.Hi {
					kept[w.Index] = append(kept[w.Index], w.Start+at)
				}
			}
		}
		return nil
	})
	done := Repair{Kind: RepairDespike, Text: "no spikes found"}
	for _, block := range found {
		done.merge(block)
	}
	if done.Samples > 0 {
		done.Text = fmt.Sprintf("%s replaced (%s)", diag.CountOf(done.Stretches, "spike"), diag.CountOf(done.Samples, "sample"))
	} else if observed := in.Samples() - in.Missing; in.IsSeries() && observed < mend.FewestForClicks {
		done.Text = fmt.Sprintf("no spikes sought: that takes %d observed samples, and there are %d", mend.FewestForClicks, observed)
	}
	if peaks := slices.Concat(kept...); peaks != nil {
		job.diagnostics = append(job.diagnostics, peaksKept(peaks))
	}
	job.done = append(job.done, done)
	return out, err
}

func peaksKept(peaks []int) diag.Diagnostic {
	const mostListed = 10
	var places []string
	for _, at := range peaks[:min(len(peaks), mostListed)] {
		places = append(places, strconv.Itoa(at))
	}
	if len(peaks) > mostListed {
		places = append(places, "…")
	}
	return diag.Newf(diag.CodePeaksKept, "Kept as signal, though nearly as narrow as a spike: %s, at index %s. Where one is a cosmic ray or a glitch, make its samples missing and fill them.",
		diag.CountOf(len(peaks), "peak"), strings.Join(places, ", "))
}

package repair

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A rehearsal chooses how to restore samples. In one tile of the data it hides
// observed ones, in the pattern of the damage, and sees what brings them back.
type rehearsal struct {
	samples.Layout
	values []float64 // with NaN for what is missing
	marks  []bool    // the damaged values
	sigma  float64
}

// newRehearsal takes the tile in which damage and signal meet most.
func newRehearsal(ctx context.Context, in *samples.Input, job *Job, damaged func(float64) bool) (*rehearsal, error) {
	const size = 1 << 15
	tiles := samples.TiledBy(in.Layout, samples.TileShape(in.Shape, size))
	scores, err := tiles.Measure(ctx, in, job.Workers, func(tile []float64) float64 {
		all := len(tile)
		tile = slices.DeleteFunc(tile, damaged)
		share := float64(all-len(tile)) / float64(all)
		if tile = slices.DeleteFunc(tile, math.IsNaN); len(tile) == 0 {
			return -1
		}
		return samples.Deviation(tile) * min(share, 0.05) * (1 - share)
	})
	if err != nil {
		return nil, err
	}
	s := tiles.SetAt(tiles.Origins[floats.MaxIdx(scores):][:1])
	h := &rehearsal{Layout: in.Reshaped(s.Shape), sigma: job.Sigma}
	if h.values, err = s.Gather(nil, in.Read); err != nil {
		return nil, err
	}
	for i, v := range h.values {
		h.marks = append(h.marks, damaged(v) || damaged(h.values[i^(in.Parts-1)]))
	}
	if h.sigma == 0 {
		h.sigma = h.noiseLevel()
	}
	return h, nil
}

// noiseLevel is 0 if it cannot be measured.
func (h *rehearsal) noiseLevel() float64 {
	y := slices.Clone(h.values)
	if h.Rank() == 1 {
		mend.Imitate(y, mend.Missing(y, h.Parts), h.Parts)
	}
	var level noise.Level
	if h.Parts == 2 {
		level, _ = noise.EstimateComplexLevel(numeric.Complex(y), h.Shape)
	} else {
		level, _ = noise.EstimateLevel(y, h.Shape)
	}
	return level.Sigma
}

// hide returns the observed values to leave out: the damage moved elsewhere, as often as it takes to cover a tenth.
func (h *rehearsal) hide() []bool {
	const mostMoves, share = 256, 0.1
	hidden, count := make([]bool, len(h.values)), 0
	var damage []int
	for i, marked := range h.marks {
		if marked {
			damage = append(damage, i)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	enough := share * float64(len(h.values)-len(damage))
	for move := 0; move < mostMoves && float64(count) < enough; move++ {
		by := random.IntN(h.Samples()) * h.Parts
		for _, i := range damage {
			if at := (i + by) % len(hidden); !hidden[at] && !h.marks[at] && !math.IsNaN(h.values[at]) {
				hidden[at] = true
				count++
			}
		}
	}
	return hidden
}

// sides lists the frames to try, the usual one first.
func (h *rehearsal) sides() []int {
	usual := domain.UsualFrameSide * 2
	others := []int{usual / 4, usual / 2, usual * 2}
	if h.Rank() == 1 {
		usual = h.DefaultFrame()
		others = []int{usual / 16, usual / 4, usual * 4}
	}
	sides := []int{usual}
	for _, side := range others {
		if side >= 8 && side <= slices.Max(h.Shape)*2/3 && side <= domain.LongestFrame/2 {
			sides = append(sides, stft.SmoothLength(side))
		}
	}
	return sides
}

// A fillPlan is the outcome of a rehearsal.
type fillPlan struct {
	restorer
	// bridged is the share that the plain guess of package mend has in each filled sample.
	bridged float64
	// snr is how well the hidden samples came back, in dB; nil if there were none to tell by.
	snr *float64
}

func (h *rehearsal) choose(ctx context.Context, workers int) (fillPlan, error) {
	sides, hidden := h.sides(), h.hide()
	plan := fillPlan{restorer: restorer{side: sides[0], sigma: h.sigma}}
	if count := silence.Count(hidden); count < 8 || count+silence.Count(h.marks) == len(hidden) {
		plan.bridged = 1
		return plan, nil
	}
	gapped := samples.WithNaN(samples.WithNaN(h.values, h.marks), hidden)
	truth := pickMarked(h.values, hidden)
	unit := max(samples.Deviation(truth), 0x1p-1000)
	errorOf := func(y []float64) []float64 {
		e := pickMarked(y, hidden)
		floats.Scale(1/unit, floats.SubTo(e, e, truth))
		return e
	}
	errs := make([][]float64, len(sides))
	err := parallel.For(ctx, workers, len(sides), func(ctx context.Context, _, i int) error {
		y := slices.Clone(gapped)
		_, err := restorer{side: sides[i], sigma: h.sigma}.restore(ctx, y, h.Layout)
		errs[i] = errorOf(y)
		return err
	})
	if err != nil {
		return plan, err
	}
	const clearly = 0.97 // of the rms
	best := errs[0]
	for i, e := range errs {
		if floats.Norm(e, 2) < min(floats.Norm(best, 2), clearly*floats.Norm(errs[0], 2)) {
			best, plan.side = e, sides[i]
		}
	}
	mend.Bridge(gapped, mend.Missing(gapped, h.Parts), h.Shape, h.Parts)
	toward := errorOf(gapped)
	if floats.Sub(toward, best); floats.Dot(toward, toward) > 0 {
		plan.bridged = max(0, min(-floats.Dot(best, toward)/floats.Dot(toward, toward), 1))
	}
	floats.AddScaled(best, plan.bridged, toward)
	plan.snr = diag.Decibels(float64(len(best)), floats.Dot(best, best))
	return plan, nil
}

func pickMarked(values []float64, marks []bool) (picked []float64) {
	for i, marked := range marks {
		if marked {
			picked = append(picked, values[i])
		}
	}
	return picked
}

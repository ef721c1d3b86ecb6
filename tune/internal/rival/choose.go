package rival

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// A review is a second look at one setting.
type review struct {
	outputs [][]float64
	// isRough says that the step changes what the probes find: the denoiser jumps, rounds or is random.
	isRough bool
	// doubt is how far the step moves the risk, where chance cannot explain that.
	doubt float64
}

// choose settles on the best setting, or on -1 if all fail. The least of many risks is apt to be
// one that the probes misjudged, so the leader is reviewed. If it proves rough, so are those
// that are tied with it, and the lead may change.
func (e *entrant) choose(ctx context.Context, j *Job, b *risk.BlackBox) error {
	const mostReviews = 8
	reviews, isRough := map[int]review{}, false
	ranked := func() []int { // a figure that is in doubt must win by that much
		return slices.SortedStableFunc(slices.Values(e.measured()), func(a, b int) int {
			return cmp.Compare(e.points[a].MSE+reviews[a].doubt, e.points[b].MSE+reviews[b].doubt)
		})
	}
	for len(reviews) < mostReviews {
		settings := ranked()
		i := slices.IndexFunc(settings, func(s int) bool {
			return reviews[s].outputs == nil && (s == settings[0] || isRough && b.Tied(e.points[s], e.points[settings[0]]))
		})
		if i < 0 {
			break
		}
		r, err := e.review(ctx, j, b, settings[i])
		if err != nil {
			return err
		} else if e.failures[settings[i]] == nil {
			reviews[settings[i]], isRough = r, isRough || r.isRough
		}
	}
	e.best = -1
	if reviewed := slices.DeleteFunc(ranked(), func(s int) bool { return reviews[s].outputs == nil }); len(reviewed) > 0 {
		e.best = reviewed[0]
	}
	if e.outputs, e.doubt = reviews[e.best].outputs, reviews[e.best].doubt; e.doubt > 0 {
		e.warn(diag.CodeDenoiserRough, "The estimated error of %s moves by %.2g with the size of the probe, more than chance explains, "+
			"so its output must turn sharply with its input. The figure rests on the smaller probe, and has a wider interval.", e.Name, e.doubt*j.unit())
	}
	return nil
}

// review runs a setting again, and then with a shorter step. If that finds it rough, it adds
// a longer one, and replaces the setting's risk by what the three agree on.
func (e *entrant) review(ctx context.Context, j *Job, b *risk.BlackBox, setting int) (r review, _ error) {
	const matters = 0.01 // of the risk: 0.04 dB
	first := e.points[setting]
	r.outputs = make([][]float64, len(b.Recorded))
	again, err := e.curve(ctx, j, b, r.outputs, setting)
	if err != nil || len(again) == 0 {
		return r, err
	}
	e.mayBeRandom = e.mayBeRandom || again[setting].Residual != first.Residual
	if !b.HasStep() {
		return r, nil
	}
	points := []sure.Point{again[setting]}
	for _, estimator := range []func() (*risk.BlackBox, error){j.shorter, j.longer} {
		other, err := estimator()
		if err != nil {
			return r, err
		}
		outputs := make([][]float64, len(r.outputs))
		outputs[0] = r.outputs[0]
		found, err := e.curve(ctx, j, other, outputs, setting)
		if err != nil || len(found) == 0 {
			return r, err
		}
		p, least := found[setting], matters*max(first.MSE, first.StdError)
		points, r.isRough = append(points, p), r.isRough || max(b.GapStdError(p, points[0]), math.Abs(p.MSE-points[0].MSE)) > least
		if !r.isRough {
			return r, nil
		}
	}
	e.points[setting], r.doubt = agreed(b, points)
	return r, nil
}

// agreed joins the risks at the first, the shorter and the longer step. A longer step scatters less where there are
// many small jumps, and more if it meets the one large jump of a stopping rule; and it has the greater bias.
// So each is weighed by its scatter, and by how much farther it lies from the shortest than chance explains.
func agreed(b *risk.BlackBox, points []sure.Point) (surest sure.Point, doubt float64) {
	const chance, matters = 3, 0.02
	first, shortest := points[0], points[1]
	var sum, weights, heaviest float64
	for _, p := range points {
		// Both have one output, so the probes' part of the gap's error is all of it: about half the variance that is stated.
		gap, scatter := math.Abs(p.MSE-shortest.MSE), b.GapStdError(p, shortest)/math.Sqrt2
		own := b.ProbeStdError(p) + 1e-6*p.StdError
		weight := 1 / (own*own + 4*max(0, gap*gap-scatter*scatter))
		if sum, weights = sum+weight*p.MSE, weights+weight; weight > heaviest {
			surest, heaviest = p, weight
		}
	}
	if gap := math.Abs(first.MSE - shortest.MSE); gap > max(chance*b.GapStdError(first, shortest), matters*surest.MSE, surest.StdError) {
		doubt = gap
	}
	surest.MSE = sum / weights
	return surest, doubt
}

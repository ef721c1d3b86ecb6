package rival

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/risk"
)

// blend returns the mix of the finalists that has the least risk. For shares w that add up to 1,
// that is Σ wⱼ Rⱼ − ½ Σ wⱼ wₖ Dⱼₖ, with R their risks and D the mean squared distances between their outputs.
func blend(ctx context.Context, b *risk.BlackBox, finalists []*finalist) (*finalist, error) {
	outputs, risks := make([][]float64, len(finalists)), make([]float64, len(finalists))
	for k, f := range finalists {
		outputs[k], risks[k] = make([]float64, len(b.Y)), f.point.MSE
		if err := f.posed(outputs[k], 0, 0); err != nil {
			return nil, err
		}
	}
	distances := make([][]float64, len(finalists))
	for k := range distances {
		for _, other := range outputs {
			d := floats.Distance(outputs[k], other, 2)
			distances[k] = append(distances[k], d*d/float64(b.Tiles.Samples()))
		}
	}
	shares := leastMix(risks, distances)
	members := slices.DeleteFunc(between(0, len(shares)), func(k int) bool { return shares[k] == 0 })
	slices.SortStableFunc(members, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })

	mix := &finalist{Standing: Standing{Name: Blend}}
	expected := 0.0
	for _, k := range members {
		mix.Parameters, mix.Values = append(mix.Parameters, finalists[k].Name), append(mix.Values, number(shares[k]))
		mix.doubt += shares[k] * finalists[k].doubt
		expected += shares[k] * (risks[k] - floats.Dot(shares, distances[k])/2)
	}
	mix.posed = func(dst []float64, input int, _ float64) error {
		clear(dst)
		part := make([]float64, len(dst))
		for _, k := range members {
			if err := finalists[k].posed(part, input, 0); err != nil {
				return err
			}
			floats.AddScaled(dst, shares[k], part)
		}
		return nil
	}
	mix.whole = func(ctx context.Context) (sum []float64, _ error) {
		for _, k := range members {
			part, err := finalists[k].whole(ctx)
			if err != nil {
				return nil, err
			} else if sum == nil {
				sum = make([]float64, len(part))
			}
			floats.AddScaled(sum, shares[k], part)
		}
		return sum, nil
	}
	var err error
	mix.point, err = once(ctx, b, mix.posed)
	mix.point.MSE = expected // from the risks that are shown, some of which had more probes
	return mix, err
}

// leastMix moves a thousandth at a time from one member to another, for as long as that lowers the risk.
func leastMix(risks []float64, distances [][]float64) []float64 {
	const whole = 1000
	parts := make([]float64, len(risks))
	parts[floats.MinIdx(risks)] = whole
	for {
		slopes := make([]float64, len(risks))
		for k := range slopes {
			slopes[k] = risks[k] - floats.Dot(parts, distances[k])/whole
		}
		from, to, most := -1, -1, 1e-12
		for j := range parts {
			for k := range parts {
				if gain := slopes[j] - slopes[k] - distances[j][k]/whole; parts[j] > 0 && gain > most*(1+distances[j][k]) {
					from, to, most = j, k, gain
				}
			}
		}
		if from < 0 {
			break
		}
		parts[from], parts[to] = parts[from]-1, parts[to]+1
	}
	for k := range parts {
		parts[k] /= whole
	}
	return parts
}

// once returns the risk of a denoiser that has no setting.
func once(ctx context.Context, b *risk.BlackBox, d sure.ByInput) (sure.Point, error) {
	points, err := b.Curve(ctx, d, []float64{0})
	if err != nil {
		return sure.Point{}, err
	}
	return points[0], nil
}

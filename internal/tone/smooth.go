package tone

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// smoothed returns the curve that is near the values, by their weights, and changes over about
// span frames. It is Whittaker's smoother, which penalises slope at order 1 and bend at order 2.
func smoothed(values []complex128, weights []float64, order int, span float64) []complex128 {
	n, mean := len(values), floats.Sum(weights)/float64(len(weights))
	curve := make([]complex128, n)
	if mean == 0 {
		return curve
	}
	difference := [][]float64{1: {1, -1}, 2: {1, -2, 1}}[order]
	stiffness := math.Pow(span, 2*float64(order))
	rows := make([][3]float64, n+2) // the diagonal, and what lies to its right
	for j, weight := range weights {
		rows[j][0] += weight / mean
		curve[j] = scaled(values[j], weight/mean)
		for a := 0; a <= order && j+order < n; a++ {
			for b := a; b <= order; b++ {
				rows[j+a][b-a] += stiffness * difference[a] * difference[b]
			}
		}
	}
	for j := range n {
		rows[j][0] = max(rows[j][0], 1e-9) // one frame alone gives no slope
		for d := 1; d <= 2 && j+d < n; d++ {
			ratio := rows[j][d] / rows[j][0]
			for k := d; k <= 2; k++ {
				rows[j+d][k-d] -= ratio * rows[j][k]
			}
			curve[j+d] -= scaled(curve[j], ratio)
		}
	}
	for j := n - 1; j >= 0; j-- {
		for d := 1; d <= 2 && j+d < n; d++ {
			curve[j] -= scaled(curve[j+d], rows[j][d])
		}
		curve[j] = scaled(curve[j], 1/rows[j][0])
	}
	return curve
}

// bestSmoothed takes the longest span that predicts frames left out nearly as well as any.
func bestSmoothed(values []complex128, weights []float64, order int) []complex128 {
	// Frames are left out a few in a row, since a signal's own are alike.
	const folds, together, shortest, longestBend = 4, 4, 1.5, 1000
	longest := 4 * float64(len(values))
	if order == 2 {
		longest = min(longest, longestBend) // or rounding would rule
	}
	var spans, losses []float64
	for span := longest; span >= shortest; span /= 2 {
		loss := 0.0
		for fold := range folds {
			rest := slices.Clone(weights)
			for j := range rest {
				if j/together%folds == fold {
					rest[j] = 0
				}
			}
			for j, v := range smoothed(values, rest, order, span) {
				loss += (weights[j] - rest[j]) * power(values[j]-v)
			}
		}
		spans, losses = append(spans, span), append(losses, loss)
	}
	// A frame's loss is about the mean, so a few of those are chance.
	allowed := floats.Min(losses) * (1 + 4/float64(len(values)))
	return smoothed(values, weights, order, spans[max(0, slices.IndexFunc(losses, func(loss float64) bool { return loss <= allowed }))])
}

package mix

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A trial is the pilot's run on the components of a survey. Its powers are over that of the noise in a levelled row.
type trial struct {
	*survey
	*basis
	covariance [][]float64
	parts      []part // the components that are kept
	sharing    sharing
}

// A part is one component under trial.
type part struct {
	place  int // in the basis
	values []float64
	floor  floor
	sigma  float64
	sketch
}

// newTrial fits the basis, and keeps each component whose SURE is lower for it. If floors is
// false, the noise is taken to be independent. For most, see [fitBasis].
func newTrial(ctx context.Context, s *survey, most []float64, floors bool) (_ *trial, err error) {
	t := &trial{survey: s}
	if t.covariance, err = s.covariance(ctx); err != nil {
		return nil, err
	} else if t.basis, err = fitBasis(t.covariance, s.live, most); err != nil {
		return nil, err
	}
	// Under the edge, a component shows a signal only by its structure. They are tried until a run of them shows none.
	const run = 8
	for from, to := 0, t.above+run; from < len(t.values); from, to = to, to+run {
		parts := make([]part, min(to, len(t.values))-from)
		err := s.each(ctx, len(parts), func(i int) error {
			parts[i] = part{place: from + i, values: t.project(from + i), floor: floor{sigma: 1}}
			if floors {
				parts[i].floor = measureFloor(parts[i].values, s.shape)
			}
			return nil
		})
		if err != nil {
			return nil, err
		} else if from == 0 {
			t.sharing = t.findSharing(parts)
		}
		err = s.each(ctx, len(parts), func(i int) error {
			parts[i].sigma = t.sharing.sigmaOf(parts[i].floor)
			if from+i >= t.above && !t.sharing.isUneven { // it was picked for having the most noise
				parts[i].sigma = max(1, math.Sqrt(t.values[from+i]))
			}
			parts[i].sketch = runPilot(parts[i].values, s.shape, parts[i].sigma)
			return nil
		})
		if err != nil {
			return nil, err
		}
		for _, p := range parts {
			if p.place == 0 || t.earnsPlace(p) {
				t.parts = append(t.parts, p)
			}
		}
		if t.parts[len(t.parts)-1].place < to-run {
			break
		}
	}
	return t, nil
}

func (t *trial) project(j int) []float64 {
	return weightedSum(t.rows, floats.DivTo(make([]float64, len(t.levels)), t.vectors[j], t.levels))
}

// spikeAt describes a component beside those that hold noise alone.
func (t *trial) spikeAt(place int) spike {
	if place >= t.above {
		return spike{eigenvalue: t.values[place]}
	}
	return spike{t.values[place], float64(len(t.rows)-max(t.above, len(t.parts))) / t.live}
}

// turning is the freedom that a part has by its direction.
func (t *trial) turning(p part) float64 {
	product := floats.Dot(p.values, p.output) / float64(len(p.values))
	return t.spikeAt(p.place).freedom(product, p.freedom/max(1e-9, p.sigma*p.sigma))
}

// rounding is all that a component holds where one channel is a sum of others.
const rounding = 1e-6

// earnsPlace sets a part's SURE against that of dropping it.
func (t *trial) earnsPlace(p part) bool {
	n := float64(len(p.values))
	gain := meanSquare(p.values) - p.cost()
	if p.place < t.above {
		return gain > 2*t.turning(p)
	}
	return gain > rounding && gain > 4*p.sigma*math.Sqrt(meanSquare(p.output)/n)+8*p.sigma*p.sigma/n
}

// cost is the SURE of all the rows together, but for its constant.
func (t *trial) cost() (sum float64) {
	for c, row := range t.rows {
		sum += meanSquare(row) / t.levels[c] / t.levels[c]
	}
	for _, p := range t.parts {
		sum += p.cost() + 2*t.turning(p) - meanSquare(p.values)
	}
	return sum
}

// held is the share of row c's own noise that lies in the parts.
func (t *trial) held(c int) (share float64) {
	for _, p := range t.parts {
		share += t.vectors[p.place][c] * t.vectors[p.place][c]
	}
	return min(1, share)
}

// noiseIn is the power of all the noise in row c, shared or not.
func (t *trial) noiseIn(c int) float64 {
	power := 1.0
	for _, p := range t.parts {
		if w := t.vectors[p.place][c]; t.isRefined && p.place < t.above {
			power += w * w * (p.sigma*p.sigma - 1)
		}
	}
	return max(power, 1e-6)
}

// A contest sets what the pilot makes of a row among the others against what it makes of it alone.
type contest struct {
	gain     float64 // the fall in SURE
	variance float64 // of that
	alone    float64 // about the error alone
}

func (t *trial) contests(ctx context.Context) ([]contest, error) {
	var outputs [][]float64
	turning := 0.0
	for _, p := range t.parts {
		outputs, turning = append(outputs, p.output), turning+t.turning(p)
	}
	// Two components that are kept can turn into each other too.
	amongParts := float64(len(t.parts)-1) / 2 / t.live
	all := make([]contest, len(t.rows))
	return all, t.each(ctx, len(all), func(c int) error {
		row, power := floats.ScaleTo(make([]float64, len(t.rows[c])), 1/t.levels[c], t.rows[c]), t.noiseIn(c)
		alone := runPilot(row, t.shape, math.Sqrt(power))
		weights, together := make([]float64, len(t.parts)), sketch{}
		for j, p := range t.parts {
			weights[j] = t.vectors[p.place][c]
			together.freedom += weights[j] * weights[j] * (p.freedom + amongParts)
		}
		together.freedom += turning * (1 - t.held(c)) / float64(max(1, len(t.rows)-len(t.parts)))
		together.output = weightedSum(outputs, weights)
		together.residual = meanSquareGap(row, together.output)
		apart := meanSquareGap(alone.output, together.output)
		all[c] = contest{alone.cost() - together.cost(), 4 * power * apart / float64(len(row)), max(alone.freedom, alone.cost()-power)}
		return nil
	})
}

// isBetterTogether asks for a gain beyond chance, and beyond what the pilot may misjudge of a real filter.
func isBetterTogether(all []contest) bool {
	const margin = 0.1 // 0.45 dB
	var sum contest
	for _, c := range all {
		sum = contest{sum.gain + c.gain, sum.variance + c.variance, sum.alone + c.alone}
	}
	return sum.gain > max(margin*sum.alone, 2.5*math.Sqrt(sum.variance))
}

// belongs reports whether row c should stay: it must not lose, and must gain or be of use to another.
func (t *trial) belongs(c int, own contest) bool {
	// Among many rows, one loses by chance.
	if own.gain < -math.Sqrt(own.variance*max(9, 2*math.Log(20*float64(len(t.rows))))) && own.gain < -0.1*own.alone {
		return false
	}
	signal := func(k int) float64 {
		noise := t.noiseIn(k) * t.levels[k] * t.levels[k]
		if power := t.covariance[k][k] - noise; power > 6*noise/math.Sqrt(t.live) {
			return power
		}
		return math.Inf(1)
	}
	if isBetterTogether([]contest{own}) || math.IsInf(signal(c), 1) {
		return true
	}
	const leastShared = 0.25
	for k, shared := range t.covariance[c] {
		if k != c && shared*shared > leastShared*signal(c)*signal(k) {
			return true
		}
	}
	return false
}

func placesWhere(n int, holds func(i int) bool) []int {
	places := make([]int, n)
	for i := range places {
		places[i] = i
	}
	return slices.DeleteFunc(places, func(i int) bool { return !holds(i) })
}

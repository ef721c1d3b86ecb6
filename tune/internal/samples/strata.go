package samples

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/silence"
)

// Measure returns a figure for each tile. The function may change the tile's values.
func (t *Tiling) Measure(ctx context.Context, in *Input, workers int, of func(tile []float64) float64) ([]float64, error) {
	figures := make([]float64, len(t.Origins))
	buffers := make([][]float64, parallel.Workers(workers))
	err := parallel.For(ctx, workers, len(t.Origins), func(_ context.Context, worker, i int) (err error) {
		if buffers[worker], err = t.SetAt(t.Origins[i:i+1]).Gather(buffers[worker], in.Read); err == nil {
			figures[i] = of(buffers[worker])
		}
		return err
	})
	return figures, err
}

// ByLoudness returns the same tiles, quietest first. It sets apart those that an
// even sample would serve badly: constant ones if they are many, and loud ones if
// they are few.
func (t *Tiling) ByLoudness(ctx context.Context, in *Input, workers int) (*Tiling, error) {
	loudness, err := t.Measure(ctx, in, workers, Deviation)
	if err != nil {
		return nil, err
	}
	order := make([]int, len(t.Origins))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(loudness[a], loudness[b]) })
	sorted := &Tiling{data: t.data, Tile: t.Tile}
	for _, i := range order {
		sorted.Origins = append(sorted.Origins, t.Origins[i])
	}
	slices.Sort(loudness)
	if still := slices.IndexFunc(loudness, func(v float64) bool { return v > 0 }); still > len(loudness)/4 {
		sorted.still = still
	}
	live := loudness[sorted.still:]
	sorted.events, sorted.usual = countEvents(live), live[len(live)/2]
	return sorted, nil
}

// countEvents counts the values at the end of a sorted list that stand out of its
// scatter. They are at most a quarter of it.
func countEvents(loudness []float64) int {
	const fence = 3 // Tukey's, for values that are far out: 4.7σ if they are Gaussian
	lower, upper := loudness[len(loudness)/4], loudness[3*len(loudness)/4]
	if first := slices.IndexFunc(loudness, func(v float64) bool { return v > upper+fence*(upper-lower) }); first >= 0 {
		return len(loudness) - first
	}
	return 0
}

// Deviation is the rms of x about its mean. It cannot overflow, and is exactly 0 for a constant.
func Deviation(x []float64) float64 {
	var mean, swing, power float64
	share := 1 / float64(len(x))
	for _, v := range x {
		step := v*share - x[0]*share
		mean, swing = mean+step, swing+math.Abs(step)
	}
	if swing < 0x1p-1000 {
		return 0
	}
	mean, scale := mean+x[0], 1/swing
	for _, v := range x {
		v = v*scale - mean*scale
		power += v * v
	}
	return swing * math.Sqrt(power*share)
}

// Pick returns the whole data if they hold at most limit values, and otherwise
// tiles that hold up to size values, spread evenly over the list. With last set
// they include its last tile. Events get up to half of the tiles, and still ones,
// which have no error, get none.
func (t *Tiling) Pick(limit, size int, last bool) TileSet {
	if t.data.Samples()*t.data.Parts <= limit {
		return WholeData(t.data)
	}
	count := t.countFor(size)
	standsFor := map[int]float64{} // the number of tiles, by origin
	take := func(origins []int, count int, last bool) {
		count = min(count, len(origins))
		for i := range count {
			at := (2*i + 1) * len(origins) / (2 * count)
			if last && i == count-1 {
				at = len(origins) - 1
			}
			standsFor[origins[at]] = float64(len(origins)) / float64(count)
		}
	}
	firstEvent := len(t.Origins) - t.events
	take(t.Origins[firstEvent:], count/2, last)
	take(t.Origins[t.still:firstEvent], count-len(standsFor), last && t.events == 0)
	s := t.SetAt(slices.Sorted(maps.Keys(standsFor)))
	if s.HasEvent = t.events > 0; s.HasEvent || t.still > 0 {
		for _, origin := range s.Origins {
			s.Weights = append(s.Weights, standsFor[origin]*float64(len(s.Origins))/float64(len(t.Origins)))
		}
	}
	return s
}

// OnlyEventsHoldSignal reports whether the usual tile is no louder than the noise.
func (t *Tiling) OnlyEventsHoldSignal(sigma float64) bool {
	const margin = 1.03
	return t.events > 0 && t.usual*math.Sqrt(float64(t.data.Parts)) < margin*sigma
}

// countFor returns the number of tiles that hold about size values.
func (t *Tiling) countFor(size int) int { return size / (t.Tile.Size() * t.data.Parts) }

// PickLive returns tiles that hold up to size values, spread evenly over the values
// that the rule does not mask. It reports false if there are none.
func (t *Tiling) PickLive(in *Input, rule silence.Rule, size, workers int) (TileSet, bool, error) {
	live, err := t.Measure(context.Background(), in, workers, func(tile []float64) float64 {
		return float64(len(tile) - silence.Count(rule.Mask(tile, t.Tile, in.Parts)))
	})
	total := 0.0
	for _, n := range live {
		total += n
	}
	if err != nil || total == 0 {
		return TileSet{}, false, err
	}
	var origins []int
	step, passed := total/float64(t.countFor(size)), 0.0
	for i, n := range live {
		if math.Round((passed+n)/step) > math.Round(passed/step) {
			origins = append(origins, t.Origins[i])
		}
		passed += n
	}
	return t.SetAt(origins), true, nil
}

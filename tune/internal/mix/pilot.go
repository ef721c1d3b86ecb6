package mix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The pilot shrinks groups of neighbouring cosine coefficients by James and Stein's rule,
// c·max(0, 1 − T/‖c‖²), whose divergence has a closed form. It takes the block and the T of least SURE.
// It is a few dB behind OGS, alike for channels and components, and costs a thousandth of a search.
const pilotGroup = 4

var (
	pilotThresholds = [...]float64{0.5, 1.5, 2.5, 4}                    // T, over the noise's energy in a group
	pilotBlocks     = [][]int{{1, 16, 64, 256}, {1, 8, 32}, {4, 8, 16}} // by rank
)

// A sketch is what the pilot makes of one signal. Its figures are per sample, in the signal's units squared.
type sketch struct {
	output   []float64
	residual float64
	// freedom is the divergence times the noise's power.
	freedom float64
}

// cost is SURE but for its constant, so it compares outputs of one signal.
func (s sketch) cost() float64 { return s.residual + 2*s.freedom }

func runPilot(values []float64, shape []int, sigma float64) sketch {
	best, power := sketch{residual: math.Inf(1)}, sigma*sigma
	var bestBlock int
	var bestThreshold float64
	for _, block := range pilotBlocks[min(len(shape), len(pilotBlocks))-1] {
		coefficients := slices.Clone(values)
		blockDCT(coefficients, shape, block, false)
		var tried [len(pilotThresholds)]sketch
		for group := range slices.Chunk(coefficients, pilotGroup) {
			energy, size := floats.Dot(group, group), float64(len(group))
			for i, t := range pilotThresholds {
				if t *= size * power; energy <= t {
					tried[i].residual += energy
				} else {
					tried[i].residual += t * t / energy
					tried[i].freedom += power * (size - (size-2)*t/energy)
				}
			}
		}
		for i, s := range tried {
			if s.cost() < best.cost() {
				best, bestBlock, bestThreshold = sketch{coefficients, s.residual, s.freedom}, block, pilotThresholds[i]*power
			}
		}
	}
	for group := range slices.Chunk(best.output, pilotGroup) {
		if energy, t := floats.Dot(group, group), bestThreshold*float64(len(group)); energy > t {
			floats.Scale(1-t/energy, group)
		} else {
			clear(group)
		}
	}
	blockDCT(best.output, shape, bestBlock, true)
	n := float64(len(values))
	return sketch{best.output, best.residual / n, best.freedom / n}
}

func meanSquare(x []float64) float64 { return floats.Dot(x, x) / float64(len(x)) }

func meanSquareGap(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum / float64(len(x))
}

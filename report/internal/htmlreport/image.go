package htmlreport

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/tune"
)

// mostPixels bounds one image.
const mostPixels = 270_000

// plane is a picture's worth of an array of rank 2 or 3. It is thinned by
// skipping cells, since averaging them would itself remove noise.
type plane struct {
	array
	spans  [2]int    // the rows and columns that it stands for
	axes   [2]string // their names
	note   string
	places []int // of its cells in the whole data
}

func planeOf(whole ogs.Shape, before, after tune.Data) plane {
	p := plane{spans: [2]int{whole[0], whole[1]}, axes: [2]string{"Row", "Column"}}
	strides, origin := [2]int{whole[1], 1}, 0
	if len(whole) == 3 {
		all := []int{whole[1] * whole[2], whole[2], 1}
		cut := slices.Index(whole, slices.Min(whole))
		slice := busiestSlice(after, whole[cut], all[cut])
		origin = slice * all[cut]
		for i, axis := range slices.Delete([]int{0, 1, 2}, cut, cut+1) {
			p.spans[i], strides[i], p.axes[i] = whole[axis], all[axis], fmt.Sprint("Axis ", axis+1)
		}
		p.note = fmt.Sprintf("One slice is shown: index %d (from 0) on axis %d, where the output is strongest. ", slice, cut+1)
	}
	steps := [2]int{1, 1}
	kept := func(axis int) int { return (p.spans[axis] + steps[axis] - 1) / steps[axis] }
	for kept(0)*kept(1) > mostPixels || max(kept(0), kept(1)) > 2*waveColumns {
		if kept(0) > kept(1) {
			steps[0]++
		} else {
			steps[1]++
		}
	}
	if steps != [2]int{1, 1} {
		p.note += fmt.Sprintf("The pictures are thinned to %d×%d cells, evenly spaced.", kept(0), kept(1))
	}
	p.note, p.shape = strings.TrimSpace(p.note), ogs.Shape{kept(0), kept(1)}
	for i := range kept(0) {
		for j := range kept(1) {
			at := origin + i*steps[0]*strides[0] + j*steps[1]*strides[1]
			p.places = append(p.places, at)
			p.before, p.after = append(p.before, sample(before, at)), append(p.after, sample(after, at))
		}
	}
	if slices.ContainsFunc(p.before, cmplx.IsNaN) {
		p.note = strings.TrimSpace(p.note + " Missing samples are green.")
	}
	return p
}

// busiestSlice returns the index, on an axis of the given length and stride,
// at which the data are greatest in size.
func busiestSlice(data tune.Data, length, stride int) int {
	sums := make([]float64, length)
	for i := range data.Len() {
		v := sample(data, i)
		if size := math.Abs(real(v)) + math.Abs(imag(v)); !math.IsNaN(size) {
			sums[i/stride%length] += size
		}
	}
	return slices.Index(sums, slices.Max(sums))
}

// newImages draws the level of the noise too, unless levelAt is nil.
func newImages(p plane, isComplex bool, sigma float64, levelAt func(int) float64) *pictures {
	values := make([][]float64, len(stageNames))
	for i, stage := range p.stages(isComplex) {
		values[i] = stage
	}
	lo, hi := bulk(values[0])
	var data, residual colorScale
	set := &pictures{}
	if isComplex {
		unit, unitName := powerUnit(sigma, numeric.Peak(p.before))
		for _, magnitudes := range values {
			for i, v := range magnitudes {
				magnitudes[i] = 20 * math.Log10(v/unit)
			}
		}
		data = powerScale(unitName, quietest, 20*math.Log10(hi/unit))
		residual, set.Keys = data, []colorKey{data.key()}
	} else {
		low, high := bulk(values[2])
		reach := cmp.Or(max(-low, high), 1)
		data = newColorScale(chart.Linear("Before and after", "", []float64{lo, hi}), greys)
		residual = newColorScale(chart.Linear("Residual", "", []float64{-reach, reach}), diverging)
		set.Keys = []colorKey{data.key(), residual.key()}
	}

	scales, titles := []colorScale{data, data, residual}, slices.Clone(stageNames[:])
	if levelAt != nil {
		levels := p.levels(levelAt)
		_, high := bulk(levels)
		scale := newColorScale(chart.Linear(levelTitle, "", []float64{0, high}), greys)
		values, scales, titles, set.Keys = append(values, levels), append(scales, scale), append(titles, levelTitle), append(set.Keys, scale.key())
	}

	aspect := max(0.7, min(float64(p.spans[1])/float64(p.spans[0]), 5))
	set.Stacked = aspect > 2.5
	for i, scale := range scales {
		image := newPlot(chart.Figure{
			Title: titles[i],
			X:     chart.Linear(p.axes[1], "", []float64{-0.5, float64(p.spans[1]) - 0.5}).Whole(),
			Y:     chart.Linear(p.axes[0], "", []float64{-0.5, float64(p.spans[0]) - 0.5}).Whole().Reversed(),
		}, fitted)
		image.Picture = &picture{Source: scale.paint(values[i], p.shape[1]), Aspect: fixed(aspect, 3), Blocky: min(p.shape[0], p.shape[1]) <= 128}
		set.Plots = append(set.Plots, image)
	}
	if set.Stacked {
		stack(set.Plots)
	}
	return set
}

// bulk returns the range of all but the most extreme thousandth of the values.
func bulk(values []float64) (lo, hi float64) {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), math.IsNaN)
	if len(sorted) == 0 {
		return 0, 0
	}
	skip := len(sorted) / 2000
	return sorted[skip], sorted[len(sorted)-1-skip]
}

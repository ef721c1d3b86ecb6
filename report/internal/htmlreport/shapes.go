package htmlreport

import (
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// shapeMap is the heat map of error over group shapes. Shapes of rank 1 make
// one row, and those of rank 3 a grid for each length of their first axis.
type shapeMap struct {
	RowAxis, ColumnAxis string
	Grids               []shapeGrid
	Unit                string
	AnyBetter           bool // than the chosen shape
}

type shapeGrid struct {
	Title   string
	Columns []int
	Rows    []shapeRow
}

type shapeRow struct {
	Length int
	Cells  []shapeCell
}

type shapeCell struct {
	Text, Tip    string // empty if the shape was not tried
	Shade        int
	Chosen, Tied bool
}

// shades is the number of classes heat-0, heat-1... in the style sheet.
const shades = 8

func newShapeMap(r *tune.Result) *shapeMap {
	cost := costScaleOf(r)
	rank := len(r.K)
	cells := map[[3]int]tune.Candidate{}
	least, most := math.Inf(1), math.Inf(-1)
	for _, c := range r.ShapeMap {
		if len(c.K) == rank && rank <= 3 {
			cells[padded(c.K)] = c
			least, most = min(least, cost.of(c)), max(most, cost.of(c))
		}
	}
	if len(cells) < 2 {
		return nil
	}
	m := &shapeMap{Unit: cost.unit(), AnyBetter: least < -0.005, ColumnAxis: "Group length"}
	across, down := 2, 1
	switch axes := r.Describe().Axes; {
	case len(axes) == rank:
		if r.Describe().Spectral && rank == 2 {
			across, down = 1, 2 // speech wants far more lengths in frequency than in time
		}
		// The grid's axes count as those of a shape padded to rank 3.
		label := func(axis tune.Axis) string { return capitalized(axis.Cells + " in " + axis.Quantity) }
		if m.ColumnAxis = label(axes[across+rank-3]); rank > 1 {
			m.RowAxis = label(axes[down+rank-3])
		}
	case rank > 1:
		m.ColumnAxis, m.RowAxis = fmt.Sprint("Length on axis ", rank), fmt.Sprint("On axis ", rank-1)
	}
	// The shades cover at least 0.5 and at most 3, so that trifles look small
	// and one hopeless shape does not wash out the rest.
	span := max(0.5, min(most-least, 3))
	for _, first := range lengths(cells, 0) {
		grid := shapeGrid{Columns: lengths(cells, across)}
		if rank == 3 {
			grid.Title = fmt.Sprintf("Length %d on axis 1", first)
		}
		for _, length := range lengths(cells, down) {
			row, tried := shapeRow{Length: length}, false
			for _, column := range grid.Columns {
				key := [3]int{first}
				key[down], key[across] = length, column
				var cell shapeCell
				if c, ok := cells[key]; ok {
					tried = true
					cell = shapeCell{
						Text:   short(cost.of(c)),
						Tip:    "K = " + words.Shape(c.K) + " at λ = " + summary.RelativeLambda(c.Lambda, r.Sigma),
						Shade:  min(shades-1, int(shades*math.Sqrt((cost.of(c)-least)/span))),
						Chosen: slices.Equal(c.K, r.K), Tied: c.Tied,
					}
				}
				row.Cells = append(row.Cells, cell)
			}
			if tried {
				grid.Rows = append(grid.Rows, row)
			}
		}
		m.Grids = append(m.Grids, grid)
	}
	return m
}

func padded(k ogs.Shape) [3]int {
	key := [3]int{1, 1, 1}
	copy(key[3-len(k):], k)
	return key
}

// lengths returns the distinct lengths on one axis, in order.
func lengths(cells map[[3]int]tune.Candidate, axis int) []int {
	var list []int
	for key := range cells {
		list = append(list, key[axis])
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// short writes v in about four characters.
func short(v float64) string {
	switch size := math.Abs(v); {
	case size < 9.995:
		return fixed(v, 2)
	case size < 99.95:
		return fixed(v, 1)
	}
	return fixed(v, 0)
}

// costScale expresses a candidate's excess error: in dB where the errors are
// clearly positive, and otherwise, where a ratio would mean nothing, against σ².
type costScale struct {
	inDecibels bool
	noisePower float64
}

func costScaleOf(r *tune.Result) costScale {
	s := costScale{inDecibels: r.MSEInterval[0] > 0, noisePower: r.Sigma * r.Sigma}
	for _, c := range r.ShapeMap {
		s.inDecibels = s.inDecibels && c.MSE > 0 && c.MSE > c.Excess
	}
	return s
}

func (s costScale) unit() string {
	if s.inDecibels {
		return "dB"
	}
	return "% of σ²"
}

func (s costScale) of(c tune.Candidate) float64 {
	switch {
	case s.inDecibels:
		return 10 * math.Log10(c.MSE/(c.MSE-c.Excess))
	case s.noisePower > 0:
		return 100 * (c.Excess / s.noisePower)
	}
	return 0
}

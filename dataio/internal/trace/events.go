package trace

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A column is pieces of one track, with their rows.
type column struct {
	name   string
	pieces []*Piece
	shift  float64 // from a row of the track to one of the matrix
}

// A table is columns, and how many rows they take.
type table struct {
	columns []column
	rows    float64
	events  int
}

func (t table) cells() float64 { return t.rows * float64(len(t.columns)) }

// layOut puts the tracks side by side in time. If they would be mostly gaps, as
// the recordings of a few events are, each event gets columns of its own.
func layOut(tracks []*track, recorded float64) table {
	const shortestBreak = 1024 // rows
	t := layOutEvents(tracks, math.Inf(1))
	if t.cells() <= max(freeCells, maxPadding*recorded) || !(t.rows < 1<<52) { // past that, rows are not counted exactly
		return t
	}
	for rows := t.rows / 4; rows >= shortestBreak && t.cells() > 2*recorded; rows /= 4 {
		if split := layOutEvents(tracks, rows); split.cells() < t.cells()/2 && len(split.columns) <= maxChannels {
			t = split
		}
	}
	return t
}

// layOutEvents starts an event wherever no track has a sample for more than so many rows.
func layOutEvents(tracks []*track, longestBreak float64) (t table) {
	origin := slices.MinFunc(tracks, func(a, b *track) int { return cmp.Compare(a.start, b.start) }).start
	firstRow := func(k *track) float64 { return math.Round((k.start - origin) * tracks[0].rate) }
	var stretches [][2]float64
	for _, k := range tracks {
		for _, p := range k.pieces {
			stretches = append(stretches, [2]float64{firstRow(k) + p.rowInTrack, firstRow(k) + p.rowInTrack + float64(p.Count)})
		}
	}
	slices.SortFunc(stretches, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	starts, end := []float64{0}, 0.0
	for _, s := range stretches {
		if s[0]-end > longestBreak {
			starts = append(starts, s[0])
		}
		end = max(end, s[1])
		t.rows = max(t.rows, end-starts[len(starts)-1])
	}
	t.events = len(starts)
	for _, k := range tracks {
		current := -1
		for _, p := range k.pieces {
			event, isFirst := slices.BinarySearch(starts, firstRow(k)+p.rowInTrack)
			if !isFirst {
				event = max(event-1, 0)
			}
			if event != current {
				name := k.name
				if t.events > 1 {
					name += fmt.Sprintf(" event %d", event+1)
				}
				current, t.columns = event, append(t.columns, column{name: name, shift: firstRow(k) - starts[event]})
			}
			last := &t.columns[len(t.columns)-1]
			last.pieces = append(last.pieces, p)
		}
	}
	return t
}

// place tells each piece where it lies.
func (t table) place() {
	for index, c := range t.columns {
		for i, p := range c.pieces {
			p.Picked, p.Column, p.Row = true, index, int(p.rowInTrack+c.shift)
			if i > 0 {
				before := c.pieces[i-1]
				before.GapAfter = p.Row - before.Row - before.Count
			}
		}
	}
}

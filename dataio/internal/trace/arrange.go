// Package trace holds what the formats of instruments share: laying recordings
// side by side in time, and reading and replacing the samples between a file's headers.
package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/role"
)

// The limits that docs/instruments.md states.
const (
	maxChannels = 1 << 14
	maxOverlaps = 64      // recordings of one channel at one time
	freeCells   = 1 << 24 // a matrix of this size may be almost all gaps
	maxPadding  = 16      // and a larger one this many times what was recorded
)

// A Piece is a stretch of one channel, recorded without a break.
type Piece struct {
	Name        string
	Start, Rate float64 // in seconds from any common origin, and in Hz
	Count       int
	Aside       bool        // not a measurement: it is read only if asked for
	Described   role.Column // what the format tells of the channel, besides its name

	// Arrange sets these.
	Picked      bool
	Row, Column int
	GapAfter    int // the rows up to the next piece in its column

	rowInTrack float64
}

// A track is the pieces of one channel that follow each other at one rate.
type track struct {
	name             string
	rate, start, end float64
	rows, recorded   float64
	pieces           []*Piece
}

// sameRate allows for a clock whose rate is measured anew in each record.
func sameRate(a, b float64) bool { return math.Abs(a/b-1) < 1e-4 }

// Arrange gives a table with a column for each channel that is picked and a row for each
// instant, and tells each piece its place. The values are NaN, for the caller to fill in.
// A table has one rate: unless columns are named, the one with most samples.
func Arrange(pieces []*Piece, columns []string) (c codec.Contents, err error) {
	tracks, err := join(pieces)
	if err != nil {
		return c, err
	}
	picked, err := pick(tracks, columns)
	if err != nil {
		return c, err
	}
	c = codec.Contents{Kind: codec.Table, Rate: picked[0].rate, HasTimebase: true, Picked: true}
	recorded := 0.0
	for _, t := range picked {
		recorded += t.recorded
	}
	laid := layOut(picked, recorded)
	if c.Values, err = NewMatrix(laid.rows, len(laid.columns), recorded); err != nil {
		return c, fmt.Errorf("%w; cut the file into stretches that were recorded together, or pick channels with --column", err)
	}
	laid.place()
	for _, column := range laid.columns {
		described := column.pieces[0].Described
		described.Headings = []string{column.name}
		c.Names, c.Columns = append(c.Names, column.name), append(c.Columns, described)
	}
	if laid.events > 1 {
		c.Notes = append(c.Notes, fmt.Sprintf("the file holds %d events far apart in time; each is a signal of its own, from its first sample", laid.events))
	}
	if slices.ContainsFunc(picked, func(t *track) bool { return t.name != codec.Printable(t.pieces[0].Name) }) {
		c.Notes = append(c.Notes, "where a channel overlaps itself in time, or changes its rate, it goes on in a further column, marked #2")
	}
	if left := slices.DeleteFunc(tracks, func(t *track) bool { return t.pieces[0].Picked }); len(left) > 0 && len(columns) == 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("the channels at %.7g Hz are read; not denoised: %s; --column picks those, one rate at a time", c.Rate, list(left)))
	}
	return c, nil
}

// NewMatrix returns rows × columns of NaN, of which so many will be filled in.
func NewMatrix(rows float64, columns int, recorded float64) (array.Array, error) {
	if cells := rows * float64(columns); !(cells <= max(freeCells, maxPadding*recorded)) {
		return array.Array{}, fmt.Errorf("the gaps are too long: %.0f samples were recorded, of %.3g, and the limit is 1 in %d", recorded, cells, maxPadding)
	}
	shape := []int{int(min(rows, array.MaxValues+1)), columns}
	if _, err := array.Count(shape, false, array.MaxValues); err != nil {
		return array.Array{}, err
	}
	if columns == 1 {
		shape = shape[:1]
	}
	a := array.New(shape, false)
	for i := range a.Real {
		a.Real[i] = math.NaN()
	}
	return a, nil
}

// join puts the pieces on tracks, and sets each one's row within its track.
func join(pieces []*Piece) (tracks []*track, err error) {
	var names []string
	byName := map[string][]*Piece{}
	for _, p := range pieces {
		if !(p.Rate > 0 && p.Rate <= math.MaxFloat64) {
			return nil, fmt.Errorf("the sample rate of %s is %v", codec.Printable(p.Name), p.Rate)
		} else if byName[p.Name] == nil {
			names = append(names, p.Name)
		}
		byName[p.Name] = append(byName[p.Name], p)
	}
	for _, name := range names {
		slices.SortStableFunc(byName[name], func(a, b *Piece) int { return cmp.Compare(a.Start, b.Start) })
		first := len(tracks)
		for _, p := range byName[name] {
			t := nearest(tracks[first:], p)
			if t == nil {
				t = &track{name: codec.Printable(name), rate: p.Rate, start: p.Start, end: p.Start}
				if tracks = append(tracks, t); len(tracks) > maxChannels {
					return nil, fmt.Errorf("there are more channels than the limit of %d", maxChannels)
				} else if n := len(tracks) - first; n > maxOverlaps {
					return nil, fmt.Errorf("%s overlaps itself more often than the limit of %d times", codec.Printable(name), maxOverlaps)
				} else if n > 1 {
					t.name += fmt.Sprintf(" #%d", n)
				}
			}
			t.rows += t.gapBefore(p)
			p.rowInTrack = t.rows
			t.rows, t.recorded = t.rows+float64(p.Count), t.recorded+float64(p.Count)
			t.end, t.pieces = p.Start+float64(p.Count)/p.Rate, append(t.pieces, p)
		}
	}
	return tracks, nil
}

// gapBefore counts from the last piece, not the first, so that a clock may drift.
func (t *track) gapBefore(p *Piece) float64 { return math.Round((p.Start - t.end) * t.rate) }

// nearest returns the track that p continues, or else the first with room for it, or nil.
func nearest(tracks []*track, p *Piece) (found *track) {
	for _, t := range tracks {
		if gap := t.gapBefore(p); sameRate(t.rate, p.Rate) && gap == 0 {
			return t
		} else if sameRate(t.rate, p.Rate) && gap > 0 && found == nil {
			found = t
		}
	}
	return found
}

func pick(tracks []*track, columns []string) (picked []*track, err error) {
	if len(columns) == 0 {
		return pickBusiestRate(tracks)
	}
	for _, name := range strings.Split(strings.Join(columns, ","), ",") {
		name = strings.TrimSpace(name)
		found := false
		for i, t := range tracks {
			// A seismic channel also goes by the end of its name, such as BHZ.
			if strings.EqualFold(t.name, name) || strings.HasSuffix(t.name, "."+name) || fmt.Sprint(i+1) == name {
				picked = append(slices.DeleteFunc(picked, func(other *track) bool { return other == t }), t)
				found = true
			}
		}
		if !found {
			return nil, fmt.Errorf("--column %q: there is no such channel; give a number from 1 to %d, or a name: %s", name, len(tracks), list(tracks))
		}
	}
	if slices.ContainsFunc(picked, func(t *track) bool { return !sameRate(t.rate, picked[0].rate) }) {
		return nil, fmt.Errorf("--column names channels of different rates: %s; denoise one rate, and then another in the result", list(picked))
	}
	return picked, nil
}

func pickBusiestRate(tracks []*track) ([]*track, error) {
	tracks = slices.DeleteFunc(slices.Clone(tracks), func(t *track) bool { return t.pieces[0].Aside })
	if len(tracks) == 0 {
		return nil, errors.New("the file holds no samples of a signal")
	}
	best, samples := tracks[0].rate, map[float64]float64{}
	for _, t := range tracks {
		if samples[t.rate] += t.recorded; samples[t.rate] > samples[best] {
			best = t.rate
		}
	}
	return slices.DeleteFunc(tracks, func(t *track) bool { return !sameRate(t.rate, best) }), nil
}

func list(tracks []*track) string {
	const most = 12
	var items []string
	for _, t := range tracks[:min(len(tracks), most)] {
		items = append(items, fmt.Sprintf("%s (%.7g Hz)", t.name, t.rate))
	}
	if len(tracks) > most {
		items = append(items, fmt.Sprintf("and %d more", len(tracks)-most))
	}
	return strings.Join(items, ", ")
}

package jcamp

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/trace"
	"github.com/ogstune/ogstune/internal/heap"
)

// An edit is new text for a field.
type edit struct {
	field
	text string
}

// rewrite copies the file with a's columns as its spectra. One that is unchanged keeps its text.
func (f *file) rewrite(out io.Writer, a array.Array) (warnings []string, err error) {
	var edits []edit
	var rounder trace.Rounder
	users := map[field]int{}
	for _, s := range f.spectra {
		for _, v := range s.stated {
			users[v]++
		}
	}
	for column, s := range f.spectra {
		y, isWhole := heap.Clone(s.stored), s.step() > 0
		for i, old := range s.stored {
			if v := rounder.Take(a, i, column); trace.Same(v, old*s.factor) {
				continue
			} else if y[i] = v / s.factor; isWhole {
				y[i] = math.Round(y[i])
			}
		}
		if !slices.EqualFunc(y, s.stored, trace.Same) {
			edits = append(append(edits, f.tableEdits(s, y, isWhole)...), f.statedEdits(s, y, users)...)
		}
	}
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	w, at := bufio.NewWriter(out), 0
	for _, e := range edits {
		w.WriteString(f.text[at:e.start])
		w.WriteString(e.text)
		at = e.end
	}
	w.WriteString(f.text[at:])
	if err := w.Flush(); err != nil {
		return nil, err
	}
	return rounder.Report(a)
}

func (f *file) tableEdits(s *spectrum, y []float64, isWhole bool) (edits []edit) {
	if s.isPairs {
		for i, place := range s.places {
			if !trace.Same(y[i], s.stored[i]) {
				edits = append(edits, edit{place, plain(y[i])})
			}
		}
		return edits
	}
	lines := plainLines
	if s.isPacked && isWhole && !slices.ContainsFunc(y, func(v float64) bool { return !(math.Abs(v) < 1<<52) }) {
		lines = packedLines
	}
	lineEnd := f.text[s.body.start : s.body.start+1]
	if strings.HasPrefix(f.textOf(s.body), "\r\n") {
		lineEnd = "\r\n"
	}
	return []edit{{s.body, lineEnd + strings.Join(lines(y, s.abscissas()), lineEnd)}}
}

// abscissas gives what leads a line that starts at a point. They follow from the header, if the table's own did.
func (s *spectrum) abscissas() func(point int) string {
	first := s.firstX / s.xFactor
	step := (s.lastX/s.xFactor - first) / float64(len(s.stored)-1)
	if slack := max(1, 2*math.Abs(step)); !(math.Abs(first+step*float64(s.lastLine)-s.lineX[1]) <= slack && math.Abs(first-s.lineX[0]) <= slack) {
		first, step = s.lineX[0], (s.lineX[1]-s.lineX[0])/float64(max(s.lastLine, 1))
	}
	decimals := int(min(max(2-math.Log10(math.Abs(step)), 0), 20)) + 1
	return func(point int) string {
		x := strconv.FormatFloat(first+step*float64(point), 'f', decimals, 64)
		return strings.TrimSuffix(strings.TrimRight(x, "0"), ".")
	}
}

// statedEdits brings up to date the header's first, last, least and greatest value, where only s has them.
func (f *file) statedEdits(s *spectrum, y []float64, users map[field]int) (edits []edit) {
	before, after := landmarks(s.stored, s.factor), landmarks(y, s.factor)
	for i, place := range s.stated {
		stated := f.number(place)
		if users[place] > 1 || math.IsNaN(stated+after[i]) {
			continue
		}
		// They should be scaled by the factor, but some programs give them as stored.
		if math.Abs(stated-before[i]/s.factor) < math.Abs(stated-before[i]) {
			after[i] /= s.factor
		}
		edits = append(edits, edit{place, plain(after[i])})
	}
	return edits
}

func landmarks(stored []float64, factor float64) [4]float64 {
	least, most := math.Inf(1), math.Inf(-1)
	for _, v := range stored {
		if !math.IsNaN(v) {
			least, most = min(least, v*factor), max(most, v*factor)
		}
	}
	return [4]float64{stored[0] * factor, stored[len(stored)-1] * factor, least, most}
}

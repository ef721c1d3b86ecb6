package raster

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A frameAxis is one of those along which a file's frames are counted.
type frameAxis struct {
	letter byte // as OME and tifffile have it: C for channels, Z for depth, T for time
	length int
}

// A series is one image of a file. Its axes go from the slowest to the fastest.
type series []frameAxis

// stacks divides a file's frames as its description says. It returns nil if they are one volume, if the
// description does not fit them, or if the stacks would differ in length.
func (d description) stacks(frames, samples int) []codec.Stack {
	var all []series
	switch {
	case d.isImageJ():
		all = []series{{{'T', d.imageJCount("frames")}, {'Z', d.imageJCount("slices")}, {'C', d.imageJCount("channels")}}}
	case d.isOME():
		all = d.omeSeries(samples)
	default:
		all = d.shapedSeries()
	}
	var stacks []codec.Stack
	first := 0
	for i, s := range all {
		size := s.frames(frames - first)
		if size == 0 {
			return nil
		}
		var prefix []string
		if len(all) > 1 {
			prefix = []string{fmt.Sprint("series ", i+1)}
		}
		stacks = append(stacks, s.stacks(prefix, first, size)...)
		first += size
	}
	isUneven := func(s codec.Stack) bool { return len(s.Frames) != len(stacks[0].Frames) }
	if first != frames || len(stacks) < 2 || slices.ContainsFunc(stacks, isUneven) {
		return nil
	}
	return stacks
}

// frames counts them. It returns 0 if there are more than most.
func (s series) frames(most int) int {
	n := 1
	for _, axis := range s {
		if axis.length < 1 || axis.length > most/n {
			return 0
		}
		n *= axis.length
	}
	return n
}

// stacks makes a volume along depth, or else along time, for each place on the other axes.
func (s series) stacks(prefix []string, first, size int) (stacks []codec.Stack) {
	along := slices.IndexFunc(s, func(a frameAxis) bool { return a.letter == 'Z' && a.length > 1 })
	if along < 0 {
		along = slices.IndexFunc(s, func(a frameAxis) bool { return a.letter != 'C' && a.length > 1 })
	}
	places := map[string]int{}
	for frame := range size {
		words, step := slices.Clone(prefix), size
		for i, axis := range s {
			step /= axis.length
			if i != along && axis.length > 1 {
				words = append(words, fmt.Sprint(axisWord(axis.letter), " ", frame/step%axis.length+1))
			}
		}
		name := strings.Join(words, ", ")
		if _, seen := places[name]; !seen {
			places[name], stacks = len(stacks), append(stacks, codec.Stack{Name: name})
		}
		stack := &stacks[places[name]]
		stack.Frames = append(stack.Frames, first+frame)
	}
	return stacks
}

func axisWord(letter byte) string {
	switch letter {
	case 'C':
		return "channel"
	case 'T':
		return "time"
	}
	return "series"
}

// imageJCount is 1 for a key that is left out.
func (d description) imageJCount(key string) int {
	_, rest, found := strings.Cut(string(d), "\n"+key+"=")
	if !found {
		return 1
	}
	value, _, _ := strings.Cut(rest, "\n")
	n, _ := strconv.Atoi(strings.TrimSpace(value))
	return n
}

// omeSeries takes the planes to be stored in the order that each image states.
func (d description) omeSeries(samples int) (all []series) {
	var ome struct {
		Pixels []struct {
			Order string `xml:"DimensionOrder,attr"`
			C     int    `xml:"SizeC,attr"`
			Z     int    `xml:"SizeZ,attr"`
			T     int    `xml:"SizeT,attr"`
		} `xml:"Image>Pixels"`
	}
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimRight(string(d), "\x00")))
	decoder.Strict, decoder.CharsetReader = false, func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if decoder.Decode(&ome) != nil {
		return nil
	}
	for _, p := range ome.Pixels {
		lengths := map[byte]int{'C': max(1, p.C/samples), 'Z': p.Z, 'T': p.T} // SizeC counts a pixel's samples too
		var s series
		for _, letter := range slices.Backward([]byte(strings.TrimPrefix(p.Order, "XY"))) {
			s = append(s, frameAxis{letter, lengths[letter]})
		}
		all = append(all, s)
	}
	return all
}

// shapedSeries reads the axes that tifffile was told.
func (d description) shapedSeries() []series {
	var notes struct {
		Shape []int
		Axes  string
	}
	if json.Unmarshal([]byte(d), &notes) != nil || len(notes.Axes) != len(notes.Shape) {
		return nil
	}
	var s series
	for i, letter := range []byte(notes.Axes) {
		if !strings.ContainsRune("YXS", rune(letter)) {
			s = append(s, frameAxis{letter, notes.Shape[i]})
		}
	}
	return []series{s}
}

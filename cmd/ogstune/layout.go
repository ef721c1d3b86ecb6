package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// A layout says where the channels of a matrix lie.
type layout int

const (
	autoLayout layout = iota
	inColumns
	inRows
	oneArray
)

var layoutNames = []string{"auto", "columns", "rows", "none"}

func (l layout) String() string { return layoutNames[l] }

func (l *layout) UnmarshalText(text []byte) error {
	i := slices.Index(layoutNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("unknown place for channels %q: use %s", text, strings.Join(layoutNames, ", "))
	}
	*l = layout(i)
	return nil
}

// An intent is what the filter that the user asked for implies about a matrix.
type intent int

const (
	noIntent     intent = iota
	wantsSignals        // K has one axis, or the STFT is asked for
	wantsArray          // K has two axes, in the signal domain
	// wantsEither is a K of two axes and no domain: frequency × time for audio, and otherwise an array.
	wantsEither
)

func intentOf(k []ogs.Shape, domain tune.Domain, needsSTFT bool) intent {
	switch {
	case domain == tune.STFT || needsSTFT || slices.ContainsFunc(k, func(k ogs.Shape) bool { return len(k) == 1 }):
		return wantsSignals
	case len(k) == 0:
		return noIntent
	case domain == tune.Signal:
		return wantsArray
	}
	return wantsEither
}

// An array with an axis this short, beside one that is this long, holds channels.
const (
	mostChannels = 8
	leastSamples = 64
)

// guessLayout decides how to take a matrix. The note is empty where that is as anyone would expect.
func guessLayout(kind dataio.Kind, rows, columns int, want intent) (l layout, note string) {
	short := inColumns
	if rows < columns {
		short = inRows
	}
	switch {
	case kind == dataio.Audio && want != wantsArray:
		return inColumns, ""
	case (want == wantsArray || want == wantsEither) && (kind == dataio.Table || kind == dataio.Audio):
		return oneArray, fmt.Sprintf("K has two axes, so the %d columns are taken as one 2-D array; --channels columns keeps them apart.", columns)
	case want == wantsArray || want == wantsEither:
		return oneArray, ""
	case kind == dataio.Table && short == inRows:
		return inColumns, fmt.Sprintf("Each of the %d columns is taken as a channel of only %d samples; --channels rows or --channels none reads them otherwise.", columns, rows)
	case kind == dataio.Table:
		return inColumns, ""
	case want == wantsSignals || min(rows, columns) <= mostChannels && max(rows, columns) >= leastSamples:
		return short, fmt.Sprintf("The %s of the %d × %d array are taken as channels; --channels none takes it whole.", short, rows, columns)
	}
	return oneArray, ""
}

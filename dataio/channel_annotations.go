package dataio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/role"
	"github.com/ogstune/ogstune/internal/heap"
)

// setAnnotationsAside leaves among the channels only the measurements, if there are
// any. Labels, counters and the like are carried through to the output.
func (cs *Channels) setAnnotationsAside(options Options) (err error) {
	defer heap.Catch(&err)
	if options.Columns != nil || len(cs.Signals) < 2 || cs.File.IsComplex() || cs.File.Kind == Audio || cs.File.Kind == Image {
		return nil
	}
	var measured []int
	var found []string
	for c, channel := range cs.Signals {
		x, err := channel.realValues()
		if err != nil {
			return err
		}
		r := role.Of(channel.Name, x)
		// With --time-column none, the user has said that an index is data.
		if r == role.Measurement || r == role.Counter && strings.EqualFold(options.TimeColumn, "none") && slices.IsSorted(x) {
			measured = append(measured, c)
		} else {
			found = append(found, fmt.Sprintf("%q as %v", channel.Name, r))
		}
	}
	if len(measured) == 0 || len(found) == 0 {
		return nil
	}
	if len(found) > mostChannels {
		found = append(found[:mostChannels], fmt.Sprintf("and %d more", len(found)-mostChannels))
	}
	advice := "to denoise them, name the columns with --column"
	if cs.layout == InRows {
		advice = "--channels none takes the array whole"
	}
	cs.File.Notes = append(cs.File.Notes, fmt.Sprintf("carried through, not denoised: %s; %s", strings.Join(found, ", "), advice))
	cs.keepOnly(measured)
	for c := range cs.all {
		if cs.layout == InColumns && !slices.Contains(measured, c) {
			cs.File.KeepText(c)
		}
	}
	return nil
}

// keepOnly narrows the signals to those at the given places.
func (cs *Channels) keepOnly(places []int) {
	cs.Signals = nil
	for _, place := range places {
		cs.Signals = append(cs.Signals, cs.all[place])
	}
	if cs.places = places; len(places) == 1 {
		cs.Signals[0].Name = ""
	}
}

func (s Signal) realValues() ([]float64, error) {
	if s.Source == nil {
		return s.Real, nil
	}
	x := heap.Make[float64](s.Source.Len())
	return x, s.Source.ReadAt(x, 0)
}

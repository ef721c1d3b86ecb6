package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/dataio/role"
	"github.com/ogstune/ogstune/tune"
)

// setAnnotationsAside leaves among the channels only the measurements, if there are
// any. Labels, counters and the like are carried through to the output.
func (in *input) setAnnotationsAside(options dataio.Options) error {
	if options.Columns != nil || len(in.channels) < 2 || in.file.IsComplex() || in.file.Kind == dataio.Audio || in.file.Kind == dataio.Image {
		return nil
	}
	var measured []int
	var found []string
	for c, channel := range in.channels {
		x, err := realValues(channel)
		if err != nil {
			return err
		}
		r := role.Of(in.names[c], x)
		// With --time-column none, the user has said that an index is data.
		if r == role.Measurement || r == role.Counter && strings.EqualFold(options.TimeColumn, "none") && slices.IsSorted(x) {
			measured = append(measured, c)
		} else {
			found = append(found, fmt.Sprintf("%q as %v", in.names[c], r))
		}
	}
	if len(measured) == 0 || len(found) == 0 {
		return nil
	}
	if len(found) > mostChannels {
		found = append(found[:mostChannels], fmt.Sprintf("and %d more", len(found)-mostChannels))
	}
	advice := "to denoise them, name the columns with --column"
	if in.layout == inRows {
		advice = "--channels none takes the array whole"
	}
	in.file.Notes = append(in.file.Notes, fmt.Sprintf("carried through, not denoised: %s; %s", strings.Join(found, ", "), advice))
	in.keepOnly(measured)
	for c := range in.all {
		if in.layout == inColumns && !slices.Contains(measured, c) {
			in.file.KeepText(c)
		}
	}
	return nil
}

// keepOnly narrows the channels to those at the given places.
func (in *input) keepOnly(places []int) {
	in.all, in.places = in.channels, places
	in.channels, in.names = pick(in.channels, places), pick(in.names, places)
	if len(places) == 1 {
		in.names[0] = ""
	}
}

// matchChannels sets aside in a file that goes with an input what was set aside there.
// Its own values cannot tell: a clean signal may look like labels.
func (in *input) matchChannels(original *input) {
	if len(in.channels) == len(original.all) {
		in.keepOnly(original.places)
	}
}

func pick[T any](list []T, places []int) []T {
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = list[place]
	}
	return picked
}

func realValues(d tune.Data) ([]float64, error) {
	if d.Source == nil {
		return d.Real, nil
	}
	x := make([]float64, d.Len())
	return x, d.Source.ReadAt(x, 0)
}

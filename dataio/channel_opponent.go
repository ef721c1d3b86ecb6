package dataio

import (
	"slices"

	"github.com/ogstune/ogstune/internal/opponent"
)

// This file is the view of a colour image that [OpenChannels] gives.

// turnToOpponent replaces red, green and blue among the signals by brightness and two differences.
func (cs *Channels) turnToOpponent() {
	if cs.isOpponent = cs.IsColour(); !cs.isOpponent {
		return
	}
	for axis, name := range opponent.Names {
		cs.Signals[axis].Name, cs.Signals[axis].Real = name, opponent.Along(axis, cs.colours())
	}
	cs.Notes = []string{"Red, green and blue are taken as brightness and two differences of colour; --channels none takes the array as it is."}
}

func (cs *Channels) colours() [3][]float64 {
	return [3][]float64{cs.all[0].Real, cs.all[1].Real, cs.all[2].Real}
}

// fromOpponent returns the replacement of the file's own bands.
func (cs *Channels) fromOpponent(r Replacement) (Replacement, error) {
	planes := cs.colours()
	for c := range planes {
		planes[c] = slices.Clone(planes[c])
	}
	for axis := range planes {
		after, err := r.Whole(axis)
		if err != nil {
			return r, err
		}
		opponent.AddChange(planes, axis, cs.Signals[axis].Real, after.Real)
	}
	return Replacement{Whole: func(c int) (Array, error) {
		if c < len(planes) {
			return Array{Real: planes[c]}, nil
		}
		return r.Whole(c)
	}}, nil
}

package dataio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// opponent turns red, green and blue into brightness, which holds most of a photograph's detail, and
// two differences of colour, which hold little. It is the DCT of length 3. Being orthonormal, it leaves
// white noise white and of the same σ, and squared errors add up to the same in either space.
var opponent = [3][3]float64{
	{1 / math.Sqrt(3), 1 / math.Sqrt(3), 1 / math.Sqrt(3)},
	{1 / math.Sqrt2, 0, -1 / math.Sqrt2},
	{-1 / math.Sqrt(6), 2 / math.Sqrt(6), -1 / math.Sqrt(6)},
}

var opponentNames = [3]string{"brightness", "red-blue", "green-magenta"}

// divideBands makes a signal of each band of an image but alpha, with colours in the opponent space.
func divideBands(file *Data, bands codec.Bands, want Preference) (*Channels, error) {
	whole, err := file.Load()
	if err != nil {
		return nil, err
	}
	cs := &Channels{File: file, layout: OneArray, want: want, bands: bands}
	var measured []int
	for c, plane := range whole.Split(bands.Axis) {
		cs.all = append(cs.all, Signal{Name: fmt.Sprintf("band %d", c+1), Array: plane})
		if bands.Kinds[c] != codec.Alpha {
			measured = append(measured, c)
		}
	}
	if cs.hasColour() {
		red, green, blue := cs.all[0].Real, cs.all[1].Real, cs.all[2].Real
		for i := range red {
			r, g, b := red[i], green[i], blue[i]
			for c, axis := range opponent {
				cs.all[c].Real[i] = axis[0]*r + axis[1]*g + axis[2]*b
			}
		}
		for c, name := range opponentNames {
			cs.all[c].Name = name
		}
		cs.Notes = []string{"Red, green and blue are taken as brightness and two differences of colour; --channels none takes the array as it is."}
	}
	cs.keepOnly(measured)
	return cs, nil
}

func (cs *Channels) hasColour() bool { return slices.Contains(cs.bands.Kinds, codec.Red) }

// bandsOf finds the bands of a file that goes with this image. A plain array
// is taken to have the same, on the same axis or the last, perhaps without alpha.
func (cs *Channels) bandsOf(file *Data) codec.Bands {
	if own := file.contents.Bands; own.Kinds != nil || len(file.Shape) != len(cs.File.Shape) || file.IsComplex() {
		return own
	}
	for _, axis := range []int{cs.bands.Axis, len(file.Shape) - 1} {
		if n := file.Shape[axis]; len(cs.Signals) <= n && n <= len(cs.all) {
			return codec.Bands{Kinds: cs.bands.Kinds[:n], Axis: axis}
		}
	}
	return codec.Bands{}
}

// writeBands undoes divideBands.
func (cs *Channels) writeBands(ctx context.Context, out *Output, r Replacement, o WriteOptions) (warnings []string, err error) {
	whole, err := cs.File.Load()
	if err != nil {
		return nil, err
	}
	planes := whole.Split(cs.bands.Axis)
	for c, place := range cs.places {
		o.tell("denoising", float64(c)/float64(len(cs.Signals)))
		part, err := r.Whole(c)
		if err != nil {
			return nil, err
		} else if !cs.hasColour() || place >= len(opponent) {
			planes[place].Real = part.Real
			continue
		}
		// Only the change is turned back, so a pixel that is left alone keeps its exact
		// value. So does one that lacks a colour, and so is missing from all three signals.
		for i, v := range part.Real {
			if change := v - cs.all[place].Real[i]; !math.IsNaN(change) {
				for colour, weight := range opponent[place] {
					planes[colour].Real[i] += weight * change
				}
			}
		}
	}
	return out.Write(ctx, Join(planes, cs.bands.Axis))
}

// withOwnAlpha returns changed, which has the file's shape, with any alpha as the file has it.
func (cs *Channels) withOwnAlpha(changed Array) Array {
	if !slices.Contains(cs.bands.Kinds, codec.Alpha) {
		return changed
	}
	planes := changed.Split(cs.bands.Axis)
	for c, kind := range cs.bands.Kinds {
		if kind == codec.Alpha {
			planes[c] = cs.all[c].Array
		}
	}
	return Join(planes, cs.bands.Axis)
}

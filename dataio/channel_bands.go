package dataio

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A banding divides an array into images or volumes: its frames into stacks, and each of those into bands.
// Either may be missing.
type banding struct {
	stacks []codec.Stack
	codec.Bands
}

func (b banding) divides() bool { return b.stacks != nil || b.Kinds != nil }

// bandingOf returns how a layout divides a file's array, if it does so by bands or stacks.
func bandingOf(file *Data, l Layout) (banding, error) {
	own, rank := file.contents.Bands, len(file.Shape)
	axis := map[Layout]int{FirstAxis: 0, SecondAxis: 1, ThirdAxis: 2, LastAxis: rank - 1}[l]
	switch {
	case l == AutoLayout || l == AsColour && slices.Contains(own.Kinds, codec.Red):
		return banding{file.contents.Stacks, own}, nil
	case l == AsColour:
		return colourBanding(file)
	case l < FirstAxis:
		return banding{}, nil
	case axis >= rank || rank < 2:
		return banding{}, file.wrap(layoutError{fmt.Errorf("--channels %s does not suit an array of shape %s", l, joinAxes(file.Shape))})
	}
	bands := codec.Bands{Kinds: make([]codec.Band, file.Shape[axis]), Axis: axis}
	if alpha := slices.Index(own.Kinds, codec.Alpha); alpha >= 0 && axis == own.Axis {
		bands.Kinds[alpha] = codec.Alpha
	}
	return banding{Bands: bands}, nil
}

// colourBanding looks for the colours of a plain array on its last axis, and then on its first.
func colourBanding(file *Data) (banding, error) {
	kinds := []codec.Band{codec.Red, codec.Green, codec.Blue, codec.Alpha}
	if rank := len(file.Shape); rank >= 3 && !file.IsComplex() {
		for _, axis := range []int{rank - 1, 0} {
			if n := file.Shape[axis]; n == 3 || n == 4 {
				return banding{Bands: codec.Bands{Kinds: kinds[:n], Axis: axis}}, nil
			}
		}
	}
	return banding{}, file.wrap(layoutError{fmt.Errorf("--channels colour needs real images with red, green, blue and any alpha along the last axis or the first, and the shape is %s", joinAxes(file.Shape))})
}

// split returns a copy of each band of each stack, in that order.
func (b banding) split(whole Array) (parts []Signal) {
	stacks := []Signal{{Array: whole}}
	if b.stacks != nil {
		stacks = nil
		for _, s := range b.stacks {
			part := array.New(slices.Concat([]int{len(s.Frames)}, whole.Shape[1:]), false)
			for i, frame := range s.Frames {
				copy(frameOf(part, i), frameOf(whole, frame))
			}
			stacks = append(stacks, Signal{Name: s.Name, Array: part})
		}
	}
	if b.Kinds == nil {
		return stacks
	}
	for _, stack := range stacks {
		for c, plane := range stack.Split(b.Axis) {
			name := fmt.Sprintf("band %d", c+1)
			if colour, ok := colourNames[b.Kinds[c]]; ok {
				name = colour
			}
			if stack.Name != "" {
				name = stack.Name + ", " + name
			}
			parts = append(parts, Signal{Name: name, Array: plane})
		}
	}
	return parts
}

var colourNames = map[codec.Band]string{codec.Red: "red", codec.Green: "green", codec.Blue: "blue"}

func frameOf(a Array, frame int) []float64 {
	size := len(a.Real) / a.Shape[0]
	return a.Real[frame*size:][:size]
}

// join undoes split, for an array of this shape.
func (b banding) join(parts []Array, shape []int) Array {
	if b.Kinds != nil {
		var stacks []Array
		for bands := range slices.Chunk(parts, len(b.Kinds)) {
			stacks = append(stacks, Join(bands, b.Axis))
		}
		parts = stacks
	}
	if b.stacks == nil {
		parts[0].Shape = shape
		return parts[0]
	}
	whole := array.New(shape, false)
	for s, stack := range b.stacks {
		for i, frame := range stack.Frames {
			copy(frameOf(whole, frame), frameOf(parts[s], i))
		}
	}
	return whole
}

func (b banding) isAlpha(place int) bool {
	return b.Kinds != nil && b.Kinds[place%len(b.Kinds)] == codec.Alpha
}

// divideBands makes a signal of each band of each stack, but for alpha.
func divideBands(file *Data, b banding, want Preference) (*Channels, error) {
	whole, err := file.Load()
	if err != nil {
		return nil, err
	}
	cs := &Channels{File: file, layout: OneArray, want: want, bands: b, all: b.split(whole)}
	var measured []int
	for place := range cs.all {
		if !b.isAlpha(place) {
			measured = append(measured, place)
		}
	}
	cs.keepOnly(measured)
	if b.stacks != nil {
		cs.Notes = []string{fmt.Sprintf("The %d frames are taken as %d channels, as the file describes them; --channels none takes them as one volume.", file.Len(), len(b.stacks))}
	}
	return cs, nil
}

// IsColour reports whether the first three signals are the colours of one image.
func (cs *Channels) IsColour() bool {
	return cs.bands.stacks == nil && slices.Contains(cs.bands.Kinds, codec.Red)
}

// divideLikeBands divides a file that goes with this one. A plain array is taken to have the same
// stacks, in any shape, and the same bands, on the same axis or the last, perhaps without alpha.
func (cs *Channels) divideLikeBands(file *Data) (*Channels, error) {
	own := banding{file.contents.Stacks, file.contents.Bands}
	switch {
	case own.divides() && (cs.File.contents.Stacks != nil || cs.File.contents.Bands.Kinds != nil || cs.IsColour()):
		return divideBands(file, own, cs.want)
	case cs.bands.stacks != nil && array.Product(file.Shape) == array.Product(cs.File.Shape) && !file.IsComplex():
		whole, err := file.Load()
		if err != nil {
			return nil, err
		}
		alike := *file
		alike.Shape, alike.contents.Samples = cs.File.Shape, nil
		alike.contents.Values = Array{Shape: alike.Shape, Real: whole.Real}
		return divideBands(&alike, cs.bands, cs.want)
	case cs.bands.stacks == nil && len(file.Shape) == len(cs.File.Shape) && file.IsComplex() == cs.File.IsComplex():
		for _, axis := range []int{cs.bands.Axis, len(file.Shape) - 1} {
			if n := file.Shape[axis]; len(cs.Signals) <= n && n <= len(cs.all) {
				return divideBands(file, banding{Bands: codec.Bands{Kinds: cs.bands.Kinds[:n], Axis: axis}}, cs.want)
			}
		}
	}
	return divide(file, OneArray, cs.want)
}

// writeBands undoes divideBands.
func (cs *Channels) writeBands(ctx context.Context, out *Output, r Replacement, o WriteOptions) (warnings []string, err error) {
	if cs.isOpponent {
		if r, err = cs.fromOpponent(r); err != nil {
			return nil, err
		}
	}
	parts := make([]Array, len(cs.all))
	for place, own := range cs.all {
		parts[place] = own.Array
		c, isSignal := cs.signalAt(place)
		if !isSignal {
			continue
		}
		o.tell("denoising", float64(c)/float64(len(cs.Signals)))
		if parts[place], err = r.Whole(c); err != nil {
			return nil, err
		}
		parts[place].Shape = own.Shape
	}
	return out.Write(ctx, cs.bands.join(parts, cs.File.Shape))
}

// withOwnAlpha returns changed, which has the file's shape, with any alpha as the file has it.
func (cs *Channels) withOwnAlpha(changed Array) Array {
	if !slices.Contains(cs.bands.Kinds, codec.Alpha) {
		return changed
	}
	var parts []Array
	for place, part := range cs.bands.split(changed) {
		if cs.bands.isAlpha(place) {
			part = cs.all[place]
		}
		parts = append(parts, part.Array)
	}
	return cs.bands.join(parts, cs.File.Shape)
}

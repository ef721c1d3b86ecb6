package raster

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A description is the text in which ImageJ, OME and tifffile say what a file's pages mean.
type description string

func (d directory) description() description { return description(d.text(tagDescription)) }

func (d description) isImageJ() bool { return strings.HasPrefix(string(d), "ImageJ=") }
func (d description) isOME() bool    { return omeRoot().MatchString(string(d)) }

// shaped returns what tifffile notes of its array, in JSON. The shape is nil for any other text.
func (d description) shaped() (shape []float64, isTruncated bool) {
	var notes struct {
		Shape     []float64
		Truncated bool
	}
	if !strings.HasPrefix(string(d), "{") || json.Unmarshal([]byte(d), &notes) != nil {
		return nil, false
	}
	return notes.Shape, notes.Truncated
}

// statesLayout reports whether the text would be wrong for pixels of other bands.
func (d description) statesLayout() bool {
	shape, _ := d.shaped()
	return shape != nil || d.isOME()
}

var (
	imageJFrames = codec.LazyRegexp(`\AImageJ=(?s:.*)\nimages=(\d+)`)
	truncatedKey = codec.LazyRegexp(`"truncated"\s*:\s*true\s*,\s*|,\s*"truncated"\s*:\s*true`)
	omeRoot      = codec.LazyRegexp(`<(\w+:)?OME[\s>]`)
	omePixels    = codec.LazyRegexp(`<(\w+:)?Pixels\s[^>]*>`)
	omeType      = codec.LazyRegexp(`(\s(?:Pixel)?Type\s*=\s*)["'][^"']*["']`)
	omeBits      = codec.LazyRegexp(`\sSignificantBits\s*=\s*["'][^"']*["']`)
	omeOwnID     = codec.LazyRegexp(`<(?:\w+:)?OME\s[^>]*?UUID\s*=\s*["']([^"']*)`)
	omeLink      = codec.LazyRegexp(`(<(?:\w+:)?(?:UUID|BinaryOnly)\s[^>]*?(?:FileName|MetadataFile)\s*=\s*)("[^"]*"|'[^']*')([^>]*>\s*([^<\s]*))`)
)

// framesBehind counts the frames of a file with one directory. ImageJ, MetaMorph and
// tifffile may describe only the first, and store the others straight after it.
func framesBehind(g page) (int, error) {
	d, frames := g.tags.description(), float64(g.tags[tagMetaMorph].count())
	if m := imageJFrames().FindStringSubmatch(string(d)); m != nil && g.compression == uncompressed {
		frames, _ = strconv.ParseFloat(m[1], 64)
	} else if shape, isTruncated := d.shaped(); isTruncated && shape != nil {
		frames = 1 / (float64(g.width) * float64(g.height) * float64(g.samples))
		for _, length := range shape {
			frames *= length
		}
	}
	if frames = math.Round(frames); !(frames > 1) {
		return 1, nil
	} else if g.compression != uncompressed || g.blockWidth != g.width {
		return 0, unsupportedTIFF("compressed or tiled frames under one directory")
	}
	return int(min(frames, math.MaxInt32)), nil
}

// forCopy returns the text for a copy of the file, which has a directory for every frame.
func (d description) forCopy(p *picture) description {
	if _, isTruncated := d.shaped(); isTruncated {
		return description(truncatedKey().ReplaceAllString(string(d), ""))
	} else if !d.isOME() {
		return d
	}
	d, _ = d.relinked(p.tiff.inputName, p.tiff.outputName)
	if !p.recast {
		return d
	}
	return description(omePixels().ReplaceAllStringFunc(string(d), func(pixels string) string {
		return omeBits().ReplaceAllString(omeType().ReplaceAllString(pixels, `$1"`+omeTypeOf(p.sample)+`"`), "")
	}))
}

func omeTypeOf(e array.Element) string {
	switch {
	case e.Class == array.Float && e.Size == 4:
		return "float"
	case e.Class == array.Float:
		return "double"
	case e.Class == array.Int:
		return fmt.Sprintf("int%d", 8*e.Size)
	}
	return fmt.Sprintf("uint%d", 8*e.Size)
}

// relinked points the links of OME-XML from the input to the output, and lists the other files that it links to.
func (d description) relinked(input, output string) (_ description, others []string) {
	own := omeOwnID().FindStringSubmatch(string(d))
	seen := map[string]bool{}
	text := omeLink().ReplaceAllStringFunc(string(d), func(link string) string {
		m := omeLink().FindStringSubmatch(link)
		name := html.UnescapeString(m[2][1 : len(m[2])-1])
		if name != input && (own == nil || own[1] != m[4]) {
			if !seen[name] {
				seen[name], others = true, append(others, name)
			}
			return link
		} else if output == "-" {
			return link
		}
		return m[1] + `"` + html.EscapeString(output) + `"` + m[3]
	})
	return description(text), others
}

// descriptionWarnings say what of the first page's description will not hold in the output.
func (p *picture) descriptionWarnings() []string {
	if p.tiff.pages == nil || !p.tiff.pages[0].description().isOME() {
		return nil
	} else if p.tiff.samples != len(p.bands) {
		return []string{"the OME-XML is left out, since it describes other bands"}
	}
	_, others := p.tiff.pages[0].description().relinked(p.tiff.inputName, p.tiff.outputName)
	if len(others) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the OME-XML links to %s, such as %s, whose planes a viewer will show with these; denoise the whole set into one folder, where the files keep their names",
		codec.CountOf(len(others), "other file", "other files"), codec.Printable(others[0]))}
}

// onlyTints reports whether a page's palette just colours levels that were measured. Microscopes' programs say so, no
// picture has more than 256 colours in a palette, and a tint grows no darker in any colour as the level rises.
func (f *tiffFile) onlyTints(g page) bool {
	if d := g.tags.description(); d.isImageJ() || d.isOME() || g.bits > 8 {
		return true
	} else if g.bits < 8 {
		return false
	}
	const levels = 256
	colours := make([]uint64, len(rgb)*levels)
	for i := range colours {
		colours[i] = f.nth(g.tags[tagColourMap], i)
	}
	return !slices.ContainsFunc(slices.Collect(slices.Chunk(colours, levels)), func(ramp []uint64) bool { return !slices.IsSorted(ramp) })
}

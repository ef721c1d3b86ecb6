package raster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

const (
	maxPages = 1 << 16
	maxBands = 1 << 10
	// maxRatio is the most values that a byte of a compressed file is believed to hold. Deflate reaches 1032 bytes.
	maxRatio = 1 << 13

	// Photometric interpretations.
	whiteIsZero = 0
	blackIsZero = 1
	trueColour  = 2
	palette     = 3
)

var (
	foreignColours = map[int]string{4: "a transparency mask", 5: "CMYK colours", 6: "YCbCr colours", 8: "CIELab colours", 9: "ICCLab colours",
		10: "ITULab colours", 32803: "a camera's raw colour mosaic", 32844: "LogL levels", 32845: "LogLuv colours", 34892: "a camera's linear raw colours"}
	foreignCompressions = map[int]string{2: "CCITT modified Huffman", 6: "old-style JPEG", 7: "JPEG", 33003: "JPEG 2000", 33005: "JPEG 2000", 34661: "JBIG",
		34712: "JPEG 2000", 34887: "LERC", 34892: "JPEG", 34925: "LZMA", 50000: "Zstandard", 50001: "WebP", 50002: "JPEG XL"}
	sampleClasses = map[int]array.Class{1: array.Uint, 2: array.Int, 3: array.Float, 4: array.Uint} // by the tag's value; 4 is "undefined"
)

// A tiffHeader is what a copy keeps of a TIFF file.
type tiffHeader struct {
	order         byteOrder
	pages         []directory
	photometric   int
	premultiplied bool
	noData        *float64 // the value that stands for a missing one
	hasPreviews   bool
	samples       int // of a pixel

	inputName, outputName string // which links in the description go by
}

type unsupportedTIFF string

func (u unsupportedTIFF) Error() string {
	return "TIFF with " + string(u) + " is not supported; save it again as plain grey or RGB, or as .npy"
}

func readTIFF(in *codec.Input) (*picture, error) {
	p := new(picture)
	f, first, err := openTIFF(in.File)
	if err == nil {
		err = f.findPages(&p.tiff, first)
	}
	if errors.Is(err, errTooManyPages) {
		return nil, err
	} else if err != nil {
		return nil, damaged("TIFF", err)
	} else if len(p.tiff.pages) == 0 {
		return nil, unsupportedTIFF("only previews among its pages, as in a camera's raw file,")
	}
	pages := make([]page, len(p.tiff.pages))
	for i, d := range p.tiff.pages {
		if pages[i], err = f.describe(d); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(pages, func(g page) bool { return g.pixelFormat != pages[0].pixelFormat }); i >= 0 {
		return nil, cmp.Or(f.lay(p, pages[:1]), fmt.Errorf("page %d of the TIFF file (%v) differs from the first (%v) in size, depth or colours, "+
			"as a thumbnail does; save the pages that belong together in a file of their own", i+1, pages[i].pixelFormat, pages[0].pixelFormat))
	} else if err := f.lay(p, pages); err != nil {
		return nil, err
	}
	p.allocate()
	for frame := range p.frames {
		g, shift := pages[0], int64(frame)*pages[0].storedBytes()
		if len(pages) > 1 {
			g, shift = pages[frame], 0
		}
		if err := f.readPixels(p, frame, g, shift); err != nil {
			return nil, damaged("TIFF", err)
		}
	}
	p.markMissing()
	return p, nil
}

var errTooManyPages = fmt.Errorf("the TIFF file has more than the limit of %d pages; split the stack, or save it as .npy", maxPages)

// findPages follows the chain of directories, and leaves out previews and masks.
func (f *tiffFile) findPages(h *tiffHeader, offset uint64) error {
	const preview, mask = 1, 4
	h.order = f.order
	for seen := map[uint64]bool{}; offset != 0; {
		if seen[offset] {
			return errEndless
		} else if seen[offset] = true; len(seen) > maxPages {
			return errTooManyPages
		}
		d, next, err := f.directoryAt(offset, 0)
		if err != nil {
			return err
		}
		isPreview := f.value(d, tagSubfileType, 0)&(preview|mask) != 0
		if h.hasPreviews = h.hasPreviews || isPreview || d[tagSubdirectories].count() > 0; !isPreview {
			h.pages = append(h.pages, d)
		}
		offset = next
	}
	return nil
}

// A pixelFormat is what all the pages of a stack have in common.
type pixelFormat struct {
	width, height, samples, bits, photometric int
	class                                     array.Class
	planar                                    bool
}

func (f pixelFormat) String() string {
	return fmt.Sprintf("%d×%d, %d×%d bits", f.height, f.width, f.samples, f.bits)
}

// A page is one image, and how it is stored: in blocks, which are strips or tiles.
type page struct {
	pixelFormat
	tags                    directory
	compression, predictor  int
	blockWidth, blockHeight int
	offsets, sizes          field
}

// storedBytes is the size of the page without compression.
func (g page) storedBytes() int64 {
	planes, samples := g.planes()
	return int64(planes) * int64(g.height) * ((int64(g.width)*int64(samples*g.bits) + 7) / 8)
}

// planes returns how many the page has, and how many samples each holds of a pixel.
func (g page) planes() (planes, samples int) {
	if g.planar {
		return g.samples, 1
	}
	return 1, g.samples
}

func (f *tiffFile) describe(d directory) (page, error) {
	g := page{tags: d, compression: f.value(d, tagCompression, uncompressed), predictor: f.value(d, tagPredictor, 1), offsets: d[tagStripOffsets], sizes: d[tagStripBytes]}
	g.width, g.height, g.samples, g.bits = f.value(d, tagWidth, 0), f.value(d, tagHeight, 0), f.value(d, tagSamples, 1), f.value(d, tagBitsPerSample, 1)
	g.photometric, g.planar = f.value(d, tagPhotometric, blackIsZero), f.value(d, tagPlanar, 1) == 2 && g.samples > 1
	g.blockWidth, g.blockHeight = g.width, min(cmp.Or(f.value(d, tagRowsPerStrip, 0), g.height), g.height)
	if d[tagTileOffsets].count() > 0 {
		g.offsets, g.sizes = d[tagTileOffsets], d[tagTileBytes]
	}
	if d[tagTileWidth].count() > 0 {
		g.blockWidth, g.blockHeight = f.value(d, tagTileWidth, 0), f.value(d, tagTileHeight, 0)
	}
	if g.compression == uncompressed || g.compression == packBits {
		g.predictor = 1 // it belongs to the other compressions
	}
	format := f.value(d, tagSampleFormat, 1)
	class, isReal := sampleClasses[format]
	g.class = class
	isMixed := func(v field) bool {
		return v.count() > 1 && !slices.Equal(v.data[typeBytes[v.kind]:], v.data[:len(v.data)-int(typeBytes[v.kind])])
	}
	feature := ""
	switch {
	case !slices.Contains(compressions, g.compression):
		feature = cmp.Or(foreignCompressions[g.compression], fmt.Sprintf("type %d of", g.compression)) + " compression"
	case g.compression == group3 && f.value(d, tagGroup3Options, 0) != 0:
		feature = "two-dimensional or padded CCITT Group 3 compression"
	case g.photometric > palette:
		feature = cmp.Or(foreignColours[g.photometric], fmt.Sprintf("photometric interpretation %d", g.photometric))
	case format == 5 || format == 6:
		feature = "complex samples"
	case isMixed(d[tagBitsPerSample]) || isMixed(d[tagSampleFormat]):
		feature = "bands of different depths"
	case f.value(d, tagImageDepth, 1) > 1:
		feature = "three-dimensional tiles"
	case !isReal || g.bits == 0 || g.bits > 64 || g.bits%8 != 0 && (g.bits > 16 || class != array.Uint) || class == array.Float && !slices.Contains([]int{16, 32, 64}, g.bits):
		feature = fmt.Sprintf("%d-bit samples of format %d", g.bits, format)
	case g.predictor < 1 || g.predictor > 3 || g.predictor > 1 && g.bits%8 != 0:
		feature = fmt.Sprintf("predictor %d for %d-bit samples", g.predictor, g.bits)
	case g.samples > maxBands:
		feature = fmt.Sprintf("more than %d bands", maxBands)
	case g.photometric == palette && (g.samples > 1 || g.bits > 16 || class != array.Uint):
		feature = "a palette for more than one unsigned band"
	case g.samples == 0 || g.photometric == trueColour && g.samples < 3 || g.photometric == palette && d[tagColourMap].count() != 3<<g.bits,
		min(g.width, g.height, g.blockWidth, g.blockHeight) == 0 || g.blockWidth-g.width > 1<<12,
		(g.compression == group3 || g.compression == group4) && g.bits*g.samples != 1:
		return g, damaged("TIFF", errors.New("its tags contradict each other"))
	default:
		return g, nil
	}
	return g, unsupportedTIFF(feature)
}

// lay gives p the shape and the bands of the pages, if the file can hold them.
func (f *tiffFile) lay(p *picture, pages []page) error {
	g := pages[0]
	p.frames, p.height, p.width, p.planar = len(pages), g.height, g.width, g.planar
	p.orientation, p.tiff.photometric, p.tiff.samples = f.value(g.tags, tagOrientation, 0), g.photometric, g.samples
	p.sample = array.Element{Class: g.class, Size: 1}
	for 8*p.sample.Size < g.bits || g.class == array.Float && p.sample.Size < 4 {
		p.sample.Size *= 2
	}
	p.recast = 8*p.sample.Size != g.bits
	p.bands = make([]codec.Band, g.samples)
	named := 1
	if g.photometric == trueColour {
		named = copy(p.bands, rgb)
	}
	const premultiplied, straight = 1, 2
	extra := g.tags[tagExtraSamples]
	for i := range min(extra.count(), g.samples-named) {
		if meaning := f.nth(extra, extra.count()-1-i); meaning == premultiplied || meaning == straight {
			p.bands[g.samples-1-i], p.tiff.premultiplied = codec.Alpha, meaning == premultiplied
		}
	}
	if extra.count() == 0 && named == 3 && g.samples == 4 {
		p.bands[3] = codec.Alpha
	}
	if g.photometric == palette && !f.onlyTints(g) {
		p.bands, p.sample, p.recast, p.tiff.photometric = rgb, byteSample, true, trueColour
	}
	if len(pages) == 1 {
		var err error
		if p.frames, err = framesBehind(g); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(pages, func(g page) bool { return g.compression != uncompressed }) {
		return p.checkSize(max(maxRatio*f.Size(), array.TrustedValues) / int64(len(p.bands)))
	}
	return p.checkSize(8 * f.Size() / int64(g.samples*g.bits))
}

// markMissing puts NaN for the value that a map names as missing. As in GDAL, each band has its own gaps.
func (p *picture) markMissing() {
	noData, err := strconv.ParseFloat(strings.TrimSpace(p.tiff.pages[0].text(tagNoData)), 64)
	if p.sample.Class == array.Float && p.sample.Size == 4 {
		noData = float64(float32(noData))
	}
	if err != nil || p.tiff.photometric == whiteIsZero || p.recast {
		return
	}
	if least, most := rangeOf(p.sample); least <= noData && noData <= most && (p.sample.Class == array.Float || noData == math.Trunc(noData)) {
		p.tiff.noData = &noData
	}
	for i, v := range p.values {
		if v == noData && p.bandOf(i) != codec.Alpha {
			p.values[i] = math.NaN()
		}
	}
}

package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/edf"
	"github.com/ogstune/ogstune/dataio/internal/ffmpeg"
	"github.com/ogstune/ogstune/dataio/internal/flac"
	"github.com/ogstune/ogstune/dataio/internal/jcamp"
	"github.com/ogstune/ogstune/dataio/internal/listing"
	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/dataio/internal/mseed"
	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/dataio/internal/raster"
	"github.com/ogstune/ogstune/dataio/internal/sac"
	"github.com/ogstune/ogstune/dataio/internal/segy"
	"github.com/ogstune/ogstune/dataio/internal/text"
	"github.com/ogstune/ogstune/dataio/internal/wav"
	"github.com/ogstune/ogstune/dataio/internal/xlsx"
)

// A Format is a file format, by the name that users know it.
type Format string

// The formats that are read and written.
const (
	WAV  Format = "WAV"
	FLAC Format = "FLAC"
	Text Format = "text"
	NPY  Format = "NumPy .npy"
	NPZ  Format = "NumPy .npz"
	MAT  Format = "MATLAB"
	PNG  Format = "PNG"
	TIFF Format = "TIFF"
	JPEG Format = "JPEG"

	Octave Format = "Octave text"
)

// The formats that are only read, and that through ffmpeg. Ogg includes Opus.
const (
	MP3  Format = "MP3"
	Ogg  Format = "Ogg"
	M4A  Format = "M4A"
	AIFF Format = "AIFF"

	SAC      Format = "SAC"
	MiniSEED Format = "miniSEED"
	SList    Format = "SLIST"
	SEGY     Format = "SEG-Y"
	EDF      Format = "EDF"
	BDF      Format = "BDF"
	Spe      Format = "ORTEC .Spe"
	XLSX     Format = "Excel"
	JCAMP    Format = "JCAMP-DX"
)

// A fileFormat is a row of the table of formats.
type fileFormat struct {
	name       Format
	codec      codec.Codec
	shortName  string   // in the list of what is supported
	extensions []string // those that messages suggest
	rarer      []string // other extensions
}

// Of rows that match a file equally well, or share an extension, the first is taken.
var formats = []fileFormat{
	{WAV, wav.Codec{}, "WAV", []string{".wav"}, []string{".wave", ".bwf", ".rf64"}},
	{FLAC, flac.Codec{}, "FLAC", []string{".flac"}, nil},
	{MP3, ffmpeg.MP3, "MP3", nil, []string{".mp3"}},
	{Ogg, ffmpeg.Ogg, "Ogg", nil, []string{".ogg", ".oga", ".opus"}},
	{M4A, ffmpeg.M4A, "M4A", nil, []string{".m4a", ".m4b"}},
	{AIFF, ffmpeg.AIFF, "AIFF", nil, []string{".aiff", ".aif", ".aifc"}},
	{Text, text.Codec{}, "text", []string{".csv", ".tsv", ".txt", ".dat"}, []string{".tab", ".asc"}},
	{NPY, npy.Codec{}, ".npy", []string{".npy"}, nil},
	{NPZ, npy.ArchiveCodec{}, ".npz", []string{".npz"}, nil},
	{MAT, mat.Codec{}, ".mat", []string{".mat"}, nil},
	{Octave, mat.OctaveCodec{}, "Octave text", nil, []string{".mat", ".txt", ".dat"}},
	{PNG, raster.PNG, "PNG", []string{".png"}, []string{".apng"}},
	{TIFF, raster.TIFF, "TIFF", []string{".tif"}, []string{".tiff"}},
	{JPEG, raster.JPEG, "JPEG", []string{".jpg"}, []string{".jpeg"}},
	{XLSX, xlsx.Codec{}, ".xlsx", []string{".xlsx"}, []string{".xlsm"}},
	{SAC, sac.Codec{}, "SAC", []string{".sac"}, nil},
	{MiniSEED, mseed.Codec{}, "miniSEED", []string{".mseed"}, []string{".miniseed", ".msd", ".ms", ".seed"}},
	{SList, listing.SList{}, "SLIST", nil, []string{".slist", ".tspair", ".ascii", ".asc", ".txt"}},
	{SEGY, segy.Codec{}, "SEG-Y", []string{".sgy"}, []string{".segy"}},
	{EDF, edf.EDF, "EDF", []string{".edf"}, []string{".rec"}},
	{BDF, edf.BDF, "BDF", []string{".bdf"}, nil},
	{JCAMP, jcamp.Codec{}, "JCAMP-DX", []string{".jdx"}, []string{".dx", ".jcm", ".jcamp", ".txt"}},
	{Spe, listing.Spe{}, ".Spe", []string{".spe"}, nil},
}

// detect returns the format that matches the input best.
func detect(in *codec.Input) (found fileFormat, err error) {
	if len(in.Head) == 0 {
		return found, errors.New("the file is empty")
	}
	best := codec.NoMatch
	for _, f := range formats {
		if match := f.codec.Recognize(in); match > best {
			found, best = f, match
		}
	}
	if best == codec.Certain {
		return found, nil
	} else if err := explainPythonFormat(in); err != nil {
		return found, err
	} else if best == codec.NoMatch || isTaggedForeign(in) {
		return found, explainForeign(in)
	}
	return found, nil
}

// formatOfName returns the format that path's extension stands for. It takes the
// preferred one if that has the extension too, or if there is no extension.
func formatOfName(path string, preferred Format) (found fileFormat, ok bool) {
	ext := codec.Extension(path)
	for _, f := range formats {
		fits := slices.Contains(f.extensions, ext) || slices.Contains(f.rarer, ext)
		if f.name == preferred && (fits || ext == "") {
			return f, true
		} else if fits && !ok {
			found, ok = f, true
		}
	}
	return found, ok
}

// IsDataName reports whether path has the extension of a format that can be read.
func IsDataName(path string) bool {
	f, ok := formatOfName(path, "")
	if readOnly, isReadOnly := f.codec.(codec.ReadOnly); isReadOnly {
		return readOnly.CanRead()
	}
	return ok
}

// CheckOutputName fails if the extension of path names no format that can be written.
func CheckOutputName(path string) error {
	f, ok := formatOfName(path, "")
	if readOnly, isReadOnly := f.codec.(codec.ReadOnly); isReadOnly {
		return fmt.Errorf("cannot write %s: %s can be read but not written; use another extension, such as %s", path, f.name, readOnly.WrittenAs())
	} else if ok || codec.Extension(path) == "" {
		return nil
	}
	return fmt.Errorf("cannot write %s: the extension gives the format, and must be one of %s",
		path, listFormats(func(f fileFormat) []string { return f.extensions }))
}

// CheckOutputFor is [CheckOutputName] for the result of one input, whose own extension stands for its format.
func CheckOutputFor(path, input string) error {
	if keepsFormat(path, input) {
		return nil
	}
	return CheckOutputName(path)
}

// keepsFormat reports whether path has the input's extension, and that says nothing of the format.
func keepsFormat(path, input string) bool {
	_, isKnown := formatOfName(path, "")
	ext := codec.Extension(path)
	return ext == codec.Extension(input) && (!isKnown || ext == ".dat")
}

// listFormats joins the words for every format, as in "a, b and c".
func listFormats(words func(fileFormat) []string) string {
	var all []string
	for _, f := range formats {
		all = append(all, words(f)...)
	}
	return strings.Join(all[:len(all)-1], ", ") + " and " + all[len(all)-1]
}

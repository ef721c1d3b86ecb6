package dataio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
)

// A foreignFormat is one that ffmpeg reads and we do not.
type foreignFormat struct {
	name, magic string
	offset      int
}

func (f foreignFormat) starts(head []byte) bool {
	return hasAt(head, f.offset, f.magic)
}

var foreignImages = []foreignFormat{
	{"GIF", "GIF8", 0}, {"BMP", "BM", 0}, {"WebP", "WEBP", 8}, {"HEIF", "ftyphei", 4}, {"HEIF", "ftypmif1", 4}, {"AVIF", "ftypavif", 4},
	{"JPEG 2000", "jP  ", 4}, {"JPEG XL", "JXL ", 4}, {"OpenEXR", "v/1\x01", 0},
}

var foreignAudio = []foreignFormat{
	{"Sun AU", ".snd", 0}, {"CAF", "caff", 0}, {"WavPack", "wvpk", 0}, {"Monkey's Audio", "MAC ", 0}, {"AMR", "#!AMR", 0},
	{"Matroska (WebM)", "\x1a\x45\xdf\xa3", 0}, {"WMA", "\x30\x26\xb2\x75", 0}, {"Wave64", "riff", 0},
	{"NIST SPHERE", "NIST_1A", 0}, {"AVI", "AVI ", 8}, {"AAC", "\xff\xf1", 0}, {"AAC", "\xff\xf9", 0}, {"AAC", "\xff\xf0", 0}, {"AAC", "\xff\xf8", 0},
	{"MP2", "\xff\xfd", 0}, {"MP2", "\xff\xf5", 0}, {"AC-3", "\x0b\x77", 0},
}

// isTaggedForeign reports whether an ID3 tag, which makes any file look like MP3, leads other audio.
func isTaggedForeign(in *codec.Input) bool {
	head := in.HeadPastTag()
	return codec.HasPrefix(in.Head, "ID3") && slices.ContainsFunc(foreignAudio, func(f foreignFormat) bool { return f.name != "MP2" && f.starts(head) })
}

// explainForeign says what a file that we cannot read is, and how to convert it.
func explainForeign(in *codec.Input) error {
	head, path := in.HeadPastTag(), in.Path
	for _, f := range foreignAudio {
		if f.starts(head) {
			return fmt.Errorf("%s audio is not supported; %s", f.name, codec.FFmpegAdvice(path, ".wav"))
		}
	}
	if err := explainForeignInstrument(in); err != nil {
		return err
	}
	for _, f := range foreignImages {
		if f.starts(head) {
			return fmt.Errorf("%s images are not supported; %s", f.name, codec.FFmpegAdvice(path, ".png"))
		}
	}
	switch claimed, ok := formatOfName(path, ""); {
	case codec.HasPrefix(head, "\x1f\x8b", "\xfd7zXZ", "BZh", "\x28\xb5\x2f\xfd", "7z\xbc\xaf"):
		return errors.New("the file is compressed; unpack it first, or pipe it in, as in: gzip -dc FILE | ogstune tune -")
	case codec.HasPrefix(head, "\xd0\xcf\x11\xe0"):
		return errors.New("an .xls spreadsheet, or a workbook with a password, is not supported; save it as .xlsx without one, or as CSV")
	case codec.HasPrefix(head, "MATLAB ", "RIFF", "RIFX", "RF64"):
		return errors.New("the file is cut off or damaged in its header")
	case codec.HasPrefix(head, "Octave-1-"):
		return errors.New("the binary format of Octave is not supported; in Octave, load the file and save it again with save -v7")
	case text.StartsAsText(head):
		return errors.New("the file starts as text and goes on in binary, in a format that is not recognised; export it as text or .npy")
	case ok && claimed.name != Text:
		return fmt.Errorf("despite its name, this is not a %s file, nor any other supported format", claimed.name)
	}
	return fmt.Errorf("the format is not recognised; %s are supported", listFormats(func(f fileFormat) []string { return []string{f.shortName} }))
}

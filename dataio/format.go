package dataio

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/lazy"
	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/dataio/internal/wav"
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
)

var formatOfExtension = map[string]Format{
	".wav": WAV, ".wave": WAV, ".bwf": WAV, ".rf64": WAV, ".flac": FLAC,
	".csv": Text, ".tsv": Text, ".tab": Text, ".txt": Text, ".dat": Text, ".asc": Text,
	".npy": NPY, ".npz": NPZ, ".mat": MAT, ".png": PNG, ".tif": TIFF, ".tiff": TIFF,
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsDataName reports whether path has the extension of a format that can be read.
func IsDataName(path string) bool { return formatOfExtension[extension(path)] != "" }

// CheckOutputName fails if the extension of path names no format that can be written.
func CheckOutputName(path string) error {
	if ext := extension(path); ext != "" && formatOfExtension[ext] == "" {
		return fmt.Errorf("cannot write %s: the extension gives the format, and must be one of "+
			".wav, .flac, .csv, .tsv, .txt, .dat, .npy, .npz, .mat, .png and .tif", path)
	}
	return nil
}

const (
	sniffBytes = 1024
	matTitle   = "MATLAB 5.0 MAT-file"
)

func hasPrefix(head []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return bytes.HasPrefix(head, []byte(p)) })
}

// detect names the format of a file that starts with head and is not FLAC. The path only shapes the advice.
func detect(head []byte, path string) (Format, error) {
	switch {
	case len(head) == 0:
		return "", errors.New("the file is empty")
	case wav.IsWAV(head):
		return WAV, nil
	case hasPrefix(head, npy.Magic):
		return NPY, nil
	case hasPrefix(head, "PK\x03\x04", "PK\x05\x06"):
		if bytes.Contains(head, []byte("[Content_Types].xml")) || slices.Contains([]string{".xlsx", ".xlsm", ".ods"}, extension(path)) {
			return "", errSpreadsheet
		}
		return NPZ, nil
	case hasPrefix(head, "\x89PNG"):
		return PNG, nil
	case hasPrefix(head, "II*\x00", "MM\x00*", "II+\x00", "MM\x00+"):
		return TIFF, nil
	case len(head) >= 128 && hasPrefix(head[124:], "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI"):
		return MAT, nil
	case len(head) < 128 && strings.HasPrefix(matTitle, string(head[:min(len(head), len(matTitle))])):
		return "", array.ErrCutOff
	case !isBinary(head):
		return Text, nil
	}
	return "", explainForeign(head, path)
}

// isBinary looks for control characters that no text has, unless it is UTF-16 or UTF-32.
func isBinary(head []byte) bool {
	if hasPrefix(head, "\xff\xfe", "\xfe\xff", "\x00\x00\xfe\xff") {
		return false
	}
	controls := 0
	var zeros [2]int // at even and at odd offsets
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		} else if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	if max(zeros[0], zeros[1]) > len(head)/3 && min(zeros[0], zeros[1]) <= len(head)/100 {
		return controls > len(head)/20
	}
	return zeros[0]+zeros[1]+controls > len(head)/200 || hasPrefix(head, "#!AMR", "NIST_1A")
}

var errSpreadsheet = errors.New("this is a spreadsheet; save the sheet as CSV first")

// foreignAudio lists what ffmpeg reads and we do not.
var foreignAudio = []struct {
	name, magic string
	offset      int
}{
	{"MP3", "ID3", 0}, {"Ogg", "OggS", 0}, {"MP4 (M4A)", "ftyp", 4}, {"AIFF", "AIF", 8}, {"Sun AU", ".snd", 0},
	{"CAF", "caff", 0}, {"WavPack", "wvpk", 0}, {"Monkey's Audio", "MAC ", 0}, {"AMR", "#!AMR", 0},
	{"Matroska (WebM)", "\x1a\x45\xdf\xa3", 0}, {"WMA", "\x30\x26\xb2\x75", 0}, {"Wave64", "riff", 0},
	{"NIST SPHERE", "NIST_1A", 0}, {"AVI", "AVI ", 8}, {"AAC", "\xff\xf1", 0}, {"AAC", "\xff\xf9", 0},
	{"MP3", "\xff\xfb", 0}, {"MP3", "\xff\xfa", 0}, {"MP3", "\xff\xf3", 0}, {"MP3", "\xff\xf2", 0},
	{"MP3", "\xff\xe3", 0}, {"MP2", "\xff\xfd", 0}, {"MP2", "\xff\xf5", 0}, {"AC-3", "\x0b\x77", 0},
}

// explainForeign says what a file that we cannot read is, and how to convert it.
func explainForeign(head []byte, path string) error {
	for _, f := range foreignAudio {
		if len(head) > f.offset && hasPrefix(head[f.offset:], f.magic) {
			return fmt.Errorf("%s audio is not supported; %s", f.name, ffmpegAdvice(path, ".wav"))
		}
	}
	switch claimed := formatOfExtension[extension(path)]; {
	case hasPrefix(head, "\xff\xd8\xff", "GIF8", "BM") || len(head) > 8 && hasPrefix(head[8:], "WEBP"):
		return fmt.Errorf("of images, only grey PNG and TIFF are supported; %s", ffmpegAdvice(path, ".png", "-pix_fmt", "gray"))
	case hasPrefix(head, "\x1f\x8b", "\xfd7zXZ", "BZh", "\x28\xb5\x2f\xfd", "7z\xbc\xaf"):
		return errors.New("the file is compressed; unpack it first, or pipe it in, as in: gzip -dc FILE | ogstune tune -")
	case hasPrefix(head, "\xd0\xcf\x11\xe0"):
		return errSpreadsheet
	case hasPrefix(head, "\x89HDF"):
		return errors.New("HDF5 is not supported; save the array as .npy, or in MATLAB or Octave with save -v7")
	case hasPrefix(head, "MATLAB ", "RIFF", "RIFX", "RF64"):
		return errors.New("the file is cut off or damaged in its header")
	case isMATVersion4(head):
		return errors.New("MATLAB's v4 format is not supported; load the file and save it again with save -v7")
	case claimed != "" && claimed != Text:
		return fmt.Errorf("despite its name, this is not a %s file, nor any other supported format", claimed)
	}
	return errors.New("the format is not recognised; WAV, FLAC, text, .npy, .npz, .mat, PNG and TIFF are supported")
}

// isMATVersion4 looks for the five small integers and the name that start such a file.
func isMATVersion4(head []byte) bool {
	return len(head) > 20 && head[20] >= 'A' && head[20] <= 'z' &&
		(head[16] != 0 && hasPrefix(head[2:], "\x00\x00") && hasPrefix(head[13:], "\x00\x00\x00") && hasPrefix(head[17:], "\x00\x00\x00") ||
			head[19] != 0 && hasPrefix(head, "\x00\x00") && hasPrefix(head[12:], "\x00\x00\x00") && hasPrefix(head[16:], "\x00\x00\x00"))
}

// ffmpegAdvice gives the command that converts path to a file with extension ext.
func ffmpegAdvice(path, ext string, flags ...string) string {
	if path == "-" {
		path = "input"
	}
	out := strings.TrimSuffix(path, filepath.Ext(path))
	if extension(path) == ext {
		out += "-converted"
	}
	words := slices.Concat([]string{"ffmpeg", "-i", shellPath(path)}, flags, []string{shellPath(out + ext)})
	return "convert it with: " + strings.Join(words, " ")
}

var plainWord = lazy.Regexp(`^[\w./+,=-]+$`)

// shellPath quotes a path for a shell, and keeps ffmpeg from taking it for a flag or a protocol.
func shellPath(path string) string {
	if !filepath.IsAbs(path) && (strings.HasPrefix(path, "-") || strings.Contains(path, ":")) {
		path = "./" + path
	}
	if plainWord().MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

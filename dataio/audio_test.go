package dataio

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// waveFile holds 64 frames of a ramp. A mask of 0 gives a plain header.
func waveFile(channels, width, bits uint16, mask uint32, chunks string) []byte {
	le := binary.LittleEndian
	format := pack(le, uint16(1), channels, uint32(8000), 8000*uint32(channels*width), channels*width, bits)
	if mask != 0 {
		format = pack(le, uint16(0xfffe), format[2:14], 8*width, uint16(22), bits, mask, "\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71")
	}
	samples := make([]byte, 64*channels*width)
	for i := range int(64 * channels) {
		samples[(i+1)*int(width)-1] = byte(i)
	}
	body := pack(le, "WAVEfmt ", uint32(len(format)), format, chunks, "data", uint32(len(samples)), samples)
	return pack(le, "RIFF", uint32(len(body)), body)
}

// convert writes the values of a file, as they are, under another name.
func convert(t *testing.T, path, name string) (string, []string) {
	t.Helper()
	d := open(t, path, Options{})
	return write(t, name, d, load(t, d))
}

func TestLayoutPassesThroughFLAC(t *testing.T) {
	var twoPointOne string
	for _, c := range []struct {
		channels uint16
		mask     uint32
	}{{6, 0x60f}, {6, 0x3f}, {2, 0xc}, {1, 0x8}, {4, 0}, {3, 0xb}} {
		twoPointOne, _ = convert(t, tempFile(t, "in.wav", waveFile(c.channels, 2, 16, c.mask, "")), "x.flac")
		again, _ := convert(t, twoPointOne, "y.flac")
		back, _ := convert(t, again, "z.wav")
		if got := recording(open(t, back, Options{})).ChannelMask; got != c.mask {
			t.Errorf("the mask %#x became %#x", c.mask, got)
		}
	}
	needTool(t, "flac")
	// The reference decoder finds the layout in our file, and we find it in the encoder's.
	decoded := tempFile(t, "x.wav", run(t, "", "flac", "-s", "-d", "-c", twoPointOne))
	for _, path := range []string{decoded, tempFile(t, "x.flac", run(t, "", "flac", "-s", "--channel-map=none", "-c", decoded))} {
		if got := recording(open(t, path, Options{})).ChannelMask; got != 0xb {
			t.Errorf("%s has the mask %#x", filepath.Base(path), got)
		}
	}
}

func TestDeepWAVIsExtensible(t *testing.T) {
	var written []string
	for _, c := range []struct {
		channels, width, bits uint16
		mask                  uint32 // 0 for a plain header
	}{{2, 2, 16, 0}, {1, 1, 8, 0}, {1, 3, 20, 0x4}, {2, 3, 24, 0x3}, {2, 2, 12, 0x3}} {
		path, _ := convert(t, tempFile(t, "in.wav", waveFile(c.channels, c.width, c.bits, 0, "")), "x.wav")
		if written = append(written, path); !bytes.Equal(readFile(t, path), waveFile(c.channels, c.width, c.bits, c.mask, "")) {
			t.Errorf("%+v starts %q", c, readFile(t, path)[:60])
		}
	}
	needTool(t, "flac")
	for _, path := range written {
		run(t, "", "flac", "-s", "--warnings-as-errors", "-o", path+".flac", path)
		back, _ := convert(t, path+".flac", "x.wav")
		if !bytes.Equal(readFile(t, back), readFile(t, path)) {
			t.Errorf("%q came back from FLAC as %q", readFile(t, path)[:60], readFile(t, back)[:60])
		}
	}
}

func TestHugeMetadataIsNotDroppedInSilence(t *testing.T) {
	huge := make([]byte, 9<<20)
	chunks := pack(binary.LittleEndian, "iXML", uint32(len(huge)), huge, "axml", uint32(len(huge)), huge)
	small := readFile(t, sample("stereo16.flac"))
	picture := pack(binary.BigEndian, uint32(6<<24|len(huge)), huge)
	for name, content := range map[string][]byte{"x.wav": waveFile(1, 2, 16, 0, string(chunks)), "x.flac": slices.Concat(small[:42], picture, picture, small[42:])} {
		path, warnings := convert(t, tempFile(t, name, content), name)
		if size := len(readFile(t, path)); len(warnings) != 1 || !strings.Contains(warnings[0], "16 MiB") || size>>20 != 9 {
			t.Errorf("%s has %d bytes, and the warnings %q", name, size, warnings)
		}
	}
}

func TestAudioThroughFFmpeg(t *testing.T) {
	needTool(t, "ffmpeg")
	t.Chdir(t.TempDir())
	cases := []struct {
		name, flags string
		format      Format
		bits        int // of a lossless one
	}{
		{"a.mp3", "", MP3, 0}, {"a.aiff", "-c:a pcm_s24be", AIFF, 24}, {"alac.m4a", "-c:a alac -sample_fmt s16p", M4A, 16},
		{"a.ogg", "", Ogg, 0}, {"a.opus", "", Ogg, 0}, {"a.m4a", "", M4A, 0},
	}
	if testing.Short() {
		cases = cases[:2]
	}
	args := strings.Fields("-v error -f lavfi -i anoisesrc=r=48000:d=0.2:a=0.5:seed=1")
	for _, c := range cases {
		args = slices.Concat(args, strings.Fields(c.flags), []string{"-ac", "2", "-metadata", "title=take one", c.name})
	}
	run(t, "", "ffmpeg", args...)
	temporary := t.TempDir()
	for _, c := range cases {
		t.Setenv("TMPDIR", temporary)
		d := open(t, c.name, Options{})
		a := load(t, d)
		if d.Format != c.format || d.Rate != 48000 || d.Channels() != 2 || len(d.Notes) > 0 || d.Len() != 9600 && c.name != "a.m4a" && c.name != "a.ogg" { // whose ends ffmpeg places only to a frame
			t.Errorf("%s: %s of shape %v at %v Hz, with the notes %q", c.name, d.Format, d.Shape, d.Rate, d.Notes)
		}
		confirmInFFmpeg(t, c.name, a)
		path, _ := write(t, "no-extension", d, a)
		again := open(t, path, Options{})
		wantArray(t, load(t, again), a)
		if f := recording(again).Format; (f.Encoding == wav.PCM) != (c.bits > 0) || c.bits > 0 && f.Bits != c.bits {
			t.Errorf("%s is written as %+v", c.name, f)
		} else if c.format != AIFF && !bytes.Contains(readFile(t, path), []byte("take one")) {
			t.Errorf("%s lost its title", c.name)
		}
	}
	// These names mean something else to ffmpeg.
	mp3 := readFile(t, "a.mp3")
	for _, name := range []string{"-version", "concat:a.aiff|absent"} {
		if os.WriteFile(name, mp3, 0o666) == nil && open(t, name, Options{}).Len() != 9600 {
			t.Errorf("%s is misread", name)
		}
	}
	_, err := openBytes(t, readFile(t, "a.aiff")[:5000], Options{})
	wantError(t, err, "cut off")
	_, err = openBytes(t, []byte("OggS\x00 and no more"), Options{})
	wantError(t, err, "ffmpeg cannot read this Ogg file")
	if left, _ := filepath.Glob(filepath.Join(temporary, "ogstune-*")); len(left) > 0 {
		t.Errorf("%q are left behind", left)
	}
	if files, _, _ := ListFolder("."); len(files) != len(cases) {
		t.Errorf("the folder's data files are %q", files)
	}
}

func TestAudioWithoutFFmpeg(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	path := tempFile(t, "it's.mp3", []byte("ID3\x04\x00\x00\x00\x00\x00\x00\xff\xfb\x90\x00"))
	_, err := Read(t.Context(), path, Options{})
	wantError(t, err, "MP3", "PATH", "ffmpeg -i ", `it'\''s.mp3' `, `s.wav'`)
	if files, others, _ := ListFolder(filepath.Dir(path)); len(files) != 0 || len(others) != 1 {
		t.Errorf("the folder's data files are %q", files)
	}
}

func TestReadOnlyFormatsAreWrittenAsWAV(t *testing.T) {
	dir := filepath.Dir(tempFile(t, "twin.wav", nil))
	for name, want := range map[string]string{"a.mp3": "a.wav", "b.OPUS": "b.wav", "c.d.m4a": "c.d.wav", "twin.aiff": "twin_aiff.wav"} {
		wantError(t, CheckOutputName(name), "can be read but not written", ".wav")
		if got := OutputName(filepath.Join(dir, name)); got != want {
			t.Errorf("%s is written as %s, want %s", name, got, want)
		}
	}
}

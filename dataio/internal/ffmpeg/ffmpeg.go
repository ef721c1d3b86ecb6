// Package ffmpeg reads compressed audio and AIFF by running ffmpeg, where that is on the PATH.
package ffmpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// A Codec is a format that ffmpeg reads for us.
type Codec struct {
	name string
	// demuxer is stated, because ffmpeg left to guess might find a playlist, and open what that names.
	demuxer string
	matches func(head []byte) bool
	samples string // an encoding that holds them exactly
	tags    string // where the titles are: "0" for the file, or else a stream
}

// The formats. Ogg includes Opus.
var (
	MP3  = Codec{"MP3", "mp3", isMP3, "pcm_f32le", "0"}
	Ogg  = Codec{"Ogg", "ogg", func(head []byte) bool { return codec.HasPrefix(head, "OggS\x00") }, "pcm_f32le", "0:s:a:0"}
	M4A  = Codec{"MP4 (M4A)", "mov", isMP4, "pcm_f32le", "0"}
	AIFF = Codec{"AIFF", "aiff", isAIFF, "pcm_f64le", "0"}
)

func isMP3(head []byte) bool {
	return codec.HasPrefix(head, "ID3\x02", "ID3\x03", "ID3\x04", "\xff\xfb", "\xff\xfa", "\xff\xf3", "\xff\xf2", "\xff\xe3", "\xff\xe2")
}

// isMP4 leaves out the brands of still images, which share the container.
func isMP4(head []byte) bool {
	return len(head) > 8 && head[0] == 0 && string(head[4:8]) == "ftyp" && !codec.HasPrefix(head[8:], "hei", "mif1", "avif")
}

func isAIFF(head []byte) bool {
	return len(head) > 8 && string(head[:4]) == "FORM" && codec.HasPrefix(head[8:], "AIFF", "AIFC")
}

func (c Codec) Recognize(in *codec.Input) codec.Match { return codec.Plausible.If(c.matches(in.Head)) }

func (Codec) CanRead() bool {
	_, err := exec.LookPath("ffmpeg")
	return err == nil
}

func (Codec) WrittenAs() string { return ".wav" }

// Plan serves an output that has no extension.
func (Codec) Plan(t codec.Target) (codec.Plan, error) { return wav.Codec{}.Plan(t) }

// Read decodes the first audio stream into a spool, which then allows random access.
func (c Codec) Read(ctx context.Context, in *codec.Input) (codec.Contents, error) {
	if !c.CanRead() {
		return codec.Contents{}, fmt.Errorf("%s audio is read through ffmpeg, which is not on the PATH; install it, or %s", c.name, codec.FFmpegAdvice(in.Path, ".wav"))
	} else if isAIFF(in.Head) && int64(binary.BigEndian.Uint32(in.Head[4:])) > in.File.Size() {
		return codec.Contents{}, array.ErrCutOff // of which ffmpeg would say nothing
	}
	decoded := in.NewSpool()
	complaint, err := c.decode(ctx, decoded, in.File)
	if err != nil {
		return codec.Contents{}, err
	}
	r, err := wav.NewReader(decoded.Reader())
	if err != nil {
		return codec.Contents{}, fmt.Errorf("ffmpeg finds no samples in this %s file", c.name)
	} else if complaint != "" {
		r.Notes = append(r.Notes, "the file is damaged, and samples may be missing; ffmpeg says: "+complaint)
	}
	if r.OriginalBits, err = integerDepth(r); err != nil {
		return codec.Contents{}, err
	}
	return wav.Contents(r, in.Columns)
}

// decode writes the audio as WAV, and returns the first fault that ffmpeg got past.
func (c Codec) decode(ctx context.Context, w io.Writer, file *io.SectionReader) (complaint string, err error) {
	// ffmpeg gets a copy, so it never sees the user's name for the file. A pipe would
	// not do: it must seek to the index of an M4A, and to trim the padding of an MP3.
	input, err := os.CreateTemp("", "ogstune-*")
	if err == nil {
		defer os.Remove(input.Name())
		_, err = io.Copy(input, io.NewSectionReader(file, 0, file.Size()))
		err = errors.Join(err, input.Close())
	}
	if err != nil {
		return "", fmt.Errorf("cannot keep a temporary copy (TMPDIR sets its folder): %w", err)
	}
	cmd := exec.CommandContext(ctx, "ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-f", c.demuxer, "-i", "file:"+input.Name(),
		"-map", "0:a:0", "-map_metadata", c.tags, "-bitexact", "-c:a", c.samples, "-f", "wav", "pipe:1")
	var log firstBytes
	out := &errorKeeper{w: w}
	cmd.Stdout, cmd.Stderr = out, &log
	err = cmd.Run()
	complaint, _, _ = strings.Cut(strings.ReplaceAll(string(log), "file:"+input.Name()+": ", ""), "\n")
	complaint = codec.Printable(strings.TrimSpace(logPrefix().ReplaceAllString(complaint, "")))
	switch _, exited := errors.AsType[*exec.ExitError](err); {
	case out.err != nil:
		return "", out.err
	case bytes.Contains(log, []byte("matches no streams")):
		return "", fmt.Errorf("this %s file holds no audio", c.name)
	case bytes.Contains(log, []byte("partial file")):
		return "", array.ErrCutOff
	case exited && complaint != "":
		return "", fmt.Errorf("ffmpeg cannot read this %s file: %s", c.name, complaint)
	case err != nil:
		return "", fmt.Errorf("ffmpeg failed on this %s file: %w", c.name, err)
	}
	return complaint, nil
}

var logPrefix = codec.LazyRegexp(`^(\[[^\]]*\] *)+`)

// firstBytes keeps the start of a log, which for a damaged file has a line for every frame.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	*b = append(*b, p[:min(len(p), 4096-len(*b))]...)
	return len(p), nil
}

// An errorKeeper remembers why a write failed, which ffmpeg sees only as a broken pipe.
type errorKeeper struct {
	w   io.Writer
	err error
}

func (k *errorKeeper) Write(p []byte) (n int, _ error) {
	n, k.err = k.w.Write(p)
	return n, k.err
}

// integerDepth returns the least usual depth that holds every sample, as one does for lossless audio, or else 0.
func integerDepth(r *wav.Reader) (int, error) {
	depths := []int{16, 24, 32}[:1+r.Width/4]
	block := make([]float64, max(codec.BlockValues/r.Channels, 1)*r.Channels)
	for offset := 0; offset < r.Frames && len(depths) > 0; offset += len(block) / r.Channels {
		block = block[:min(len(block), (r.Frames-offset)*r.Channels)]
		if err := r.ReadFrames(block, offset); err != nil {
			return 0, err
		}
		depths = slices.DeleteFunc(depths, func(bits int) bool {
			scale := math.Ldexp(1, bits-1)
			return slices.ContainsFunc(block, func(v float64) bool { return v < -1 || v >= 1 || v*scale != math.Trunc(v*scale) })
		})
	}
	return append(depths, 0)[0], nil
}

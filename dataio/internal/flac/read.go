// Package flac adapts github.com/mewkiz/flac to the samples of package wav, and
// adds what that library leaves out: checks of the length and the MD5 signature,
// and a guard against damaged frames.
package flac

import (
	"bufio"
	"bytes"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"log"
	"sync"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// The limits of the format, or for MaxBits, of the library.
const (
	MaxBits     = 24
	MaxChannels = 8
	MaxRate     = 1<<20 - 1
)

const (
	magic           = "fLaC"
	lastBlockFlag   = 0x80
	maxTagBytes     = 16 << 20
	streamInfoBytes = 4 + 34
)

// ErrTooDeep is returned for 32-bit FLAC, which other programs can convert.
var ErrTooDeep = errors.New("FLAC of more than 24 bits is not supported")

var errDamaged = errors.New("the FLAC file is damaged")

// Tags are a file's comments, pictures and cue sheets.
type Tags struct {
	blocks [][]byte // each with its header
	lost   int      // how many lay past the limit
}

// Start returns where the FLAC stream in a file begins, past any ID3 tag, or -1 if there is none.
func Start(file io.ReaderAt) int64 {
	var b [10]byte
	start := int64(0)
	if _, err := file.ReadAt(b[:], 0); err == nil && string(b[:3]) == "ID3" {
		start = 10 + int64(b[6])<<21 + int64(b[7])<<14 + int64(b[8])<<7 + int64(b[9])
	}
	if _, err := file.ReadAt(b[:5], start); err != nil || string(b[:4]) != magic || b[4]&^lastBlockFlag != 0 {
		return -1
	}
	return start
}

// Decode writes all the samples to pcm, in the format that it returns. It refuses more than maxBytes of them.
func Decode(pcm io.Writer, file *io.SectionReader, maxBytes int64) (wav.Format, Tags, error) {
	start := Start(file)
	if start < 0 {
		return wav.Format{}, Tags{}, errDamaged
	}
	r := bufio.NewReaderSize(io.NewSectionReader(file, start+int64(len(magic)), file.Size()), 1<<16)
	info, tags, err := readMetadata(r)
	if err != nil {
		return wav.Format{}, Tags{}, err
	} else if info.BitsPerSample > MaxBits {
		return wav.Format{}, Tags{}, ErrTooDeep
	}
	f := wav.Format{
		Encoding: wav.PCM, Rate: int(info.SampleRate), Channels: int(info.NChannels),
		Bits: int(info.BitsPerSample), Width: (int(info.BitsPerSample) + 7) / 8,
	}
	f.ChannelMask = tags.channelMask(f.Channels)
	f.Extensible = f.Channels > 2 || f.ChannelMask != defaultMasks[f.Channels]
	// A frame of up to 65535 samples takes more than 8 bytes.
	if info.NSamples/65535 > uint64(file.Size()/8) {
		return f, tags, fmt.Errorf("%w: it is too short for the %d samples that its header states", array.ErrCutOff, info.NSamples)
	}
	if f.Rate == 24000 || f.Rate == 176400 {
		defer silenceLog()()
	}
	return f, tags, decodeFrames(pcm, r, info, f, uint64(maxBytes)/uint64(f.Channels*f.Width))
}

var logLock sync.Mutex

// silenceLog hides the plea for test files that the library logs for every frame at two sample rates.
func silenceLog() (restore func()) {
	logLock.Lock()
	w := log.Writer()
	log.SetOutput(io.Discard)
	return func() {
		log.SetOutput(w)
		logLock.Unlock()
	}
}

func readMetadata(r *bufio.Reader) (*meta.StreamInfo, Tags, error) {
	first := make([]byte, streamInfoBytes)
	if _, err := io.ReadFull(r, first); err != nil {
		return nil, Tags{}, array.CutOff(err)
	}
	block, err := meta.Parse(bytes.NewReader(first))
	if err != nil {
		return nil, Tags{}, fmt.Errorf("%w in its header", errDamaged)
	}
	info, ok := block.Body.(*meta.StreamInfo)
	if !ok {
		return nil, Tags{}, fmt.Errorf("%w in its header", errDamaged)
	}
	var tags Tags
	for last, kept := block.IsLast, 0; !last; {
		header, err := r.Peek(4)
		if err != nil {
			return nil, Tags{}, array.CutOff(err)
		}
		last = header[0]&lastBlockFlag != 0
		size := 4 + int(header[1])<<16 + int(header[2])<<8 + int(header[3])
		kind := meta.Type(header[0] &^ lastBlockFlag)
		isTag := kind == meta.TypeVorbisComment || kind == meta.TypePicture || kind == meta.TypeCueSheet
		if isTag && kept+size <= maxTagBytes {
			var body bytes.Buffer
			_, err = io.CopyN(&body, r, int64(size))
			tags.blocks, kept = append(tags.blocks, body.Bytes()), kept+max(size, bytes.MinRead)
		} else if _, err = r.Discard(size); isTag {
			tags.lost++
		}
		if err != nil {
			return nil, Tags{}, array.CutOff(err)
		}
	}
	return info, tags, nil
}

func decodeFrames(pcm io.Writer, r *bufio.Reader, info *meta.StreamInfo, f wav.Format, maxSamples uint64) error {
	signature := md5.New()
	var plain []byte
	done := uint64(0)
	// A stream from a pipe states no length.
	for info.NSamples == 0 || done < info.NSamples {
		if max(done, info.NSamples) > maxSamples {
			return fmt.Errorf("the FLAC file holds more than the limit of %d samples", maxSamples)
		}
		if _, err := r.Peek(1); err == io.EOF && info.NSamples == 0 {
			break
		}
		fr, err := parseFrame(r, info)
		if array.CutOff(err) == array.ErrCutOff {
			return fmt.Errorf("%w after sample %d", array.ErrCutOff, done)
		} else if err != nil {
			return fmt.Errorf("%w after sample %d", errDamaged, done)
		}
		plain = appendSamples(plain[:0], fr, f.Width, 0, 0)
		signature.Write(plain)
		if shift := 8*f.Width - f.Bits; f.Width == 1 {
			plain = appendSamples(plain[:0], fr, 1, shift, 128) // 8-bit WAV is unsigned
		} else if shift > 0 {
			plain = appendSamples(plain[:0], fr, f.Width, shift, 0)
		}
		if _, err := pcm.Write(plain); err != nil {
			return err
		}
		done += uint64(fr.BlockSize)
	}
	if next, _ := r.Peek(2); done == 0 {
		return errors.New("the FLAC file holds no samples")
	} else if info.NSamples > 0 && (done > info.NSamples || len(next) == 2 && next[0] == 0xff && next[1]&^1 == 0xf8) {
		return fmt.Errorf("%w: it holds more samples than the %d that its header states", errDamaged, info.NSamples)
	} else if info.MD5sum != [md5.Size]byte{} && !bytes.Equal(signature.Sum(nil), info.MD5sum[:]) {
		return fmt.Errorf("%w: the samples do not match its MD5 signature", errDamaged)
	}
	return nil
}

func parseFrame(r io.Reader, info *meta.StreamInfo) (fr *frame.Frame, err error) {
	defer func() {
		if recover() != nil { // the library does not check every size
			err = errDamaged
		}
	}()
	if fr, err = frame.New(r); err != nil {
		return nil, err
	}
	if fr.BitsPerSample == 0 {
		fr.BitsPerSample = info.BitsPerSample
	}
	if fr.BitsPerSample != info.BitsPerSample || fr.Channels.Count() != int(info.NChannels) || fr.BlockSize == 0 {
		return nil, errDamaged
	}
	return fr, fr.Parse()
}

// appendSamples interleaves a frame as little-endian integers.
func appendSamples(b []byte, fr *frame.Frame, width, shift int, offset int32) []byte {
	for i := range int(fr.BlockSize) {
		for _, sub := range fr.Subframes {
			v := sub.Samples[i]<<shift + offset
			b = append(b, byte(v), byte(v>>8), byte(v>>16))[:len(b)+width]
		}
	}
	return b
}

package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// A Chunk is metadata, such as a recorder's time stamp or cue points.
type Chunk struct {
	ID        string
	Body      []byte
	AfterData bool
}

const (
	maxMetadataBytes = 16 << 20
	maxChunks        = 1 << 12
)

// staleChunks describe the samples or their layout, so they are not carried to an output.
var staleChunks = []string{"fact", "PEAK", "levl", "MD5 ", "JUNK", "junk", "PAD ", "FLLR"}

// A Reader gives random access to samples. It is safe for concurrent use.
type Reader struct {
	Format
	Frames   int
	Metadata []Chunk
	Notes    []string // what was odd about the file
	// OriginalBits, if not 0, is the depth of the integers that these floats were decoded from.
	OriginalBits int

	lost []string // warnings about metadata that a copy will lack

	samples   *io.SectionReader
	bigEndian bool
}

// NewRawReader reads little-endian samples that have no header.
func NewRawReader(samples *io.SectionReader, f Format) *Reader {
	return &Reader{Format: f, Frames: int(samples.Size() / int64(f.frameBytes())), samples: samples}
}

// isWAV reports whether a file that starts with head is a WAV file.
func isWAV(head []byte) bool {
	return len(head) >= 12 && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

// A parser walks the chunks of a file.
type parser struct {
	Reader
	file          *io.SectionReader
	order         binary.ByteOrder
	riffEnd       int64
	longDataSize  int64 // from the ds64 chunk, or -1
	unknownLength bool
	metadataBytes int64
}

// NewReader reads the header, and checks that the file holds all that it claims.
func NewReader(file *io.SectionReader) (*Reader, error) {
	p := &parser{file: file, order: binary.LittleEndian, longDataSize: -1}
	head, err := p.bytesAt(0, 12)
	if err != nil {
		return nil, err
	} else if !isWAV(head) {
		return nil, errors.New("not a WAV file")
	}
	if string(head[:4]) == "RIFX" {
		p.order, p.bigEndian = binary.BigEndian, true
	}
	p.riffEnd = 8 + int64(p.order.Uint32(head[4:]))
	if err := p.walk(); err != nil {
		return nil, err
	}
	if p.samples == nil || p.Channels == 0 {
		if p.riffEnd > file.Size() {
			return nil, fmt.Errorf("%w before the first sample", array.ErrCutOff)
		}
		return nil, errors.New("the WAV file is damaged: it lacks a format chunk or a data chunk")
	}
	size, frameBytes := p.samples.Size(), int64(p.frameBytes())
	frames, extra := size/frameBytes, size%frameBytes
	isPadding := extra == 1 && size%2 == 0
	switch {
	case extra != 0 && !isPadding && p.unknownLength:
		return nil, fmt.Errorf("%w in the middle of sample %d", array.ErrCutOff, frames+1)
	case extra != 0 && !isPadding:
		p.Notes = append(p.Notes, "the last sample is incomplete, and is left out")
	}
	if frames == 0 {
		return nil, errors.New("the WAV file holds no samples")
	} else if frames > math.MaxInt/int64(p.Channels) {
		return nil, errors.New("the WAV file is too long for a 32-bit system")
	}
	p.Frames = int(frames)
	return &p.Reader, nil
}

func (p *parser) bytesAt(offset, n int64) ([]byte, error) {
	b := make([]byte, n)
	if got, err := p.file.ReadAt(b, offset); got < len(b) {
		return nil, array.CutOff(err)
	}
	return b, nil
}

// chunkAt returns the chunk header at offset, if that is what the bytes there look like.
func (p *parser) chunkAt(offset int64) (id string, size int64, ok bool) {
	b, err := p.bytesAt(offset, 8)
	if err != nil || slices.ContainsFunc(b[:4], func(c byte) bool { return c < ' ' || c > '~' }) {
		return "", 0, false
	}
	return string(b[:4]), int64(p.order.Uint32(b[4:])), true
}

func (p *parser) wholeChunkAt(offset int64) bool {
	_, size, ok := p.chunkAt(offset)
	return ok && offset+8+size <= p.file.Size()
}

func (p *parser) walk() error {
	offset := int64(12)
	for range maxChunks {
		id, size, ok := p.chunkAt(offset)
		if p.samples != nil && p.Channels > 0 && (!p.wholeChunkAt(offset) || id == "data") {
			return p.checkTail(offset)
		} else if !ok {
			return nil
		}
		offset += 8
		var err error
		if id == "data" {
			size, err = p.data(offset, size)
		} else if size > p.file.Size()-offset {
			err = fmt.Errorf("%w in its %q chunk", array.ErrCutOff, id)
		} else {
			err = p.chunk(id, offset, size)
		}
		if err != nil {
			return err
		}
		offset += size
		// Chunks are padded to even lengths, though some writers forget.
		if size%2 == 1 && !p.wholeChunkAt(offset) {
			offset++
		}
	}
	return fmt.Errorf("the WAV file has more than %d chunks", maxChunks)
}

// checkTail looks at what follows the last whole chunk.
func (p *parser) checkTail(offset int64) error {
	left := p.file.Size() - offset
	tag, _ := p.bytesAt(offset, 3)
	switch {
	case p.unknownLength || isTag(tag):
	case p.riffEnd > p.file.Size()+8 && p.riffEnd < math.MaxUint32:
		p.Notes = append(p.Notes, "the file is shorter than its header says, but all its samples are there")
	case left >= 8:
		p.Notes = append(p.Notes, leftOutNote(left))
	}
	return nil
}

func isTag(head []byte) bool { return string(head) == "ID3" || string(head) == "TAG" }

func leftOutNote(left int64) string {
	return fmt.Sprintf("%d bytes after the stated end of the audio are left out; "+
		"if the recording was not closed properly, ffmpeg -ignore_length 1 can recover them", left)
}

func (p *parser) chunk(id string, offset, size int64) error {
	switch {
	case id == "fmt ":
		body, err := p.bytesAt(offset, min(size, 40))
		if err == nil {
			p.Format, err = parseFormat(body, p.order)
		}
		return err
	case id == "ds64" && size >= 16:
		body, err := p.bytesAt(offset, 16)
		if err == nil {
			p.riffEnd = 8 + int64(p.order.Uint64(body))
			p.longDataSize = int64(p.order.Uint64(body[8:]))
		}
		return err
	case id == "ds64" || slices.Contains(staleChunks, id):
		return nil
	case p.bigEndian:
		p.lost = []string{"the metadata of a big-endian WAV file are left out"}
		return nil
	case p.metadataBytes+size > maxMetadataBytes:
		p.lost = append(p.lost, fmt.Sprintf("the %q chunk is left out, as only %d MiB of metadata are kept", id, maxMetadataBytes>>20))
		return nil
	}
	p.metadataBytes += size
	body, err := p.bytesAt(offset, size)
	p.Metadata = append(p.Metadata, Chunk{id, body, p.samples != nil})
	return err
}

// data notes where the samples are, and returns their true size.
func (p *parser) data(offset, size int64) (int64, error) {
	left := p.file.Size() - offset
	if size == math.MaxUint32 && p.longDataSize >= 0 {
		size = p.longDataSize
	} else {
		p.unknownLength = p.isPlaceholder(size) && size != left && !p.wholeChunkAt(offset+size+size%2)
	}
	switch {
	case p.unknownLength:
		size = left
	case size == 0 && left > 0 && !p.wholeChunkAt(offset):
		p.unknownLength, size = true, left
		p.Notes = append(p.Notes, "the header states no length, so the audio is read to the end of the file")
	case size > left:
		return 0, fmt.Errorf("%w: its header states %d bytes of samples, and only %d are there", array.ErrCutOff, size, left)
	}
	p.samples = io.NewSectionReader(p.file, offset, size)
	return size, nil
}

// isPlaceholder recognises the sizes that programs state when they write to a pipe.
func (p *parser) isPlaceholder(size int64) bool {
	for _, s := range []int64{math.MaxUint32, math.MaxUint32 - 36, 0x80000000, 0x7fffffff, 0x7ffff000, 0x7fff0000} {
		// SoX rounds down to whole frames, and may add the padding byte.
		if whole := s - s%int64(max(p.frameBytes(), 1)); size == s || size == whole || size == whole+whole%2 {
			return true
		}
	}
	return false
}

// blockBytes holds at least one frame, whose size is a 16-bit field.
const blockBytes = 1 << 16

var blocks = sync.Pool{New: func() any { return new([blockBytes]byte) }}

// ReadChannel fills dst with one channel's samples, from frame offset on.
func (r *Reader) ReadChannel(dst []float64, channel, offset int) error {
	return r.read(dst, offset, 1, channel)
}

// ReadFrames fills dst with interleaved frames, from frame offset on.
func (r *Reader) ReadFrames(dst []float64, offset int) error {
	return r.read(dst, offset, r.Channels, 0)
}

// read takes perFrame samples of each frame, which is one or all, starting at channel.
func (r *Reader) read(dst []float64, offset, perFrame, channel int) error {
	if offset < 0 || len(dst)/perFrame > r.Frames-offset {
		return fmt.Errorf("%d samples from %d on were asked for, of %d", len(dst)/perFrame, offset, r.Frames)
	}
	buf := blocks.Get().(*[blockBytes]byte)
	defer blocks.Put(buf)
	frameBytes := r.frameBytes()
	for block := range slices.Chunk(dst, blockBytes/frameBytes*perFrame) {
		frames := len(block) / perFrame
		src := buf[:frames*frameBytes]
		if n, err := r.samples.ReadAt(src, int64(offset)*int64(frameBytes)); n < len(src) {
			return array.CutOff(err)
		}
		if err := r.convert(block, src, offset, perFrame, channel); err != nil {
			return err
		}
		offset += frames
	}
	return nil
}

// convert decodes the frames in src, which it may change. The first is that at offset.
func (r *Reader) convert(block []float64, src []byte, offset, perFrame, channel int) error {
	if r.bigEndian {
		for sample := range slices.Chunk(src, r.Width) {
			slices.Reverse(sample)
		}
	}
	r.decode(block, src[channel*r.Width:], r.frameBytes()/perFrame)
	if r.Encoding == Float {
		if i := array.FirstInfinite(block); i >= 0 {
			return fmt.Errorf("sample %d of channel %d (counting from 1) is %v; correct it, or make it NaN if the value is missing",
				offset+i/perFrame+1, channel+i%perFrame+1, block[i])
		}
	}
	return nil
}

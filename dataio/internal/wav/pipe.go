package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A Pipe reads a WAV file from its start to its end, and writes another in step with it.
type Pipe struct {
	// Reader is a model of the input, with its format and metadata and two silent frames.
	*Reader
	// Length is the number of frames that the header states, or UnknownLength.
	Length int

	in      io.Reader
	size    int64 // of the samples, as stated
	read    int64 // bytes of them so far
	pending []byte
	buffer  []byte

	out     io.Writer
	output  Output
	writer  *Writer // nil until there is something to write
	start   int64   // where out stood then, if it can seek
	written int     // frames
}

// NewPipe reads a header. It returns nil for any input that is better read whole: one
// that is no WAV file, has anything odd about it, or promises chunks after its samples.
// Either way, head is all that it has read.
func NewPipe(in io.Reader) (_ *Pipe, head []byte) {
	var held bytes.Buffer
	more := func(n int64) bool {
		_, err := io.CopyN(&held, in, n)
		return err == nil
	}
	if !more(12) || !isWAV(held.Bytes()) {
		return nil, held.Bytes()
	}
	p := &parser{order: binary.LittleEndian, longDataSize: -1}
	if string(held.Bytes()[:4]) == "RIFX" {
		p.order, p.bigEndian = binary.BigEndian, true
	}
	p.riffEnd = 8 + int64(p.order.Uint32(held.Bytes()[4:]))
	view := func() { p.file = io.NewSectionReader(bytes.NewReader(held.Bytes()), 0, int64(held.Len())) }
	for i := 0; i < maxChunks && more(8); i++ {
		view()
		offset := int64(held.Len())
		id, size, ok := p.chunkAt(offset - 8)
		if id == "data" && p.Channels > 0 {
			return p.pipe(in, offset, size), held.Bytes()
		} else if !ok || id == "data" || offset+size > maxMetadataBytes || !more(size+size%2) {
			break
		}
		if view(); p.chunk(id, offset, size) != nil {
			break
		}
	}
	return nil, held.Bytes()
}

func (p *parser) pipe(in io.Reader, offset, size int64) *Pipe {
	unknown := p.isPlaceholder(size)
	if size == math.MaxUint32 && p.longDataSize >= 0 {
		size, unknown = p.longDataSize, false
	}
	frameBytes := int64(p.frameBytes())
	if !unknown && (p.riffEnd > offset+size+1 && p.riffEnd < math.MaxUint32 || size%frameBytes != 0 || size/frameBytes > math.MaxInt) {
		return nil
	}
	p.Frames, p.samples = 2, io.NewSectionReader(bytes.NewReader(make([]byte, 2*frameBytes)), 0, 2*frameBytes)
	if unknown || size == 0 {
		return &Pipe{Reader: &p.Reader, Length: UnknownLength, in: in}
	}
	return &Pipe{Reader: &p.Reader, Length: int(size / frameBytes), in: in, size: size}
}

// pipeBytes is the most that one call to Read takes.
const pipeBytes = 1 << 17

// Read appends to dst the frames that one read of the input completes. At the end it returns io.EOF.
func (p *Pipe) Read(dst []float64) ([]float64, error) {
	room := int64(pipeBytes)
	if p.Length != UnknownLength {
		if room = min(room, p.size-p.read); room == 0 {
			return dst, p.drain()
		}
	}
	p.buffer = slices.Grow(append(p.buffer[:0], p.pending...), int(room))
	n, err := p.in.Read(p.buffer[len(p.pending):][:room])
	frameBytes, held := p.frameBytes(), len(p.pending)+n
	frames, offset := held/frameBytes, p.FramesRead()
	p.read, p.pending = p.read+int64(n), p.buffer[frames*frameBytes:held]
	if first := len(dst); frames > 0 {
		dst = slices.Grow(dst, frames*p.Channels)[:first+frames*p.Channels]
		if err := p.convert(dst[first:], p.buffer[:frames*frameBytes], offset, p.Channels, 0); err != nil {
			return dst[:first], err
		}
	}
	switch isPadding := len(p.pending) == 1 && p.read%2 == 0; {
	case err != io.EOF:
		return dst, err
	case p.read < p.size:
		return dst, fmt.Errorf("%w: its header states %d bytes of samples, and only %d are there", array.ErrCutOff, p.size, p.read)
	case len(p.pending) > 0 && !isPadding:
		return dst, fmt.Errorf("%w in the middle of sample %d", array.ErrCutOff, p.FramesRead()+1)
	case p.FramesRead() == 0:
		return dst, errors.New("the WAV file holds no samples")
	}
	return dst, io.EOF
}

// FramesRead counts those so far.
func (p *Pipe) FramesRead() int { return int(p.read / int64(p.frameBytes())) }

// drain reads what follows the stated samples, lest the program that writes it fail.
func (p *Pipe) drain() error {
	var head bytes.Buffer
	n, _ := io.CopyN(&head, p.in, 3+p.size%2)
	rest, err := io.Copy(io.Discard, p.in)
	if err != nil {
		return err
	}
	if left := n + rest - p.size%2; left >= 8 && !isTag(head.Bytes()[p.size%2:]) {
		p.Notes = append(p.Notes, leftOutNote(left))
	}
	return io.EOF
}

// SetOutput says where the frames go, and how they are stored. Nothing is written yet.
func (p *Pipe) SetOutput(w io.Writer, t codec.Target) (err error) {
	if p.output, err = NewOutput(t); err != nil {
		return err
	}
	p.out, p.output.Format = w, p.output.standard()
	return p.output.Check()
}

// Write writes whole frames.
func (p *Pipe) Write(frames []float64) (err error) {
	if len(frames) == 0 {
		return nil
	} else if p.writer == nil {
		if p.start = -1; p.Length == UnknownLength {
			p.start = position(p.out)
		}
		if p.writer, err = NewWriter(p.out, p.output.Format, p.Length, p.Metadata); err != nil {
			return err
		}
	}
	p.written += len(frames) / p.Channels
	return p.writer.Write(frames)
}

// position returns where w stands, or -1 if it cannot seek.
func position(w io.Writer) int64 {
	if seeker, ok := w.(io.Seeker); ok {
		if at, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			return at
		}
	}
	return -1
}

// Close ends the output, however much has been written. If that is a file, and the
// length was not known, it goes back to state it. The warnings say what the format could not hold.
func (p *Pipe) Close() (warnings []string, err error) {
	if p.writer == nil {
		return nil, nil
	}
	warnings = slices.Concat(p.output.Warnings, p.lost, p.writer.warnings())
	header, trailer := p.output.envelope(p.written, p.Metadata)
	if file, ok := p.out.(io.WriterAt); ok && p.start >= 0 && string(header[:4]) == "RIFF" {
		if _, err := file.WriteAt(header, p.start); err != nil {
			return warnings, nil // as for a file that is appended to; the first header still serves
		}
	} else if p.written != p.Length {
		return warnings, nil
	}
	_, err = p.out.Write(trailer)
	return warnings, err
}

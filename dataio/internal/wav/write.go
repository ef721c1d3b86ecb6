package wav

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// A Writer writes a little-endian WAV file of known length, so it needs no seeking.
type Writer struct {
	Quantizer
	w       io.Writer
	format  Format
	left    int64 // samples still to come
	trailer []byte
	buf     []byte
}

// Check reports why a WAV header cannot state this format, if so.
func (f Format) Check() error {
	if f.frameBytes() > math.MaxUint16 {
		return fmt.Errorf("WAV holds at most %d channels of this depth, and the data have %d", math.MaxUint16/f.Width, f.Channels)
	} else if f.Rate < 1 || int64(f.Rate) > math.MaxUint32 {
		return fmt.Errorf("WAV cannot state a rate of %d Hz", f.Rate)
	}
	return nil
}

// NewWriter writes the header for this many frames: RF64 if they take 4 GiB or more.
// With UnknownLength, it is the header that programs write to a pipe.
func NewWriter(w io.Writer, f Format, frames int, metadata []Chunk) (*Writer, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	header, trailer := f.envelope(frames, metadata)
	if _, err := w.Write(header); err != nil {
		return nil, err
	}
	bits := f.Bits
	if f.Encoding == ALaw || f.Encoding == MuLaw {
		bits = 16
	}
	return &Writer{
		Quantizer: NewQuantizer(bits), w: w, format: f, trailer: trailer,
		left: int64(frames) * int64(f.Channels), buf: make([]byte, blockBytes),
	}, nil
}

// UnknownLength stands for the number of frames of audio that has not ended.
const UnknownLength = -1

// envelope returns what goes before and after the samples.
func (f Format) envelope(frames int, metadata []Chunk) (header, trailer []byte) {
	le := binary.LittleEndian
	dataSize := uint64(max(frames, 0)) * uint64(f.frameBytes())
	chunks := appendChunk(nil, "fmt ", f.appendTo(nil))
	if f.Encoding != PCM {
		chunks = appendChunk(chunks, "fact", le.AppendUint32(nil, uint32(min(uint64(frames), math.MaxUint32))))
	}
	trailer = make([]byte, dataSize%2)
	for _, c := range metadata {
		if c.AfterData {
			trailer = appendChunk(trailer, c.ID, c.Body)
		} else {
			chunks = appendChunk(chunks, c.ID, c.Body)
		}
	}
	riffSize := uint64(4+len(chunks)+8+len(trailer)) + dataSize
	magic := "RIFF"
	if frames == UnknownLength {
		riffSize, dataSize = math.MaxUint32, math.MaxUint32
	} else if riffSize >= math.MaxUint32 {
		sizes := le.AppendUint64(le.AppendUint64(nil, riffSize+36), dataSize)
		sizes = le.AppendUint32(le.AppendUint64(sizes, uint64(frames)), 0)
		chunks = append(appendChunk(nil, "ds64", sizes), chunks...)
		magic, riffSize, dataSize = "RF64", math.MaxUint32, math.MaxUint32
	}
	header = append(le.AppendUint32([]byte(magic), uint32(riffSize)), "WAVE"...)
	header = le.AppendUint32(append(append(header, chunks...), "data"...), uint32(dataSize))
	return header, trailer
}

func appendChunk(b []byte, id string, body []byte) []byte {
	b = binary.LittleEndian.AppendUint32(append(b, id...), uint32(len(body)))
	return append(append(b, body...), make([]byte, len(body)%2)...)
}

// Write writes interleaved samples.
func (w *Writer) Write(samples []float64) error {
	w.left -= int64(len(samples))
	for block := range slices.Chunk(samples, len(w.buf)/w.format.Width) {
		encoded := w.buf[:len(block)*w.format.Width]
		w.format.encode(encoded, block, &w.Quantizer)
		if _, err := w.w.Write(encoded); err != nil {
			return err
		}
	}
	return nil
}

// Close ends the file. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.left != 0 {
		return fmt.Errorf("the WAV header's length is off by %d samples", w.left)
	}
	_, err := w.w.Write(w.trailer)
	return err
}

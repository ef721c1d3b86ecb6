package flac

import (
	"bytes"
	"fmt"
	"io"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

const blockSamples = 4096

// A Writer writes a FLAC file of known length. It does not seek, so it leaves the optional MD5 signature unset.
type Writer struct {
	wav.Quantizer
	w       io.Writer
	encoder *flac.Encoder
	encoded bytes.Buffer
	header  frame.Header
	pending [][]int32 // by channel
	channel int       // that the next sample belongs to
}

// Depth returns the depth at which samples of format f are written.
func Depth(f wav.Format) int {
	if f.Encoding == wav.ALaw || f.Encoding == wav.MuLaw {
		return 16
	}
	return min(max((f.Bits+3)&^3, 8), MaxBits)
}

// Check reports why FLAC cannot hold audio of this format, if so.
func Check(f wav.Format) error {
	if f.Channels > MaxChannels {
		return fmt.Errorf("FLAC holds at most %d channels, and the data have %d; use .wav", MaxChannels, f.Channels)
	} else if f.Rate > MaxRate {
		return fmt.Errorf("FLAC cannot state a rate of %d Hz; use .wav", f.Rate)
	}
	return nil
}

// NewWriter writes the header for this many frames.
func NewWriter(w io.Writer, f wav.Format, frames int, tags Tags) (_ *Writer, err error) {
	if err := Check(f); err != nil {
		return nil, err
	}
	fw := &Writer{Quantizer: wav.NewQuantizer(Depth(f)), w: w, pending: make([][]int32, f.Channels)}
	fw.header = frame.Header{HasFixedBlockSize: true, Channels: frame.Channels(f.Channels - 1), BitsPerSample: uint8(Depth(f))}
	// A frame's header cannot state every rate; 0 refers to the stream's.
	if f.Rate <= 65535 || f.Rate <= 655350 && f.Rate%10 == 0 {
		fw.header.SampleRate = uint32(f.Rate)
	}
	fw.encoder, err = flac.NewEncoder(&fw.encoded, &meta.StreamInfo{
		BlockSizeMin: blockSamples, BlockSizeMax: blockSamples, SampleRate: uint32(f.Rate),
		NChannels: uint8(f.Channels), BitsPerSample: uint8(Depth(f)), NSamples: uint64(frames),
	})
	if err != nil {
		return nil, err
	}
	last := len(magic)
	for _, block := range tags.blocks {
		fw.encoded.Bytes()[last] &^= lastBlockFlag
		last = fw.encoded.Len()
		fw.encoded.Write(block)
	}
	fw.encoded.Bytes()[last] |= lastBlockFlag
	return fw, nil
}

// Write writes interleaved samples.
func (w *Writer) Write(samples []float64) error {
	for _, v := range samples {
		w.pending[w.channel] = append(w.pending[w.channel], int32(w.Round(v)))
		if w.channel++; w.channel < len(w.pending) {
			continue
		}
		if w.channel = 0; len(w.pending[0]) == blockSamples {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) flush() error {
	if n := len(w.pending[0]); n > 0 {
		fr := &frame.Frame{Header: w.header}
		fr.BlockSize = uint16(n)
		for c, samples := range w.pending {
			// The encoder looks for a better prediction than none.
			fr.Subframes = append(fr.Subframes, &frame.Subframe{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, Samples: samples, NSamples: n})
			w.pending[c] = samples[:0]
		}
		if err := w.encoder.WriteFrame(fr); err != nil {
			return err
		}
	}
	_, err := w.encoded.WriteTo(w.w)
	return err
}

// Close ends the file. It does not close the underlying writer.
func (w *Writer) Close() error { return w.flush() }

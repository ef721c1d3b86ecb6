// Package wav reads WAV files by random access and writes them block by block.
// It takes RIFF, big-endian RIFX, and RF64 or BW64 (EBU Tech 3306), with integer
// samples of any depth, floats, μ-law and A-law. Full scale is ±1.
package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// An Encoding is a WAV format tag.
type Encoding uint16

// The encodings that can be read and written.
const (
	PCM   Encoding = 1
	Float Encoding = 3
	ALaw  Encoding = 6
	MuLaw Encoding = 7

	extensible Encoding = 0xfffe
)

// MaxChannels is the most that any WAV header can state.
const MaxChannels = 0xffff

// A Format says how samples are stored.
type Format struct {
	Encoding    Encoding
	Rate        int
	Channels    int
	Width       int // bytes per sample
	Bits        int // of which this many, the highest, are in use
	Extensible  bool
	ChannelMask uint32
	Ambisonic   bool // the channels are B-format, not loudspeakers
}

// An UnsupportedError names a compressed encoding, which other programs can convert.
type UnsupportedError struct{ Name string }

func (e *UnsupportedError) Error() string { return "WAV compressed as " + e.Name + " is not supported" }

var compressedNames = map[Encoding]string{2: "ADPCM", 0x11: "IMA ADPCM", 0x31: "GSM", 0x50: "MPEG", 0x55: "MP3"}

// What follows the format tag in the sub-format GUID of an extensible header.
const (
	standardGUID  = "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"
	ambisonicGUID = "\x00\x00\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"
)

func (f Format) frameBytes() int { return f.Channels * f.Width }

// parseFormat reads the body of a "fmt " chunk.
func parseFormat(b []byte, order binary.ByteOrder) (Format, error) {
	if len(b) < 16 {
		return Format{}, errors.New("the WAV format chunk is too short")
	}
	f := Format{
		Encoding: Encoding(order.Uint16(b)),
		Channels: int(order.Uint16(b[2:])),
		Rate:     int(order.Uint32(b[4:])),
		Bits:     int(order.Uint16(b[14:])),
	}
	frameBytes, storedBits := int(order.Uint16(b[12:])), f.Bits
	if f.Encoding == extensible {
		if len(b) < 40 {
			return f, errors.New("the extensible WAV format chunk is too short")
		}
		f.Extensible = true
		if valid := int(order.Uint16(b[18:])); valid > 0 && valid < f.Bits {
			f.Bits = valid
		}
		f.ChannelMask = order.Uint32(b[20:])
		// In RIFX, some swap the GUID's first field as 32 bits and some as 16.
		f.Encoding = Encoding(order.Uint16(b[24:]) | order.Uint16(b[26:]))
		f.Ambisonic = string(b[26:40]) == ambisonicGUID
	}
	switch f.Encoding {
	case PCM, Float, ALaw, MuLaw:
	default:
		if name, ok := compressedNames[f.Encoding]; ok {
			return f, &UnsupportedError{name}
		}
		return f, &UnsupportedError{fmt.Sprintf("format %#04x", uint16(f.Encoding))}
	}
	if f.Channels > 0 && frameBytes%f.Channels == 0 {
		f.Width = frameBytes / f.Channels
	}
	valid := f.Rate > 0 && f.Bits > 0 && f.Width <= 8 && storedBits <= 8*f.Width
	switch f.Encoding {
	case Float:
		valid = valid && (f.Width == 4 || f.Width == 8) && storedBits == 8*f.Width
		f.Bits = storedBits
	case ALaw, MuLaw:
		valid = valid && f.Width == 1
	}
	if !valid {
		return f, fmt.Errorf("the WAV header is damaged: it states %d channels of %d bits at %d Hz, in frames of %d bytes",
			f.Channels, storedBits, f.Rate, frameBytes)
	}
	return f, nil
}

// standard returns f with an extensible header wherever Microsoft's specification calls for one.
// Programs that hold to it, such as flac, refuse a plain one there.
func (f Format) standard() Format {
	if !f.Extensible && (f.Width > 2 || f.Bits != 8*f.Width) {
		const centre, leftAndRight = 0x4, 0x3
		f.Extensible, f.ChannelMask = true, map[int]uint32{1: centre, 2: leftAndRight}[f.Channels]
	}
	return f
}

// appendTo appends the body of a little-endian "fmt " chunk.
func (f Format) appendTo(b []byte) []byte {
	le := binary.LittleEndian
	tag, bits := f.Encoding, f.Bits
	if f.Extensible {
		tag, bits = extensible, 8*f.Width
	}
	b = le.AppendUint16(b, uint16(tag))
	b = le.AppendUint16(b, uint16(f.Channels))
	b = le.AppendUint32(b, uint32(f.Rate))
	b = le.AppendUint32(b, uint32(f.Rate*f.frameBytes()))
	b = le.AppendUint16(b, uint16(f.frameBytes()))
	b = le.AppendUint16(b, uint16(bits))
	if tag == PCM {
		return b
	} else if !f.Extensible {
		return le.AppendUint16(b, 0)
	}
	b = le.AppendUint16(b, 22)
	b = le.AppendUint16(b, uint16(f.Bits))
	b = le.AppendUint32(b, f.ChannelMask)
	b = le.AppendUint16(b, uint16(f.Encoding))
	if f.Ambisonic {
		return append(b, ambisonicGUID...)
	}
	return append(b, standardGUID...)
}

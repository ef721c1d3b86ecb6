package mseed

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

// Steim's compression (SEED manual 2.4, appendix B) stores the differences between samples in
// frames of 16 words. A frame's first word has a 2-bit code for each word. The first frame's
// next two words are the record's first and last sample.
const frameWords, frameBytes = 16, 64

// A packing is a way to fill a word with differences.
type packing struct {
	code, subcode uint32 // the subcode takes the word's top two bits, where the differences leave them free
	count, bits   int
}

// The packings of each encoding, the densest first.
var steimPackings = map[encoding][]packing{
	steim1: {{1, 0, 4, 8}, {2, 0, 2, 16}, {3, 0, 1, 32}},
	steim2: {{3, 2, 7, 4}, {3, 1, 6, 5}, {3, 0, 5, 6}, {1, 0, 4, 8}, {2, 3, 3, 10}, {2, 2, 2, 15}, {2, 1, 1, 30}},
}

type steim struct {
	packings  []packing
	bigEndian bool
}

func (s steim) order() binary.ByteOrder {
	if s.bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// reorder is its own inverse. Differences of whole bytes stay in sequence in a little-endian word.
func (s steim) reorder(word uint32, p packing) uint32 {
	switch {
	case !s.bigEndian && p.bits == 8:
		return bits.ReverseBytes32(word)
	case !s.bigEndian && p.bits == 16:
		return bits.RotateLeft32(word, 16)
	}
	return word
}

func (s steim) decode(x []float64, data []byte) error {
	order := s.order()
	value, n := int32(order.Uint32(data[4:])), 0
	for at := 3; at < len(data)/frameBytes*frameWords && n < len(x); at++ {
		code := order.Uint32(data[at/frameWords*frameBytes:]) >> (30 - 2*(at%frameWords)) & 3
		if code == 0 || at%frameWords == 0 {
			continue
		}
		word := order.Uint32(data[4*at:])
		i := slices.IndexFunc(s.packings, func(p packing) bool { return p.code == code && (p.count*p.bits == 32 || p.subcode == word>>30) })
		if i < 0 {
			return errors.New("the file is damaged: a Steim word has an unknown code")
		}
		p := s.packings[i]
		word = s.reorder(word, p)
		for k := p.count; k > 0 && n < len(x); k, n = k-1, n+1 {
			if n > 0 { // the first difference is from the record before
				value += int32(word<<(32-k*p.bits)) >> (32 - p.bits)
			}
			x[n] = float64(value)
		}
	}
	if n < len(x) || value != int32(order.Uint32(data[8:])) {
		return errors.New("the file is damaged: the Steim differences do not add up to the record's last sample")
	}
	return nil
}

// encode packs as many of x as fit into data, which is zero, and at least one. It returns
// how many, and the frames used. A difference that no packing holds ends the record too.
func (s steim) encode(data []byte, x []int32, previous int32) (n, frames int) {
	order := s.order()
	differences := make([]int32, len(x))
	for i, v := range x {
		differences[i], previous = v-previous, v
	}
	if !s.packings[len(s.packings)-1].holds(differences) {
		differences[0] = 0
	}
	for at := 3; at < len(data)/frameBytes*frameWords && n < len(x); at++ {
		if at%frameWords == 0 {
			continue
		}
		i := slices.IndexFunc(s.packings, func(p packing) bool { return p.holds(differences[n:]) })
		if i < 0 {
			break
		}
		p := s.packings[i]
		word := p.subcode << 30
		for k := p.count - 1; k >= 0; k, n = k-1, n+1 {
			word |= uint32(differences[n]) << (32 - p.bits) >> (32 - p.bits) << (k * p.bits)
		}
		order.PutUint32(data[4*at:], s.reorder(word, p))
		codes := data[at/frameWords*frameBytes:]
		order.PutUint32(codes, order.Uint32(codes)|p.code<<(30-2*(at%frameWords)))
		frames = at/frameWords + 1
	}
	order.PutUint32(data[4:], uint32(x[0]))
	order.PutUint32(data[8:], uint32(x[n-1]))
	return n, frames
}

// holds reports whether the first differences fill a word of this packing.
func (p packing) holds(differences []int32) bool {
	return len(differences) >= p.count &&
		!slices.ContainsFunc(differences[:p.count], func(d int32) bool { return d<<(32-p.bits)>>(32-p.bits) != d })
}

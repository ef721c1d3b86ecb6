package flac

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mewkiz/flac/meta"
	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// FLAC gives each number of channels a layout of loudspeakers. A comment states any other (RFC 9639).
var defaultMasks = [MaxChannels + 1]uint32{1: 0x4, 2: 0x3, 3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60f, 7: 0x70f, 8: 0x63f}

const maskField = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK="

// channelMask returns the layout of a file with these tags.
func (t Tags) channelMask(channels int) uint32 {
	for _, comment := range t.comments() {
		if hex, ok := strings.CutPrefix(strings.ToUpper(comment), maskField+"0X"); ok {
			if mask, err := strconv.ParseUint(hex, 16, 32); err == nil {
				return uint32(mask)
			}
		}
	}
	return defaultMasks[channels]
}

// comments parses the block of them: the vendor's name, a count and the comments, each text after its length.
func (t Tags) comments() (texts []string) {
	i := slices.IndexFunc(t.blocks, func(b []byte) bool { return meta.Type(b[0]&^lastBlockFlag) == meta.TypeVorbisComment })
	if i < 0 {
		return nil
	}
	for b, gap := t.blocks[i][4:], 4; len(b) >= 4; gap = 0 {
		end := 4 + int64(binary.LittleEndian.Uint32(b))
		if end+int64(gap) > int64(len(b)) {
			break
		} else if gap == 0 {
			texts = append(texts, string(b[4:end]))
		}
		b = b[int(end)+gap:]
	}
	return texts
}

// layoutTags states the layout of audio from another format, unless that is FLAC's own.
// A mask of 0 says that the channels are not for loudspeakers.
func layoutTags(f wav.Format) Tags {
	if f.Channels > MaxChannels || f.ChannelMask == defaultMasks[f.Channels] || f.ChannelMask == 0 && f.Channels <= 2 {
		return Tags{}
	}
	const vendor = "ogstune"
	le, comment := binary.LittleEndian, fmt.Sprintf("%s0x%04X", maskField, f.ChannelMask)
	body := le.AppendUint32(append(le.AppendUint32(nil, uint32(len(vendor))), vendor...), 1)
	body = append(le.AppendUint32(body, uint32(len(comment))), comment...)
	return Tags{blocks: [][]byte{append([]byte{byte(meta.TypeVorbisComment), 0, 0, byte(len(body))}, body...)}}
}

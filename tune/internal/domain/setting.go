package domain

import (
	"fmt"
	"slices"
)

// A setting is a part of a filter that only some domains take.
type setting int

const (
	frameSetting setting = iota
	blockSetting
	shiftSetting
	wienerSetting
	periodSetting
	waveletSetting
)

var settings = []struct {
	belongs string // to whom, for a message
	isSet   func(Filter) bool
}{
	frameSetting:   {"a frame length belongs to the STFT", func(f Filter) bool { return f.Frame > 0 }},
	blockSetting:   {"a frame of several axes and groups across bins or blocks belong to the STFT", inBlocks},
	shiftSetting:   {"shifts belong to the STFT", func(f Filter) bool { return f.Shifts > 1 }},
	wienerSetting:  {"the Wiener step belongs to the STFT and to wavelets", func(f Filter) bool { return f.Wiener }},
	periodSetting:  {"a period belongs to the STFT", func(f Filter) bool { return f.Period != 0 }},
	waveletSetting: {"a wavelet and its levels belong to the wavelet domain", func(f Filter) bool { return f.Wavelet != "" || f.Levels > 0 }},
}

// has reports whether any of these settings is set.
func (f Filter) has(some ...setting) bool {
	return slices.ContainsFunc(some, func(s setting) bool { return settings[s].isSet(f) })
}

// checkSettings refuses a setting that f's domain does not take.
func (f Filter) checkSettings() error {
	for s, row := range settings {
		if row.isSet(f) && !slices.Contains(f.domain().takes(), setting(s)) {
			return fmt.Errorf("%s, not the %v domain", row.belongs, f.Domain)
		}
	}
	return nil
}

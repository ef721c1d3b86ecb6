package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

// tableTransforms holds the flags that send noise through wavelets or the frames of arrays.
type tableTransforms struct {
	wavelets []wavelet.Wavelet
	levels   int
	blocks   []ogs.Shape
	across   tune.Across
	period   extent
}

func (t *tableTransforms) addTo(flags *pflag.FlagSet) {
	flags.Var(newList(&t.wavelets, listOf(wavelet.Parse)), "wavelet", "`NAMES` of wavelets; K then has an axis for each of the data's (default sym4, or haar for arrays)")
	flags.Var(newValue(&t.levels, orAuto(wholeNumber(1, wavelet.MaxLevels))), "levels", "`N` levels of wavelets (default: many)")
	flags.Var(textValue(&t.across), "across", "in the STFT of an array, K counts these `CELLS`: bins or blocks (default bins)")
	flags.Var(newValue(&t.period, parsePeriod), "period", "the same as --domain periodic, whatever the `PERIOD`; K is frequency × time × periods")
}

func parseTableDomain(text string) (string, error) {
	if text = strings.ToLower(text); !slices.Contains([]string{"auto", "signal", "stft", "wavelet", "periodic"}, text) {
		return "", errors.New("use signal, stft, wavelet or periodic")
	}
	return text, nil
}

// parseFrames returns the lengths in a list, and keeps the frames of arrays.
func (t *tableTransforms) parseFrames(text string) (lengths []frame, err error) {
	for field := range strings.SplitSeq(text, ",") {
		var parsed frameOrShape
		if field = strings.TrimSpace(field); strings.ContainsAny(field, "xX×") {
			parsed, err = parseFrameOrShape(field)
			t.blocks = append(t.blocks, parsed.shape)
		} else {
			parsed.frame, err = parseTableFrame(field)
			lengths = append(lengths, parsed.frame)
		}
		if err != nil {
			return nil, err
		}
	}
	return lengths, nil
}

func (f *tableFlags) isPeriodic() bool { return f.domain == "periodic" || f.period != extent{} }

// transformedNoises returns the selection's noises if the flags name wavelets or the frames of arrays, and otherwise nil.
func (f *tableFlags) transformedNoises() (models []noise.Model, err error) {
	inWavelets, inBlocks := f.domain == "wavelet" || f.wavelets != nil || f.levels > 0, f.blocks != nil
	named := func(domain string) bool { return f.domain == "" || f.domain == "auto" || f.domain == domain }
	switch {
	case f.across != tune.AutoAcross && !inBlocks:
		return nil, usagef("--across needs the frame of an array, such as --frame 16x16")
	case f.isPeriodic() && (inWavelets || inBlocks || f.frames == nil || f.domain == "signal"):
		return nil, usagef("periodic groups lie in the STFT of a series: give its frame, such as --frame 32, and no other domain")
	case inWavelets && (inBlocks || len(f.frames) > 0 || !named("wavelet")):
		return nil, usagef("wavelets go with neither --frame nor another --domain")
	case inBlocks && (len(f.frames) > 0 || !named("stft")):
		return nil, usagef("the frame of an array goes with neither a frame of one length nor another --domain")
	}
	var transforms []noise.Model
	for _, shape := range f.blocks {
		m := noise.Model{AcrossBlocks: f.across == tune.Blocks}
		copy(m.Block[:], shape)
		transforms = append(transforms, m)
	}
	wavelets := f.wavelets
	if inWavelets && wavelets == nil { // as denoise would choose
		wavelets = []wavelet.Wavelet{"sym4"}
		if len(f.selection.Shapes) > 0 && len(f.selection.Shapes[0]) > 1 {
			wavelets[0] = wavelet.Haar
		}
	}
	for _, w := range wavelets {
		transforms = append(transforms, noise.Model{Wavelet: w, Levels: f.levels})
	}
	noises := f.noises
	if noises == nil {
		noises = []tableNoise{{}}
	}
	for _, m := range transforms {
		for _, n := range noises {
			if n.path != "" || n.model.Transformed() && !(n.openFrame && inBlocks) {
				return nil, usagef("with wavelets or the frame of an array, --noise is gaussian or complex, not %s", cmp.Or(n.path, n.model.String()))
			}
			m.Kind, m.DOF = n.model.Kind, n.model.DOF
			models = append(models, m)
		}
	}
	return models, nil
}

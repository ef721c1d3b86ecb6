package noise

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/wavelet"
)

// Transformed reports whether the solver sees the noise through any transform.
func (m Model) Transformed() bool { return m.transformName() != "" }

// BlockShape returns Block without its unused axes.
func (m Model) BlockShape() ogs.Shape {
	if rank := slices.Index(m.Block[:], 0); rank >= 0 {
		return m.Block[:rank]
	}
	return m.Block[:]
}

func (m Model) hasBlock() bool { return m.Block != [ogs.MaxRank]int{} }

// transformName is what parseTransform reads; it is empty in the signal domain.
func (m Model) transformName() string {
	switch {
	case m.Wavelet != "" && m.Levels != 0:
		return fmt.Sprintf("wavelet:%s:%d", m.Wavelet, m.Levels)
	case m.Wavelet != "":
		return "wavelet:" + string(m.Wavelet)
	case m.hasBlock() && m.AcrossBlocks:
		return fmt.Sprintf("stft:%v:blocks", m.BlockShape())
	case m.hasBlock():
		return fmt.Sprintf("stft:%v", m.BlockShape())
	case m.Frame != 0 && m.Periodic:
		return "periodic:" + strconv.Itoa(m.Frame)
	case m.Frame != 0:
		return "stft:" + strconv.Itoa(m.Frame)
	}
	return ""
}

// parseTransform reads the model of Gaussian noise in a transform. It reports false if text names none.
func parseTransform(text string) (m Model, ok bool, err error) {
	name, value, hasValue := strings.Cut(text, ":")
	first, option, hasOption := strings.Cut(value, ":")
	switch {
	case name == "stft" && !hasValue:
		m.Frame = defaultFrame
	case name == "stft" && strings.Contains(first, "x"):
		shape, bad := ogs.ParseShape(first)
		if copy(m.Block[:], shape); bad != nil || hasOption && option != "blocks" {
			err = errors.New("want the frame of an array, as in stft:16x16 or stft:8x8:blocks")
		}
		m.AcrossBlocks = hasOption
	case name == "stft" || name == "periodic":
		if m.Frame, err = strconv.Atoi(value); err != nil || m.Frame == 0 {
			err = fmt.Errorf("want a frame length in samples, as in %s:512", name)
		}
		m.Periodic = name == "periodic"
	case name == "wavelet":
		if m.Wavelet, err = wavelet.Parse(first); err == nil && hasOption {
			m.Levels, err = strconv.Atoi(option)
		}
		if err != nil {
			err = fmt.Errorf("want a wavelet and perhaps its levels, as in wavelet:sym4 or wavelet:haar:2: %w", err)
		}
	default:
		return m, false, nil
	}
	return m, true, err
}

func (m Model) validateTransform() error {
	block, inWavelets := m.BlockShape(), m.Wavelet != ""
	switch {
	case inWavelets && m.hasBlock(), m.Frame != 0 && (inWavelets || m.hasBlock()):
		return errors.New("noise is seen through one transform: a frame, the frame of an array, or a wavelet")
	case m.Levels != 0 && !inWavelets, m.AcrossBlocks && !m.hasBlock(), m.Periodic && m.Frame == 0:
		return errors.New("levels need a wavelet, groups across blocks the frame of an array, and periodic groups a frame")
	case m.Frame != 0 && (m.Frame < 4 || m.Frame%2 != 0):
		return fmt.Errorf("the STFT frame must be even and at least 4 samples; got %d", m.Frame)
	case m.Periodic && m.Kind != Gaussian:
		return fmt.Errorf("periodic groups have tables only for gaussian noise, not %v", m.Kind)
	case (inWavelets || m.hasBlock()) && m.Kind != Gaussian && m.Kind != ComplexGaussian:
		return fmt.Errorf("wavelets and the frames of arrays have tables only for gaussian and complex noise, not %v", m.Kind)
	case m.hasBlock() && (len(block) < 2 || block.Size() < 2 || block.Size() > stft.MaxBlock || len(block) == 2 && m.Block[2] != 0):
		return fmt.Errorf("the frame of an array has 2 or 3 axes and from 2 to %d samples; got %v", stft.MaxBlock, block)
	case m.Levels < 0 || m.Levels > wavelet.MaxLevels:
		return fmt.Errorf("the number of levels must be from 1 to %d; got %d", wavelet.MaxLevels, m.Levels)
	case inWavelets:
		return m.Wavelet.Validate()
	}
	return nil
}

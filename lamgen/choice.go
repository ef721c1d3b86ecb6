package lamgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/wavelet"
)

// A NoiseChoice names noises, and the transforms that they pass through, as the table
// commands do. A list is nil if it is left open. Messages name a field by the flag in its comment.
type NoiseChoice struct {
	Sources []NoiseSource // --noise
	Domain  string        // --domain: signal, stft, wavelet or periodic; empty or auto leaves it open
	// Periodic (--period) is the Domain periodic, beside stft.
	Periodic bool
	Frames   []FrameAt   // --frame, for a series
	Blocks   []ogs.Shape // --frame, for an array
	// AcrossBlocks (--across), if not nil, says whether K counts blocks or bins.
	AcrossBlocks *bool
	Wavelets     []wavelet.Wavelet // --wavelet
	Levels       int               // --levels; 0 means many

	// Recording says how to read a recording, and its Rate is the sample rate of the other noises too.
	Recording dataio.Options
	// Note, if not nil, is told what was read.
	Note func(string)
}

// A FrameAt returns a frame's length at a sample rate, which is 0 if it is unknown.
type FrameAt func(rate float64) (samples int, err error)

// DefaultFrame is the frame of a [NoiseChoice] that names none.
const DefaultFrame = 512

// A NoiseSource is a model, or a recording that is yet to be read. The zero value is Gaussian noise.
type NoiseSource struct {
	model noise.Model
	path  string
	// openFrame says that "stft" came without a frame length.
	openFrame bool
}

// Path returns that of the recording, or "" for a model.
func (n NoiseSource) Path() string { return n.path }

// ErrChoice is matched by the error of a [NoiseChoice] whose fields do not go together.
var ErrChoice = errors.New("invalid choice of noise")

type choiceError struct{ error }

func (choiceError) Is(target error) bool { return target == ErrChoice }

func choiceErrorf(format string, args ...any) error { return choiceError{fmt.Errorf(format, args...)} }

func (c *NoiseChoice) isPeriodic() bool { return c.Domain == "periodic" || c.Periodic }

func (c *NoiseChoice) note(text string) {
	if c.Note != nil {
		c.Note(text)
	}
}

// ParseNoiseSources reads a comma list of models, as [noise.ParseModel] does, and of file:PATH.
// A path takes the rest of it, commas and all.
func ParseNoiseSources(text string) ([]NoiseSource, error) {
	if path, ok := strings.CutPrefix(text, "file:"); ok {
		if path == "" {
			return nil, errors.New("name the recording, as in file:noise.wav")
		}
		return []NoiseSource{{path: path}}, nil
	}
	name, rest, more := strings.Cut(text, ",")
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "real" || name == "white" {
		name = "gaussian"
	}
	model, err := noise.ParseModel(name)
	if err != nil {
		return nil, fmt.Errorf("%w; a recording is file:PATH", err)
	}
	list := []NoiseSource{{model: model, openFrame: name == "stft"}}
	if !more {
		return list, nil
	}
	others, err := ParseNoiseSources(strings.TrimSpace(rest))
	return append(list, others...), err
}

// Select reads the recordings, and sets the noises of s to every combination that c names.
// An error that is c's own fault matches [ErrChoice].
func (c *NoiseChoice) Select(ctx context.Context, s *tables.Selection) (err error) {
	if s.Noises, err = c.transformedNoises(s); err != nil || s.Noises != nil {
		return err
	}
	namesSTFT := slices.ContainsFunc(c.Sources, func(n NoiseSource) bool { return n.model.Frame != 0 })
	// In "--noise gaussian,stft --frame 256", the frame is for the second.
	allInSTFT := c.Domain == "stft" || c.Frames != nil && !namesSTFT
	if c.Domain == "signal" && (namesSTFT || c.Frames != nil) {
		return choiceErrorf("--domain signal goes with neither --noise stft nor --frame")
	}
	noises, frames := c.Sources, c.Frames
	if noises == nil && allInSTFT {
		noises = []NoiseSource{{}}
	}
	if frames == nil {
		frames, s.AnyFrame = []FrameAt{func(float64) (int, error) { return DefaultFrame, nil }}, true
	}
	for _, n := range noises {
		inSTFT := n.openFrame || allInSTFT && !n.model.Transformed()
		if n.model.Frame != 0 && !n.openFrame {
			s.AnyFrame = false
			if c.Frames != nil {
				return choiceErrorf("give the frame length once: in --noise %v, or with --frame", n.model)
			}
		}
		model, rate := n.model, c.Recording.Rate
		if n.path != "" {
			if model, rate, err = c.readRecording(ctx, n.path, !inSTFT && slices.ContainsFunc(s.Shapes, func(k ogs.Shape) bool { return len(k) > 1 })); err != nil {
				return err
			}
		}
		if !inSTFT {
			s.Noises = append(s.Noises, model)
			continue
		}
		model.Periodic = c.isPeriodic()
		for _, length := range frames {
			if model.Frame, err = length(rate); err != nil {
				return choiceErrorf("--frame: %w", err)
			}
			s.Noises = append(s.Noises, model)
		}
	}
	return nil
}

// transformedNoises returns the selection's noises if c names wavelets or the frames of arrays, and otherwise nil.
func (c *NoiseChoice) transformedNoises(s *tables.Selection) (models []noise.Model, err error) {
	inWavelets, inBlocks := c.Domain == "wavelet" || c.Wavelets != nil || c.Levels > 0, c.Blocks != nil
	named := func(domain string) bool { return c.Domain == "" || c.Domain == "auto" || c.Domain == domain }
	switch {
	case c.AcrossBlocks != nil && !inBlocks:
		return nil, choiceErrorf("--across needs the frame of an array, such as --frame 16x16")
	case c.isPeriodic() && (inWavelets || inBlocks || c.Frames == nil || c.Domain == "signal"):
		return nil, choiceErrorf("periodic groups lie in the STFT of a series: give its frame, such as --frame 32, and no other domain")
	case inWavelets && (inBlocks || len(c.Frames) > 0 || !named("wavelet")):
		return nil, choiceErrorf("wavelets go with neither --frame nor another --domain")
	case inBlocks && (len(c.Frames) > 0 || !named("stft")):
		return nil, choiceErrorf("the frame of an array goes with neither a frame of one length nor another --domain")
	}
	var transforms []noise.Model
	for _, shape := range c.Blocks {
		m := noise.Model{AcrossBlocks: c.AcrossBlocks != nil && *c.AcrossBlocks}
		copy(m.Block[:], shape)
		transforms = append(transforms, m)
	}
	wavelets := c.Wavelets
	if inWavelets && wavelets == nil { // as denoise would choose
		wavelets = []wavelet.Wavelet{"sym4"}
		if len(s.Shapes) > 0 && len(s.Shapes[0]) > 1 {
			wavelets[0] = wavelet.Haar
		}
	}
	for _, w := range wavelets {
		transforms = append(transforms, noise.Model{Wavelet: w, Levels: c.Levels})
	}
	noises := c.Sources
	if noises == nil {
		noises = []NoiseSource{{}}
	}
	for _, m := range transforms {
		for _, n := range noises {
			if n.path != "" || n.model.Transformed() && !(n.openFrame && inBlocks) {
				return nil, choiceErrorf("with wavelets or the frame of an array, --noise is gaussian or complex, not %s", cmp.Or(n.path, n.model.String()))
			}
			m.Kind, m.DOF = n.model.Kind, n.model.DOF
			models = append(models, m)
		}
	}
	return models, nil
}

func (c *NoiseChoice) readRecording(ctx context.Context, path string, wantsArray bool) (model noise.Model, rate float64, err error) {
	data, err := dataio.Open(ctx, path, c.Recording)
	if err != nil {
		return model, 0, err
	}
	defer data.Close()
	for _, note := range data.Notes {
		c.note(note)
	}
	if model, err = RecordedNoise(data, wantsArray); err != nil {
		return model, 0, err
	}
	c.note(fmt.Sprintf("%s is %v, with an rms of σ = %s", path, model, render.Digits(model.Recording.RMS, 4)))
	return model, data.Rate, nil
}

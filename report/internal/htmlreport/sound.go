package htmlreport

import (
	"encoding/binary"
	"html/template"
	"math"

	"gonum.org/v1/gonum/floats"
)

// sound is a player for each stage.
type sound struct {
	Players []player
	Note    string
}

type player struct {
	Name   string
	Source template.HTMLAttr
}

// newSound returns nil for data that browsers cannot play. Its clips take at
// most the given number of the page's bytes.
func newSound(x excerpt, bytes int) *sound {
	const (
		highestRate    = 384_000
		bytesPerSample = 3 * 2 * 4 / 3 // three clips of 16 bits, in base 64
		shortest       = 0.05          // seconds
	)
	if !x.isAudio() || x.rate > highestRate || float64(len(x.before)) < shortest*x.rate {
		return nil
	}
	s := &sound{}
	start, n := 0, min(len(x.before), bytes/bytesPerSample)
	if n < len(x.before) {
		start = envelopeOf(reals(x.after, false)).loudest(n)
		s.Note = "The players hold an excerpt: " + x.describeStretch(x.start+start, n) + ". "
	}
	var clips [3][]float64
	var loudest float64
	for i, values := range x.stages(false) {
		clips[i] = values[start : start+n]
		floats.AddConst(-floats.Sum(clips[i])/float64(n), clips[i])
		loudest = max(loudest, floats.Norm(clips[i], math.Inf(1)))
	}
	fullScale := 1.0
	if loudest > 1 || (0 < loudest && loudest < 0.05) {
		fullScale = 2 * loudest
		s.Note += "All three are scaled by the same factor, to be heard without clipping."
	}
	for i, clip := range clips {
		s.Players = append(s.Players, player{stageNames[i], embedded("audio/wav", encodeWAV(clip, fullScale, uint32(math.Round(x.rate))))})
	}
	return s
}

// encodeWAV returns a mono file of 16 bits. No sample may exceed fullScale.
func encodeWAV(samples []float64, fullScale float64, rate uint32) []byte {
	const headerBytes, formatBytes, pcm, channels, sampleBytes = 44, 16, 1, 1, 2
	le := binary.LittleEndian
	dataBytes := uint32(sampleBytes * len(samples))
	file := make([]byte, 0, headerBytes+dataBytes)
	file = le.AppendUint32(append(file, "RIFF"...), headerBytes-8+dataBytes)
	file = le.AppendUint32(append(file, "WAVEfmt "...), formatBytes)
	file = le.AppendUint16(le.AppendUint16(file, pcm), channels)
	file = le.AppendUint32(le.AppendUint32(file, rate), sampleBytes*rate)
	file = le.AppendUint16(le.AppendUint16(file, sampleBytes), 8*sampleBytes)
	file = le.AppendUint32(append(file, "data"...), dataBytes)
	for _, v := range samples {
		file = le.AppendUint16(file, uint16(int16(math.Round(v/fullScale*math.MaxInt16))))
	}
	return file
}

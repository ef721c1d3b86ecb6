package noise

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Recording is a stretch of real noise, scaled to level 1. Its JSON form
// identifies the samples but does not hold them.
type Recording struct {
	// Shape is the row-major shape of the samples.
	Shape []int `json:"shape"`
	// SHA256 is the digest of the samples as given, as little-endian float64.
	SHA256 string `json:"sha256"`
	// RMS is the level of the samples as given.
	RMS float64 `json:"rms"`

	samples []float64
}

// NewRecording returns the model of the noise in samples, which it copies. A
// nil shape means rank 1. The mean is kept, since the solver sees it too.
func NewRecording(samples []float64, shape []int) (Model, error) {
	if shape == nil {
		shape = []int{len(samples)}
	}
	cells := 1
	for _, n := range shape {
		cells *= max(n, 0)
	}
	if cells != len(samples) {
		return Model{}, fmt.Errorf("the noise recording has %d samples, which do not fill the shape %v", len(samples), shape)
	}
	digest := sha256.New()
	var peak float64
	var bits [8]byte
	for i, v := range samples {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return Model{}, fmt.Errorf("sample %d of the noise recording is %g", i+1, v)
		}
		peak = max(peak, math.Abs(v))
		binary.LittleEndian.PutUint64(bits[:], math.Float64bits(v))
		digest.Write(bits[:])
	}
	if peak == 0 {
		return Model{}, errors.New("the noise recording is empty or silent")
	}
	var energy float64
	for _, v := range samples {
		energy += float64((v / peak) * (v / peak))
	}
	r := &Recording{
		Shape:   slices.Clone(shape),
		SHA256:  hex.EncodeToString(digest.Sum(nil)),
		RMS:     peak * math.Sqrt(energy/float64(len(samples))),
		samples: make([]float64, len(samples)),
	}
	for i, v := range samples {
		r.samples[i] = v / r.RMS
	}
	return Model{Kind: Recorded, Recording: r}, nil
}

// Samples returns the noise at level 1, which the caller must not change. It is
// nil for a Recording that was read from JSON.
func (r *Recording) Samples() []float64 { return r.samples }

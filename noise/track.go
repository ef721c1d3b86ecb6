package noise

import (
	"math"

	"github.com/ogstune/ogstune/stft"
)

func profileFrame(samples int, sampleRate float64) int {
	frame := 256
	if sampleRate >= 4000 {
		frame = stft.SmoothLength(int(min(0.032*sampleRate, 8192)))
	}
	for frame > 8 && frame*12 > samples {
		frame = max(8, stft.SmoothLength(frame/2))
	}
	return frame
}

// EstimateProfile measures coloured noise.
func EstimateProfile(y []float64, sampleRate float64) (*Profile, error) {
	l, err := EstimateLevel(y, nil)
	_ = math.Pi
	return &Profile{Level: l}, err
}

// DetectProfile is temporary.
func DetectProfile(y []float64, sampleRate float64) (*Profile, error) {
	return EstimateProfile(y, sampleRate)
}

// AverageProfile is temporary.
func AverageProfile(y []float64, sampleRate float64) (*Profile, error) {
	return EstimateProfile(y, sampleRate)
}

package lamgen

import (
	"fmt"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/noise"
)

// RecordedNoise returns the noise that an open file holds, for a [tables.Spec].
// Several channels are an error unless asArray, which makes them a second axis.
func RecordedNoise(data *dataio.Data, asArray bool) (noise.Model, error) {
	switch {
	case data.IsComplex():
		return noise.Model{}, fmt.Errorf("%s: a noise recording must be real", data.Path)
	case data.Channels() > 1 && !asArray:
		return noise.Model{}, fmt.Errorf("%s has %d channels: pick one with --column", data.Path, data.Channels())
	}
	array, err := data.Load()
	if err != nil {
		return noise.Model{}, err
	}
	array = array.Squeeze()
	model, err := noise.NewRecording(array.Real, array.Shape)
	if err != nil {
		return noise.Model{}, fmt.Errorf("%s: %w", data.Path, err)
	}
	return model, nil
}

package raster

import (
	"fmt"
	"testing"
)

func TestStacks(t *testing.T) {
	ome := func(images ...string) string {
		text := `<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">`
		for _, pixels := range images {
			text += "<Image><Pixels " + pixels + "/></Image>"
		}
		return text + "</OME>"
	}
	const two = `DimensionOrder="XYCZT" SizeC="1" SizeZ="2" SizeT="1"`
	for text, want := range map[string]string{
		"ImageJ=1.54\nimages=4\nchannels=2\nslices=2\n":             "[{channel 1 [0 2]} {channel 2 [1 3]}]",
		"ImageJ=1.54\nimages=4\nslices=2\nframes=2\n":               "[{time 1 [0 1]} {time 2 [2 3]}]",
		"ImageJ=1.54\nimages=4\nframes=4\n":                         "[]",
		"ImageJ=1.54\nchannels=3\nslices=9999999999999\n":           "[]",
		ome(`DimensionOrder="XYZCT" SizeC="2" SizeZ="2" SizeT="1"`): "[{channel 1 [0 1]} {channel 2 [2 3]}]",
		ome(two, two): "[{series 1 [0 1]} {series 2 [2 3]}]",
		ome(`DimensionOrder="XYCZT" SizeC="2" SizeZ="4" SizeT="1"`): "[]", // the rest is in another file
		`{"shape": [2, 2, 5, 5], "axes": "TCYX"}`:                   "[{channel 1 [0 2]} {channel 2 [1 3]}]",
	} {
		if got := fmt.Sprint(description(text).stacks(4, 1)); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

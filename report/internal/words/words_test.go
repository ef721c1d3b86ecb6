package words

import (
	"fmt"
	"testing"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

func TestAFilterAtEachLength(t *testing.T) {
	spectral := tune.Filter{Domain: tune.STFT, Frame: 512, Shifts: 2, K: ogs.Shape{8, 2}, Penalty: penalty.Log, Beta: new(0.5), Wiener: true}
	plain := tune.Filter{Domain: tune.Signal, Shifts: 1, K: ogs.Shape{5}, Penalty: penalty.Log}
	seconds := func(s float64) string { return fmt.Sprint(s, " s") }
	for _, c := range [][2]string{
		{Filter(spectral), "K = 8×2, log, β = 0.5, STFT frame 512, Wiener step, 2 shifts"},
		{Filter(plain), "K = 5, log, signal domain"},
		{Parameters(spectral, 1024, seconds)[0], "frame 512 (0.5 s)"},
		{ShortDomain(spectral), "STFT 512"},
		{ShortDomain(plain), "signal"},
		{Axes(spectral), "frequency × time"},
		{Axes(plain), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

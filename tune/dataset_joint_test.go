package tune_test

import (
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

func TestChannelsInMemoryHelpEachOther(t *testing.T) {
	clean := synth.Bursts(1000, 1)
	var channels []tune.Data
	for c := range uint64(6) {
		channels = append(channels, tune.Data{Real: synth.Plus(clean, synth.RMS(clean), synth.White(len(clean), c))})
	}
	snr := map[tune.Joint]float64{}
	for _, joint := range []tune.Joint{tune.AutoJoint, tune.Apart} {
		found, err := tune.Channels(t.Context(), channels, &tune.Settings{Joint: joint, Domain: tune.Signal, Baseline: tune.NoBaseline, Probes: 1})
		if err != nil || (found.Mix == nil) != (joint == tune.Apart) {
			t.Fatalf("joint %v: %+v, %v", joint, found, err)
		}
		snr[joint] = synth.SNR(clean, values(t, found.Channels[2].Value.Output()))
	}
	if snr[tune.AutoJoint] < snr[tune.Apart]+4 {
		t.Errorf("the SNRs are %v", snr)
	}
	if _, err := tune.Channels(t.Context(), append(channels, tune.Data{Real: clean[:500]}), nil); err == nil {
		t.Error("channels of two lengths are accepted")
	}
}

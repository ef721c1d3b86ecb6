package synth

import (
	"encoding/json"
	"os/exec"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/shareddata"
)

func TestStandardSignalsAreThoseOfPyWavelets(t *testing.T) {
	const script = `import json, sys, pywt
signals = [pywt.data.demo_signal(name, 2048) for name in sys.argv[1:]]
print(json.dumps([(7 * x / x.std()).tolist() for x in signals]))`
	text, err := exec.Command(shareddata.Python(t, "pywt"), append([]string{"-c", script}, StandardNames...)...).Output()
	var want [][]float64
	if err != nil || json.Unmarshal(text, &want) != nil {
		t.Fatalf("%v: %s", err, text)
	}
	for i, name := range StandardNames {
		if !floats.EqualApprox(Standard(name, 2048), want[i], 1e-10) {
			t.Errorf("%s differs", name)
		}
	}
}

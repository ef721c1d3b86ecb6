package noise_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/noise"
)

func drawModel(t *testing.T, name string, seed uint64, chunks ...int) []float64 {
	t.Helper()
	model, err := noise.ParseModel(name)
	if err != nil {
		t.Fatal(err)
	}
	source, err := noise.NewSource(model, seed)
	if err != nil {
		t.Fatal(err)
	}
	var all []float64
	for _, n := range chunks {
		all = append(all, source.Add(nil, make([]float64, n), 1)...)
	}
	return all
}

func TestModelsFollowTheirDistributions(t *testing.T) {
	const n = 50000
	for name, cdf := range map[string]func(float64) float64{
		"gaussian":    distuv.UnitNormal.CDF,
		"laplace":     distuv.Laplace{Scale: 1 / math.Sqrt2}.CDF,
		"uniform":     distuv.Uniform{Min: -math.Sqrt(3), Max: math.Sqrt(3)}.CDF,
		"student-t:5": distuv.StudentsT{Nu: 5, Sigma: math.Sqrt(3.0 / 5)}.CDF,
	} {
		x := drawModel(t, name, 1, n)
		if r := stat.Correlation(x[1:], x[:n-1], nil); math.Abs(r) > 4/math.Sqrt(n) {
			t.Errorf("%s: neighbours have correlation %g", name, r)
		}
		slices.Sort(x)
		var distance float64
		for i, v := range x {
			distance = max(distance, math.Abs(cdf(v)-(float64(i)+0.5)/n))
		}
		if distance > 1.95/math.Sqrt(n) { // Kolmogorov–Smirnov at 0.1 %
			t.Errorf("%s: the distribution is off by %g", name, distance)
		}
	}
}

func TestModelStreamsAreFrozen(t *testing.T) {
	for name, want := range map[string]string{
		"gaussian":    "[1.0502952452 0.6060134447 0.6226043801]",
		"laplace":     "[0.8302434351 0.1367106722 0.4338601376]",
		"uniform":     "[0.6706608513 0.5578108883 0.3168328113]",
		"student-t:5": "[-0.7112394355 0.2978490556 0.3494754313]",
	} {
		if got := fmt.Sprintf("%.10f", drawModel(t, name, 7, 3)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
		if !slices.Equal(drawModel(t, name, 7, 100), drawModel(t, name, 7, 1, 0, 62, 37)) {
			t.Errorf("%s: the stream depends on its chunks", name)
		}
	}
	if !slices.Equal(noise.AddGaussian(nil, make([]float64, 9), 1, 7), drawModel(t, "gaussian", 7, 9)) {
		t.Error("AddGaussian differs from the Gaussian source")
	}
}

func TestAddComplexGaussianLevel(t *testing.T) {
	x := make([]complex128, 40000)
	var re, im, cross float64
	for _, z := range noise.AddComplexGaussian(x, x, 2, 3) {
		re, im, cross = re+real(z)*real(z), im+imag(z)*imag(z), cross+real(z)*imag(z)
	}
	if n := float64(len(x)); math.Abs(re/n-2) > 0.06 || math.Abs(im/n-2) > 0.06 || math.Abs(cross/n) > 0.04 {
		t.Errorf("second moments %g, %g and %g; want 2, 2 and 0", re/n, im/n, cross/n)
	}
}

func TestParseModel(t *testing.T) {
	for _, name := range []string{"gaussian", "complex", "laplace", "uniform", "student-t:4.5", "stft:256"} {
		m, err := noise.ParseModel(name)
		if err != nil || m.String() != name {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
		var back noise.Model
		if text, _ := json.Marshal(m); json.Unmarshal(text, &back) != nil || back != m {
			t.Errorf("%s comes back from %s as %v", name, text, back)
		}
	}
	for name, want := range map[string]string{
		"pink": "unknown noise", "recording": "unknown noise", "gaussian:2": "unknown noise",
		"student-t": "degrees of freedom", "student-t:2": "above 2", "student-t:nan": "above 2",
		"stft:511": "even", "stft:0": "frame length",
	} {
		if _, err := noise.ParseModel(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestRecordingModel(t *testing.T) {
	m, err := noise.NewRecording([]float64{1e200, -7e200}, nil)
	if err != nil {
		t.Fatal(err)
	}
	source, _ := noise.NewSource(m, 1)
	x := source.Add(nil, make([]float64, 4), 5)
	if math.Abs(x[0]*x[1]+7) > 1e-12 || x[0] != x[2] || x[1] != x[3] {
		t.Errorf("got %v, want 1 and -7 in turn", x)
	}
	for _, bad := range [][]float64{nil, {0, 0}, {1, math.NaN()}} {
		if _, err := noise.NewRecording(bad, nil); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func ExampleNewSource() {
	source, err := noise.NewSource(noise.Model{Kind: noise.Laplace}, 1)
	if err != nil {
		panic(err)
	}
	x := source.Add(nil, make([]float64, 100000), 0.5)
	fmt.Printf("%.2f\n", stat.StdDev(x, nil))
	// Output: 0.50
}

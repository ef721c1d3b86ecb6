package stft

import (
	"fmt"
	"hash/crc64"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/ogstune/ogstune/stft/internal/fft"
)

// frameLengths covers every radix and mix of them, and large prime factors.
var frameLengths = []int{4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 30, 32, 50, 64, 120, 128, 256, 514, 512, 882, 1024, 1440, 2018, 4096, 16384}

func onEachKernel(t *testing.T, test func(t *testing.T)) {
	defer func(saved fft.Set) { kernels = saved }(kernels)
	for _, set := range fft.All() {
		t.Run(set.Name, func(t *testing.T) {
			if !set.Supported {
				t.Skipf("skipped: %s is absent or switched off", set.Name)
			}
			kernels = set
			test(t)
		})
	}
}

func mustNew(t testing.TB, frame int) *Transform {
	t.Helper()
	transform, err := New(frame)
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

// uniform returns values from −1 to 1 that are the same on every CPU.
func uniform(seed uint64, n int) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(random.Int64()>>10-1<<52) / (1 << 52)
	}
	return x
}

func sine(i, frame int) float64 { return math.Sin(math.Pi * (float64(i) + 0.5) / float64(frame)) }

type oracle interface {
	Coefficients(dst []complex128, samples []float64) []complex128
	Sequence(dst []float64, coef []complex128) []float64
}

// newOracle returns gonum's FFT, except at large prime factors, where that is off by 1e-11.
func newOracle(frame int) oracle {
	if fft.Smooth(frame) {
		return fourier.NewFFT(frame)
	}
	roots := make(definition, frame)
	for i := range roots {
		roots[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(frame))
	}
	return roots
}

// definition is the DFT as a plain sum over the roots of unity.
type definition []complex128

func (roots definition) Coefficients(dst []complex128, samples []float64) []complex128 {
	for k := range len(roots)/2 + 1 {
		var sum complex128
		for i, v := range samples {
			sum += complex(v, 0) * roots[i*k%len(roots)]
		}
		dst = append(dst, cmplx.Conj(sum))
	}
	return dst
}

func (roots definition) Sequence(dst []float64, coef []complex128) []float64 {
	last := len(coef) - 1
	for i := range roots {
		sum := real(coef[0]) + real(coef[last])*float64(1-2*(i%2))
		for k := 1; k < last; k++ {
			sum += 2 * real(coef[k]*roots[i*k%len(roots)])
		}
		dst = append(dst, sum)
	}
	return dst
}

func TestForwardAgreesWithOracle(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		for _, frame := range frameLengths {
			transform, oracle := mustNew(t, frame), newOracle(frame)
			x := uniform(1, 9*frame+3)
			got := transform.Forward(nil, x)
			for j := range transform.Frames(len(x)) {
				samples := make([]float64, frame)
				for i := range samples {
					if at := (j-1)*frame/2 + i; at >= 0 && at < len(x) {
						samples[i] = x[at] * sine(i, frame) / math.Sqrt(float64(frame/2))
					}
				}
				for k, want := range oracle.Coefficients(nil, samples) {
					if z := got[j*transform.Bins()+k]; !(cmplx.Abs(z-want) < 1e-13) {
						t.Fatalf("frame length %d: bin %d of frame %d is %v, want %v", frame, k, j, z, want)
					}
				}
			}
		}
	})
}

// Shrunken coefficients are the transform of no signal, so a round trip can't test this.
func TestInverseWithGainAgreesWithOracle(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		for _, frame := range frameLengths {
			transform, oracle, n := mustNew(t, frame), newOracle(frame), 9*frame+3
			size := transform.Frames(n) * transform.Bins()
			re, im, gain := uniform(1, size), uniform(2, size), uniform(3, size)
			coef, product := make([]complex128, size), make([]complex128, size)
			for i := range coef {
				coef[i], product[i] = complex(re[i], im[i]), complex(gain[i]*re[i], gain[i]*im[i])
			}
			want := make([]float64, n)
			for j := range transform.Frames(n) {
				for i, v := range oracle.Sequence(nil, product[j*transform.Bins():][:transform.Bins()]) {
					if at := (j-1)*frame/2 + i; at >= 0 && at < n {
						want[at] += v * sine(i, frame) / math.Sqrt(float64(2*frame))
					}
				}
			}
			got := transform.InverseWithGain(nil, coef, gain, n)
			for i := range want {
				if !(math.Abs(got[i]-want[i]) < 1e-13) {
					t.Fatalf("frame length %d: sample %d is %v, want %v", frame, i, got[i], want[i])
				}
			}
			if !slices.Equal(got, transform.Inverse(nil, product, n)) {
				t.Errorf("frame length %d: the fused gain gives other bits than a separate one", frame)
			}
		}
	})
}

func TestInverseIsExactAtAnyLength(t *testing.T) {
	for _, frame := range append(frameLengths, 2*10007, MaxFrame) {
		transform, hop := mustNew(t, frame), frame/2
		lengths := []int{0, 1, 2, hop - 1, hop, hop + 1, 7 * hop, 7*hop + 1, 8*hop - 1, 8 * hop, 16 * hop, 17*hop + 1}
		if frame > 4096 {
			lengths = []int{frame + 1}
		}
		for _, n := range lengths {
			x := uniform(2, n)
			got := transform.Inverse(slices.Repeat([]float64{math.NaN()}, n), transform.Forward(nil, x), n)
			for i, want := range x {
				if !(math.Abs(got[i]-want) < 4e-15) {
					t.Fatalf("frame length %d, %d samples: sample %d is %v, want %v", frame, n, i, got[i], want)
				}
			}
		}
	}
}

func TestWhiteNoiseKeepsItsLevel(t *testing.T) {
	transform := mustNew(t, 64)
	coef := transform.Forward(nil, uniform(3, 400_000))
	power := make([]float64, transform.Bins())
	for i, z := range coef {
		power[i%len(power)] += (real(z)*real(z) + imag(z)*imag(z)) / float64(len(coef)/len(power))
	}
	for k, p := range power {
		if math.Abs(3*p-1) > 0.05 {
			t.Errorf("bin %d has power %.3f, want 1/3", k, p)
		}
	}
}

func TestBlocksGiveTheSameBits(t *testing.T) {
	for _, frame := range []int{6, 14, 512} {
		transform := mustNew(t, frame)
		hop, bins := transform.Hop(), transform.Bins()
		x := uniform(4, 40*hop)
		coef := transform.Forward(nil, x)
		whole := transform.Inverse(nil, coef, len(x))
		for first := range 10 {
			block := transform.Forward(nil, x[first*hop:][:20*hop])
			if !slices.Equal(block[bins:20*bins], coef[(first+1)*bins:][:19*bins]) {
				t.Errorf("frame length %d: the frames of a block from hop %d differ", frame, first)
			}
			if !slices.Equal(transform.Inverse(nil, coef[first*bins:], 20*hop), whole[first*hop:][:20*hop]) {
				t.Errorf("frame length %d: the samples of a block from hop %d differ", frame, first)
			}
		}
	}
}

// Tables made on different machines are merged, so the bits are frozen.
func TestBitsAreTheSameOnEveryCPU(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		sum := crc64.New(crc64.MakeTable(crc64.ECMA))
		for _, frame := range []int{4, 14, 120, 512, 514} {
			transform, x := mustNew(t, frame), uniform(5, 9*frame)
			coef := transform.Forward(nil, x)
			gain := WienerGain(nil, uniform(6, len(coef)), slices.Repeat([]float64{3}, len(coef)), 0.7)
			fmt.Fprint(sum, coef, transform.InverseWithGain(nil, coef, gain, len(x)))
		}
		if got, want := sum.Sum64(), uint64(0x749ecb05e5222fde); got != want {
			t.Errorf("the checksum is %#x, want %#x", got, want)
		}
	})
}

func TestConcurrentUse(t *testing.T) {
	transform, x := newTransform(96), uniform(7, 5000)
	want := mustNew(t, 96).Inverse(nil, mustNew(t, 96).Forward(nil, x), len(x))
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 20 {
				if !slices.Equal(transform.Inverse(nil, transform.Forward(nil, x), len(x)), want) {
					t.Error("a concurrent round trip differs")
				}
			}
		})
	}
	group.Wait()
}

func TestNoAllocation(t *testing.T) {
	transform, x := mustNew(t, 512), uniform(8, 5000)
	coef, gain := transform.Forward(nil, x), uniform(9, transform.Frames(len(x))*transform.Bins())
	// The least of several, because under the race detector a pool drops items at random.
	least := math.Inf(1)
	for range 30 {
		least = min(least, testing.AllocsPerRun(1, func() {
			transform.InverseWithGain(x, transform.Forward(coef, x), WienerGain(gain, gain, gain, 0), len(x))
		}))
	}
	if least != 0 {
		t.Errorf("%v allocations a call", least)
	}
}

func TestWienerGain(t *testing.T) {
	gain, power := []float64{0, 0.5, 1, 1}, []float64{9, 8, 6, 0}
	if got := WienerGain(nil, gain, power, 0); !slices.Equal(got, []float64{1, 1, 1, 1}) {
		t.Errorf("without noise: %v", got)
	}
	if got := WienerGain(gain, gain, power, 2); !slices.Equal(got, []float64{0, 0.5, 0.75, 0}) {
		t.Errorf("in place: %v", got)
	}
}

func TestFrameLengths(t *testing.T) {
	for _, frame := range []int{-4, 0, 2, 7, MaxFrame + 2} {
		if _, err := New(frame); err == nil {
			t.Errorf("New(%d) gave no error", frame)
		}
	}
	for n, want := range map[int]int{-1: 4, 5: 6, 14: 16, 512: 512, 706: 720, 1411: 1440, math.MaxInt: MaxFrame} {
		if got := SmoothLength(n); got != want {
			t.Errorf("SmoothLength(%d) = %d, want %d", n, got, want)
		}
	}
}

// BenchmarkTransform reports the least time for a sample. gonum's is its FFT alone.
func BenchmarkTransform(b *testing.B) {
	x := uniform(1, 1<<17)
	for _, frame := range []int{16, 64, 256, 512, 1024, 1440, 2018, 4096, 16384} {
		transform, oracle := mustNew(b, frame), fourier.NewFFT(frame)
		coef := transform.Forward(nil, x)
		gain, out := uniform(2, len(coef)), make([]float64, len(x))
		measure := func(name string, samples int, run func()) {
			b.Run(fmt.Sprintf("%s/%d", name, frame), func(b *testing.B) {
				least := time.Hour
				for b.Loop() {
					start := time.Now()
					run()
					least = min(least, time.Since(start))
				}
				b.ReportMetric(float64(least)/float64(samples), "ns/sample")
			})
		}
		measure("Forward", len(x), func() { transform.Forward(coef, x) })
		measure("InverseWithGain", len(x), func() { transform.InverseWithGain(out, coef, gain, len(x)) })
		measure("gonum", frame/2, func() { oracle.Sequence(out[:frame], coef[:transform.Bins()]) })
	}
}

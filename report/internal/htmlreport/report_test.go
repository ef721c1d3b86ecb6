package htmlreport

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// tones returns bursts of a chord, with pauses between them.
func tones(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		t := float64(i)
		x[i] = max(0, math.Sin(t/400)) * (0.4*math.Sin(0.2*t) + 0.2*math.Sin(0.6*t))
	}
	return x
}

const testSigma = 0.05

func testData(kind string) tune.Data {
	noisy := func(x []float64) []float64 { return noise.AddGaussian(nil, x, testSigma, 2) }
	noisyComplex := func(x []float64) []complex128 {
		z := make([]complex128, len(x))
		widen(z, x)
		return noise.AddComplexGaussian(z, z, testSigma, 2)
	}
	switch kind {
	case "sound":
		return tune.Data{Real: noisy(tones(8000)), SampleRate: 8000}
	case "column":
		return tune.Data{Real: noisy(synth.Bursts(600, 1)), Shape: ogs.Shape{600, 1}}
	case "complex":
		return tune.Data{Complex: noisyComplex(synth.Bursts(2000, 1))}
	case "image":
		return tune.Data{Real: noisy(synth.Blobs(ogs.Shape{48, 64}, 1)), Shape: ogs.Shape{48, 64}}
	case "volume":
		return tune.Data{Complex: noisyComplex(synth.Blobs(ogs.Shape{6, 12, 32}, 1)), Shape: ogs.Shape{6, 12, 32}}
	}
	panic(kind)
}

func entryOf(t *testing.T, data tune.Data, s *tune.Settings) Entry {
	t.Helper()
	r, err := tune.Tune(t.Context(), data, s)
	must(t, err)
	return Entry{File: "data", Result: r, Rate: data.SampleRate, Warnings: r.Warnings, Repeat: "ogstune denoise data", Load: func() (tune.Data, error) { return data, nil }}
}

var tunedEntries = map[string]Entry{}

func tuned(t *testing.T, kind string) Entry {
	t.Helper()
	if _, ok := tunedEntries[kind]; !ok {
		tunedEntries[kind] = entryOf(t, testData(kind), &tune.Settings{MapShapes: true, Blend: kind == "sound", Probes: 1, Seed: 7})
	}
	return tunedEntries[kind]
}

func single(e Entry) Report {
	return Report{Version: "ogstune test", Command: "ogstune tune data", Entries: []Entry{e}}
}

var awkwardName = `<script>alert("&")</script>'{{.}}` + strings.Repeat("long", 40)

func dataSet(t *testing.T) Report {
	r := single(Entry{File: "cut.wav", Err: errors.New("the file is cut off: " + awkwardName)})
	r.Command, r.Pooled, r.PooledRepeat = awkwardName, tuned(t, "column").Result, awkwardName
	for i := range 9 {
		e := tuned(t, []string{"column", "complex"}[i%2])
		e.File, e.Channel, e.Repeat = fmt.Sprint(i, awkwardName), awkwardName, awkwardName
		r.Entries = append(r.Entries, e)
	}
	return r
}

func renderPage(t *testing.T, r Report) string {
	t.Helper()
	var page strings.Builder
	must(t, Write(t.Context(), &page, r))
	return page.String()
}

var embeddedFile = regexp.MustCompile(`data:([a-z/]+);base64,([^"]*)`)

// wantAll checks that the page says each of want, and holds no broken number.
func wantAll(t *testing.T, page string, want ...string) {
	t.Helper()
	text := html.UnescapeString(embeddedFile.ReplaceAllString(page, ""))
	for _, w := range want {
		if !strings.Contains(text, w) {
			t.Errorf("the page lacks %q", w)
		}
	}
	if bad := regexp.MustCompile(`.{0,60}(NaN|Inf\b|ZgotmplZ|%!|\d{19}).{0,20}`).FindString(text); bad != "" {
		t.Errorf("the page holds %q", bad)
	}
}

func TestEachKindOfData(t *testing.T) {
	for kind, want := range map[string][]string{
		"sound":   {"1.00 s at 8 kHz", "<audio", "Frequency (kHz)", "Time (s)", "The blend", "Close-up", "Bins in frequency"},
		"column":  {"600 samples", "Group length"},
		"complex": {"2,000 complex samples", "Magnitude"},
		"image":   {"An array of 48×64 samples", "Row", "Residual along axis 2"},
		"volume":  {"6×12×32 complex samples", "One slice is shown", "Power (dB above σ", "on axis 1"},
	} {
		t.Run(kind, func(t *testing.T) {
			e := tuned(t, kind)
			wantAll(t, renderPage(t, single(e)), append(want, "λ = "+number(e.Result.LambdaOverSigma)+"σ", "Error against λ", " chosen\"",
				"Runners-up", "Noise spectrum", "The residual looks like noise.", "ogstune test", "<dd>7</dd>", "ogstune tune data", "ogstune denoise data")...)
		})
	}
}

func TestOddData(t *testing.T) {
	scaled := func(by float64) []float64 {
		x := testData("column").Real
		for i := range x {
			x[i] *= by
		}
		return x
	}
	for name, data := range map[string]tune.Data{
		"one":         {Real: []float64{3}},
		"three":       {Real: []float64{0, 1, -2}, SampleRate: 16000},
		"zeros":       {Real: make([]float64, 2000), SampleRate: 8000},
		"zero image":  {Real: make([]float64, 100), Shape: ogs.Shape{10, 10}},
		"tiny image":  {Real: []float64{1, 2, -3, 4}, Shape: ogs.Shape{2, 2}},
		"constant":    {Real: slices.Repeat([]float64{5}, 300)},
		"noise alone": {Real: synth.White(1000, 2)},
		"clean":       {Real: synth.Bursts(500, 1)},
		"1e-150":      {Real: scaled(1e-150), SampleRate: 8000},
		"1e150":       {Real: scaled(1e150), SampleRate: 8000},
	} {
		t.Run(name, func(t *testing.T) {
			wantAll(t, renderPage(t, single(entryOf(t, data, &tune.Settings{Probes: 1}))), "Before and after", "</html>")
		})
	}
	wantAll(t, renderPage(t, Report{}), "0 files")
}

func TestADeconvolutionIsNotJudgedAsDenoising(t *testing.T) {
	sharp, kernel := synth.Bursts(500, 1), []float64{1, 0.8, 0.5}
	y, _ := synth.Mix(synth.Convolved(sharp, kernel), synth.White(len(sharp), 1), 20)
	page := renderPage(t, single(entryOf(t, tune.Data{Real: y}, &tune.Settings{
		Deconvolution: &tune.Deconvolution{Kernel: kernel}, Domain: tune.Signal, K: []ogs.Shape{{4}}, Probes: 1, Truth: &tune.Data{Real: sharp},
	})))
	wantAll(t, page, "with the origin at the first", "the kernel hides the error after", "what the kernel did")
	for _, wrong := range []string{"Noise left", "Is the residual noise?", "too small to measure", "true error is drawn", "No denoising"} {
		if strings.Contains(page, wrong) {
			t.Errorf("the page says %q", wrong)
		}
	}
}

func TestDataSet(t *testing.T) {
	r := dataSet(t)
	page := renderPage(t, r)
	wantAll(t, page, "A data set of 10 files", "1 failed", "One setting for all", "the file is cut off", "8"+awkwardName, "The first 3 are shown in full")
	if strings.Contains(page, "<script") {
		t.Error("a name became markup")
	}
	if r.Workers = 3; renderPage(t, r) != page {
		t.Error("the same report gave other bytes")
	}
}

func TestUnreadableDataLeaveTheRest(t *testing.T) {
	e := tuned(t, "column")
	e.Load = func() (tune.Data, error) { return tune.Data{}, errors.New("it was deleted") }
	wantAll(t, renderPage(t, single(e)), "The data cannot be shown: it was deleted", "Error against λ")
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var page strings.Builder
	if err := Write(ctx, &page, single(tuned(t, "column"))); !errors.Is(err, context.Canceled) || page.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, page.Len())
	}
}

func TestPlayerHoldsTheInput(t *testing.T) {
	input := testData("sound").Real
	match := embeddedFile.FindStringSubmatch(renderPage(t, single(tuned(t, "sound"))))
	file, err := base64.StdEncoding.DecodeString(match[2])
	must(t, err)
	if match[1] != "audio/wav" || len(file) != 44+2*len(input) || binary.LittleEndian.Uint32(file[24:]) != 8000 {
		t.Fatalf("the first file is %s, of %d bytes", match[1], len(file))
	}
	for i, want := range input {
		if got := float64(int16(binary.LittleEndian.Uint16(file[44+2*i:]))) / 32768; math.Abs(got-want) > 0.003 {
			t.Fatalf("sample %d is %g, not %g", i, got, want)
		}
	}
}

// longNoise is noise that is twice as loud for a second, two thirds of the way in.
type longNoise struct {
	samples int
	period  []float64
}

func (s longNoise) Len() int { return s.samples }

func (s longNoise) ReadAt(dst []float64, offset int) error {
	if len(dst) > 1<<21 {
		return errors.New("read too much at once")
	}
	for i := range dst {
		if dst[i] = s.period[(offset+i)%len(s.period)]; (offset+i)/16000 == s.samples/16000*2/3 {
			dst[i] *= 2
		}
	}
	return nil
}

func TestPageStaysSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: draws many long channels")
	}
	// Noise is what compresses least.
	source := longNoise{16000 * 180, noise.AddGaussian(nil, make([]float64, 100_003), 0.1, 3)}
	result := *tuned(t, "sound").Result
	result.Blend, result.Sigma, result.SigmaSource, result.Noise, result.Iterations = nil, 0.02, tune.SigmaGiven, tune.White, 1
	e := Entry{File: awkwardName, Result: &result, Load: func() (tune.Data, error) { return tune.Data{Source: source, SampleRate: 16000}, nil }}
	e.Warnings = []string{strings.Repeat("<+>", 1000)}
	for n, want := range map[int]string{MaxDetailed: "The players hold an excerpt", 5000: "of the 5,000 rows"} {
		page := renderPage(t, Report{Entries: slices.Repeat([]Entry{e}, n), Command: strings.Repeat("<", 1e6)})
		if t.Logf("%d entries: %d bytes", n, len(page)); len(page) > 10e6 {
			t.Errorf("%d entries make %d bytes", n, len(page))
		}
		if !strings.Contains(page, want) || !regexp.MustCompile(`its loudest 30.0 s from 10\d[.\d]* s`).MatchString(page) {
			t.Errorf("%d entries: the page does not say what it left out", n)
		}
	}
}

func TestEnvelopeKeepsEveryPeakWhateverTheBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		x := synth.White(1+random.IntN(5000), random.Uint64())
		e, offset := newEnvelope(len(x)), 0
		for block := range slices.Chunk(x, 1+random.IntN(700)) {
			e.add(block, offset)
			offset += len(block)
		}
		for c := range e.low {
			if column := x[e.first(c):e.first(c+1)]; e.low[c] != slices.Min(column) || e.high[c] != slices.Max(column) {
				t.Fatalf("column %d of %d samples is wrong", c, len(x))
			}
		}
	}
}

func TestLargeArraysAreCutAndThinnedInPlace(t *testing.T) {
	shape := ogs.Shape{700, 3, 900}
	data := tune.Data{Real: make([]float64, shape.Size())}
	for i := range data.Real {
		data.Real[i] = float64(i)
	}
	block := centre(shape, data, data)
	first := ((700-block.shape[0])/2*3)*900 + (900-block.shape[2])/2
	if len(block.before) > mostSamples || real(block.before[0]) != float64(first) || real(block.before[block.shape[2]]) != float64(first+900) {
		t.Errorf("the block of %v starts at %v", block.shape, block.before[0])
	}
	// The last slice of the short axis is the strongest.
	p := planeOf(shape, data, data)
	if !slices.Equal(p.shape, ogs.Shape{350, 450}) || real(p.before[451]) != (2*3+2)*900+2 {
		t.Errorf("the plane of %v holds %v at (1, 1): %s", p.shape, p.before[451], p.note)
	}
}

func TestNumbersAreSetInType(t *testing.T) {
	for text, want := range map[string]string{
		"-1.83e-4 to 2.0e6":       "−1.83×10⁻⁴ to 2.0×10⁶",
		"K = 2x2x4, 0.13 %":       "K = 2×2×4, 0.13\u00a0%",
		"≤-3.5 dB (-1)":           "≤−3.5 dB (−1)",
		"take-2, 1e5, max2x3.wav": "take-2, 1e5, max2x3.wav",
	} {
		if got := inType(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOverShrinkingIsCaught(t *testing.T) {
	e := entryOf(t, testData("column"), &tune.Settings{Sigma: testSigma, K: []ogs.Shape{{5}}, Lambdas: []float64{4}, LambdasOverSigma: true})
	wantAll(t, renderPage(t, single(e)), "The residual is not quite the noise", "some signal went too")
}

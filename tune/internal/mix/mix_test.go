package mix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// source returns a signal of rms 1, of one of several kinds.
func source(kind, n int, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 7))
	x := make([]float64, n)
	switch kind % 4 {
	case 0: // lines
		for range 6 {
			at, width := random.Float64(), 0.003+0.02*random.Float64()
			floats.Add(x, synth.Drawn(n, func(t float64) float64 { return synth.Bell(t/float64(n), at, width) }))
		}
	case 1:
		x = synth.Bursts(n, seed)
	case 2: // a tone
		cycles, phase := 3+float64(n)/20*random.Float64(), 7*random.Float64()
		x = synth.Drawn(n, func(t float64) float64 { return math.Sin(2*math.Pi*cycles*t/float64(n) + phase) })
	case 3: // steps
		for range 8 {
			floats.AddConst(random.NormFloat64(), x[random.IntN(n):])
		}
	}
	floats.Scale(1/synth.RMS(x), x)
	return x
}

// mixtures returns channels that are sums of a few sources, in noise of level 1.
func mixtures(channels, n, rank int, seed uint64) (clean, noisy [][]float64) {
	var sources [][]float64
	for j := range rank {
		sources = append(sources, source(0, n, 100*seed+uint64(j)))
	}
	for c := range uint64(channels) {
		clean = append(clean, weightedSum(sources, synth.White(rank, 5000*seed+c+1000)))
		noisy = append(noisy, synth.Plus(clean[c], 1, synth.White(n, 5000*seed+c+3000)))
	}
	return clean, noisy
}

func measured(t *testing.T, rows [][]float64, shape ...int) (channels []*model.Data) {
	t.Helper()
	for _, row := range rows {
		in, log, err := repair.Run(t.Context(), samples.Data{Shape: shape, Real: row}, repair.Job{})
		if err != nil {
			t.Fatal(err)
		}
		nd, err := model.New(in, log, 1)
		if err == nil {
			err = nd.Measure(t.Context(), model.Request{Model: model.White})
		}
		if err != nil {
			t.Fatal(err)
		}
		channels = append(channels, nd)
	}
	return channels
}

func principal(t *testing.T, rows [][]float64) *Mix {
	t.Helper()
	m, err := Principal(t.Context(), measured(t, rows), Request{KeepsEvents: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Channels that stay apart are tuned alone, and so lose nothing.
func TestUnrelatedChannelsStayApart(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		count, n := []int{2, 3, 5, 9, 24}[seed%5], []int{300, 1000, 2000}[seed%3]
		var rows [][]float64
		for c := range uint64(count) {
			kind := int(seed / 5)
			if seed >= 20 {
				kind = random.IntN(4)
			}
			y := synth.Plus(synth.White(n, 100*seed+c), math.Pow(10, random.Float64()-0.2), source(kind, n, 100*seed+c))
			floats.Scale(math.Pow(10, 6*random.Float64()-3), y)
			rows = append(rows, y)
		}
		if m := principal(t, rows); m != nil {
			t.Errorf("seed %d: of %d channels of %d samples, %v go together", seed, count, n, m.Channels)
		}
	}
}

func TestMixturesGoTogetherWithoutAStranger(t *testing.T) {
	_, rows := mixtures(24, 600, 3, 1)
	for c, row := range rows {
		floats.Scale(math.Pow(10, float64(c%5-2)), row)
	}
	rows = append(rows, synth.Plus(synth.White(600, 9), 3, source(2, 600, 9)))
	m := principal(t, rows)
	if m == nil || len(m.Channels) != 24 || m.Channels[23] != 23 || len(m.Kept) != 3 || m.Diagnostics != nil {
		t.Fatalf("the mix is %+v", m)
	}
	for c, level := range m.Noise {
		if ratio := level.Sigma / math.Pow(10, float64(c%5-2)); math.Abs(ratio-1) > 0.12 {
			t.Errorf("σ of channel %d is %.2f times the true one", c, ratio)
		}
	}
}

func TestSharedNoiseIsRemovedOrNamed(t *testing.T) {
	const n = 1000
	common := synth.White(n, 77)
	for _, count := range []int{4, 24} {
		_, rows := mixtures(count, n, 1, 2)
		for _, row := range rows {
			floats.Add(row, common)
		}
		m, err := Principal(t.Context(), measured(t, rows), Request{Forced: true})
		if err != nil || !slices.Contains(m.Levels, 0) || len(m.Notes) != 2 {
			t.Errorf("%d channels: the levels are %v, and the notes %q; %v", count, m.Levels, m.Notes, err)
		}
	}
	// With nothing else in the channels, it may be what was to be measured.
	var rows [][]float64
	for c := range uint64(24) {
		rows = append(rows, synth.Plus(synth.White(n, c), 2, common))
	}
	if m := principal(t, rows); m == nil || len(m.Diagnostics) != 1 || m.Diagnostics[0].Code != diag.CodeSharedNoise {
		t.Errorf("the mix is %+v", m)
	}
}

func TestSharedTextureIsKept(t *testing.T) {
	const side = 32
	texture := synth.White(side*side, 99)
	var rows [][]float64
	for c := range uint64(20) {
		rows = append(rows, weightedSum([][]float64{synth.Picture(side, side, 1), texture, synth.White(side*side, c)}, []float64{0.1, float64(c%5) - 2, 1}))
	}
	m, err := Principal(t.Context(), measured(t, rows, side, side), Request{})
	if err != nil || m == nil || len(m.Levels) < 2 || slices.Contains(m.Levels, 0) || math.Abs(m.Levels[1]-1) > 0.1 {
		t.Errorf("the mix is %+v; %v", m, err)
	}
}

// piloted is the pilot's output for a component.
type piloted []float64

func (p piloted) Data(context.Context) (samples.Data, error) {
	return samples.Data{Real: slices.Clone(p)}, nil
}

func (p piloted) Read(_ context.Context, dst []float64, offset int) error {
	copy(dst, p[offset:])
	return nil
}

// joinPilots denoises the components with the pilot, whose SURE is exact.
func joinPilots(t *testing.T, m *Mix) (*Joined, []Tuned) {
	if m == nil {
		t.Fatal("the channels stay apart")
	}
	var inputs []samples.Data
	var outputs []Denoised
	var tuned []Tuned
	for j := range m.Weights {
		z, err := m.Component(j)
		if err != nil {
			t.Fatal(err)
		}
		values := make([]float64, z.Len())
		if err := (component{m, j}).ReadAt(values, 0); err != nil {
			t.Fatal(err)
		}
		s, power := runPilot(values, []int{len(values)}, m.unit), m.unit*m.unit
		width := 1.96 * math.Sqrt(max(power*power, 4*power*s.residual-2*power*power)/float64(len(values)))
		inputs, outputs, tuned = append(inputs, z), append(outputs, piloted(s.output)), append(tuned, Tuned{Error{s.cost() - power, width, width}, m.unit})
	}
	return m.Join(inputs, outputs, 0), tuned
}

func TestStatedErrorsCoverTheTrueOnes(t *testing.T) {
	for _, size := range [][2]int{{20, 500}, {140, 160}} {
		const draws = 15
		var whole, each float64
		for seed := range uint64(draws) {
			clean, rows := mixtures(size[0], size[1], 3, seed)
			m := principal(t, rows)
			j, tuned := joinPilots(t, m)
			own, mean, err := j.Errors(t.Context(), tuned)
			if err != nil {
				t.Fatal(err)
			}
			covers := func(e Error, truth float64) bool { return e.MSE-e.Below <= truth && truth <= e.MSE+e.Above }
			sum, output := 0.0, make([]float64, size[1])
			for i, c := range m.Channels {
				if err := j.Read(t.Context(), i, output, 0); err != nil {
					t.Fatal(err)
				}
				truth := meanSquareGap(output, clean[c])
				if sum += truth / float64(len(own)); covers(own[i], truth) {
					each += 1 / float64(len(own)) / draws
				}
			}
			if covers(mean, sum) {
				whole += 1.0 / draws
			}
		}
		if t.Logf("%v: the file's is covered in %.2f, and a channel's in %.2f", size, whole, each); whole < 0.9 || each < 0.9 {
			t.Error("that is too few")
		}
	}
}

func TestAnEventInOneChannelSurvives(t *testing.T) {
	const n, at = 1000, 400
	for name, event := range map[string]func(i float64) float64{
		"spike": func(i float64) float64 { return 8 * math.Exp(-8*i*i) },
		"line":  func(i float64) float64 { return 3 * math.Exp(-i*i/200) },
		"burst": func(i float64) float64 { return 5 * math.Exp(-i*i/200) * math.Cos(2*i) },
	} {
		clean, rows := mixtures(32, n, 3, 4)
		added := synth.Drawn(n, func(t float64) float64 { return event(t - at) })
		floats.Add(rows[5], added)
		m, err := Principal(t.Context(), measured(t, rows), Request{Forced: true, KeepsEvents: true})
		if err != nil {
			t.Fatal(err)
		}
		j, _ := joinPilots(t, m)
		output := make([]float64, n)
		if err := j.Read(t.Context(), 5, output, 0); err != nil {
			t.Fatal(err)
		}
		recorded := floats.Dot(floats.SubTo(make([]float64, n), rows[5], clean[5]), added)
		if kept := floats.Dot(floats.SubTo(output, output, clean[5]), added) / recorded; kept < 0.75 || name == "spike" && kept < 0.95 {
			t.Errorf("%.2f of the %s is kept", kept, name)
		}
	}
}

// Long components are read from the members, and their outputs kept in temporary files.
func TestLongDataGiveTheSameInAnyBlocks(t *testing.T) {
	n := 3*samples.BlockSize + 1000
	_, rows := mixtures(2, n, 1, 1)
	rows[1][samples.BlockSize-1] += 30
	m := newMix(Components, measured(t, rows), []int{0, 1})
	m.evenOut([]float64{1, 1})
	m.Weights, m.KeepsEvents = [][]float64{{0.6, 0.8}}, true
	j, _ := joinPilots(t, m)
	whole, part := make([]float64, n), make([]float64, 3000)
	spooled := m.Join([]samples.Data{{Source: component{m, 0}}}, j.outputs, 0)
	if err := j.Read(t.Context(), 1, whole, 0); err != nil {
		t.Fatal(err)
	} else if err := spooled.Read(t.Context(), 1, part, samples.BlockSize-1500); err != nil {
		t.Fatal(err)
	} else if !slices.Equal(part, whole[samples.BlockSize-1500:][:len(part)]) {
		t.Error("a block differs from the whole")
	}
}

func TestLeadingPairsAreThoseOfTheFullDecomposition(t *testing.T) {
	_, rows := mixtures(150, 200, 4, 1)
	covariance, _ := (&survey{rows: rows, live: 200}).covariance(t.Context())
	flat := slices.Concat(covariance...)
	values, vectors, _ := leadingPairs(flat, 150, 24, nil)
	want, wantVectors, err := eigenpairs(mat.NewSymDense(150, flat))
	for j := range 4 {
		if err != nil || math.Abs(values[j]/want[j]-1) > 1e-9 || math.Abs(floats.Dot(vectors[j], wantVectors[j])) < 1-1e-9 {
			t.Errorf("eigenvalue %d is %g, want %g; %v", j, values[j], want[j], err)
		}
	}
}

func TestCosinesAreOrthonormal(t *testing.T) {
	x := synth.White(11*7*20, 1)
	y := slices.Clone(x)
	blockDCT(y, []int{11, 7, 20}, 8, false)
	if math.Abs(meanSquare(y)/meanSquare(x)-1) > 1e-12 || floats.EqualApprox(x, y, 0.1) {
		t.Error("the transform changes the energy, or nothing")
	} else if blockDCT(y, []int{11, 7, 20}, 8, true); !floats.EqualApprox(x, y, 1e-12) {
		t.Error("it is not undone")
	}
}

func TestFindAxis(t *testing.T) {
	noisy := func(shape []int, clean []float64, level func(i int) float64) dataio.Array {
		y := synth.White(len(clean), 3)
		for i := range y {
			y[i] = clean[i] + level(i)*y[i]
		}
		return dataio.Array{Shape: shape, Real: y}
	}
	even := func(sigma float64) func(int) float64 { return func(int) float64 { return sigma } }
	picture, volume := synth.Picture(96, 96, 1), synth.Section([]int{32, 32, 32}, 1)
	var cube []float64
	for band := range uint64(30) {
		cube = append(cube, weightedSum([][]float64{synth.Picture(32, 32, 1), synth.Picture(32, 32, 2)}, synth.White(2, band))...)
	}
	spectra, _ := mixtures(40, 400, 3, 1)
	ragged := synth.White(96, 5)
	for name, c := range map[string]struct {
		dataio.Array
		axis int
	}{
		"picture":          {noisy([]int{96, 96}, picture, even(10)), -1},
		"clean picture":    {noisy([]int{96, 96}, picture, even(0.5)), -1},
		"ramp of noise":    {noisy([]int{96, 96}, picture, func(i int) float64 { return 5 + float64(i%96)/5 }), -1},
		"volume":           {noisy([]int{32, 32, 32}, volume, even(synth.RMS(volume))), -1},
		"ragged columns":   {noisy([]int{96, 96}, picture, func(i int) float64 { return 10 * math.Exp(ragged[i%96]) }), 1},
		"one faint column": {noisy([]int{400, 9}, make([]float64, 3600), func(i int) float64 { return min(1, 0.1+float64(i%9)) }), 1},
		"spectra":          {noisy([]int{40, 400}, slices.Concat(spectra...), even(1)), 0},
		"leads":            {noisy([]int{6, 400}, slices.Concat(spectra[:6]...), even(1)), 0},
		"cube":             {noisy([]int{30, 32, 32}, cube, even(30)), 0},
	} {
		found, err := FindAxis(t.Context(), c.Array, AxisSearch{ByMixture: true})
		if err != nil || (found == nil) != (c.axis < 0) || found != nil && found.Index != c.axis {
			t.Errorf("%s: found %+v, want axis %d; %v", name, found, c.axis, err)
		}
	}
}

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ogstune/ogstune/ogs"
)

// The authors' MATLAB code, under Octave, takes this many c to denoise arctic_a0001 once.
const authorsTime = 2.7e8

// curveFlags ask for 20 λ with one probe: 40 runs of the solver.
const (
	curveFlags = "--domain signal --k 5 --probes 1 --lambdas 0.3sigma:1.5sigma:20"
	curveRuns  = 40
)

// byKernel adds a row with one time for each kernel.
func (b *bench) byKernel(r *report, name string, measure func(kernel) (float64, error)) error {
	header, row := []string{""}, []string{name}
	for _, k := range b.kernels {
		seconds, err := measure(k)
		if err != nil {
			return err
		}
		header, row = append(header, k.title), append(row, b.duration(seconds))
	}
	r.header(header...)
	r.row(row...)
	return nil
}

// timer returns a measure of ogstune's time, divided by count.
func (b *bench) timer(args string, count float64) func(kernel) (float64, error) {
	return func(k kernel) (float64, error) {
		u, err := b.time(k, args)
		return u.seconds / count, err
	}
}

func (b *bench) solver(r *report) error {
	for _, c := range []struct{ shape, k ogs.Shape }{
		{ogs.Shape{1e6}, ogs.Shape{5}},
		{ogs.Shape{1e6}, ogs.Shape{32}},
		{ogs.Shape{257, 4000}, ogs.Shape{8, 2}},
		{ogs.Shape{4000, 257}, ogs.Shape{8, 2}},
		{ogs.Shape{204, 257}, ogs.Shape{2, 8}},
		{ogs.Shape{100, 100, 100}, ogs.Shape{3, 3, 3}},
	} {
		err := b.byKernel(r, fmt.Sprintf("K = %v on %v", c.k, c.shape), func(k kernel) (float64, error) {
			return b.timeSolver(k, solverCase{Shape: c.shape, K: c.k})
		})
		if err != nil {
			return err
		}
	}
	r.note("Time for one cell and iteration, on one thread, of a whole call of Denoise.")
	return nil
}

func (b *bench) curve(r *report) error {
	const n = 1e6
	if err := b.writeArray("curve.npy", ogs.Shape{n}, 1); err != nil {
		return err
	}
	args := "tune curve.npy --sigma 1 --workers 1 " + curveFlags
	r.note("`ogstune %s`, divided by %d runs of %d iterations on 10⁶ cells.", args, curveRuns, ogs.DefaultIterations)
	return b.byKernel(r, "For one cell, iteration and run", b.timer(args, n*curveRuns*ogs.DefaultIterations))
}

// writeSentence writes the noisy sentence.wav, and returns its noise level as a flag.
func (b *bench) writeSentence(r *report) (string, error) {
	clean, err := b.sentence(r)
	if err != nil {
		return "", err
	}
	sigma, err := b.writeAudio("sentence.wav", clean, len(clean))
	return fmt.Sprintf("--sigma %.3g", sigma), err
}

// paperFlags are the paper's recipe for speech.
const paperFlags = "--k 8x2 --frame 32ms --lambda 0.3585sigma"

func (b *bench) speech(r *report) error {
	sigma, err := b.writeSentence(r)
	if err != nil {
		return err
	}
	var commands []string
	for _, c := range []struct{ name, args string }{
		{"One denoise", "denoise sentence.wav -o out.wav " + sigma + " " + paperFlags},
		{"A 25-point curve", "tune sentence.wav " + sigma + " --k 8x2 --probes 1 --lambdas 0.15sigma:0.8sigma:25"},
		{"The whole search", "tune sentence.wav"},
	} {
		if err := b.byKernel(r, c.name, b.timer(c.args+" --workers 2", 1)); err != nil {
			return err
		}
		commands = append(commands, "- `ogstune "+c.args+"`")
	}
	r.note("The rows, each with `--workers 2`:\n\n%s", strings.Join(commands, "\n"))
	authors := short(authorsTime, 2) + " c"
	if b.c > 0 {
		authors = b.duration(authorsTime * b.c)
	}
	r.note("For comparison, one denoise by the authors' MATLAB code under Octave takes about %s; this run did not measure that.", authors)
	return nil
}

func (b *bench) tools(r *report) error {
	clean, err := b.sentence(r)
	if err != nil {
		return err
	}
	sigma, err := b.writeAudio("sentence.wav", clean, len(clean))
	if err != nil {
		return err
	}
	if _, err := b.writeAudio("minutes.wav", clean, 6*60*rate); err != nil {
		return err
	}
	r.header("", "One sentence", "Six minutes", "Peak memory")
	for _, tool := range []struct{ name, program, prepare, args string }{
		{"ogstune, λ given, one worker", b.ogstune, "", fmt.Sprintf("denoise IN -o out.wav --workers 1 --sigma %.3g %s", sigma, paperFlags)},
		{"ogstune, tuning first, two workers", b.ogstune, "", "denoise IN -o out.wav --workers 2"},
		{"ffmpeg afftdn", "ffmpeg", "", "-nostdin -v error -y -i IN -af afftdn out.wav"},
		{"sox noisered", "sox", "sentence.wav -n trim 0 0.15 noiseprof noise.prof", "IN out.wav noisered noise.prof 0.2"},
	} {
		if _, err := exec.LookPath(tool.program); err != nil {
			r.note("%s is skipped: it is not installed.", tool.name)
			continue
		}
		if tool.prepare != "" {
			if _, err := b.once(kernel{}, tool.program, strings.Fields(tool.prepare)...); err != nil {
				return err
			}
		}
		row := []string{tool.name}
		var u usage
		for _, input := range []string{"sentence.wav", "minutes.wav"} {
			args := strings.Fields(strings.Replace(tool.args, "IN", input, 1))
			if u, err = b.best(func() (usage, error) { return b.once(kernel{}, tool.program, args...) }); err != nil {
				return err
			}
			row = append(row, b.duration(u.seconds))
		}
		r.row(append(row, mebibytes(u.memory))...)
	}
	r.note("The same 16 kHz audio, file to file. afftdn has its default settings, and noisered a noise profile made beforehand; neither chooses its own strength.")
	return nil
}

func (b *bench) cores(r *report) error {
	if runtime.NumCPU() < 2 {
		r.note("Skipped: there is one core.")
		return nil
	}
	clean, err := b.sentence(r)
	if err != nil {
		return err
	}
	sigma, err := b.writeAudio("minutes.wav", clean, 20*60*rate)
	if err != nil {
		return err
	}
	if err := b.writeArray("curve.npy", ogs.Shape{1e6}, 1); err != nil {
		return err
	}
	if err := b.writeArray("large.npy", ogs.Shape{2e7}, 1); err != nil {
		return err
	}
	process := func(args string) func(int) (float64, error) {
		return func(workers int) (float64, error) {
			u, err := b.best(func() (usage, error) {
				// An earlier output would be resumed, or slow to replace.
				for _, name := range []string{"table.json", "out.wav", "out.npy"} {
					if err := os.RemoveAll(filepath.Join(b.dir, name)); err != nil {
						return usage{}, err
					}
				}
				return b.once(kernel{}, b.ogstune, strings.Fields(fmt.Sprint(args, " --workers ", workers))...)
			})
			return u.seconds, err
		}
	}
	solver := func(shape, k ogs.Shape) func(int) (float64, error) {
		return func(workers int) (float64, error) {
			seconds, err := b.timeSolver(kernel{}, solverCase{Shape: shape, K: k, Workers: workers})
			return seconds * float64(shape.Size()*ogs.DefaultIterations), err
		}
	}
	r.header("", "One worker", "Two", "Speed-up")
	for _, c := range []struct {
		name    string
		measure func(workers int) (float64, error)
	}{
		{"The curve on 10⁶ samples", process("tune curve.npy --sigma 1 " + curveFlags)},
		{"A table for K = 3, 5 and 2x2", process("table gen -o table.json --penalty atan --k 3,5,2x2")},
		{"The tables of the paper's 16 shapes", process("table gen -o table.json --min-alpha 1e-4 --precision 2%")},
		{"Denoising 20 minutes of audio", process(fmt.Sprintf("denoise minutes.wav -o out.wav --sigma %.3g %s", sigma, paperFlags))},
		{"Denoising 2·10⁷ samples, K = 5", process("denoise large.npy -o out.npy --sigma 1 --domain signal --k 5 --lambda 0.7")},
		{"The solver alone, K = 5 on 10⁷", solver(ogs.Shape{1e7}, ogs.Shape{5})},
		{"The solver alone, 3x3 on 3000x3000", solver(ogs.Shape{3000, 3000}, ogs.Shape{3, 3})},
	} {
		one, err := c.measure(1)
		if err != nil {
			return err
		}
		two, err := c.measure(2)
		if err != nil {
			return err
		}
		r.row(c.name, b.duration(one), b.duration(two), times(one/two))
	}
	return nil
}

func (b *bench) memory(r *report) error {
	clean, err := b.sentence(r)
	if err != nil {
		return err
	}
	var audio [2]usage
	for i, minutes := range []int{6, 60} {
		if _, err := b.writeAudio("minutes.wav", clean, minutes*60*rate); err != nil {
			return err
		}
		if audio[i], err = b.time(kernel{}, "tune minutes.wav -o out.wav --workers 2"); err != nil {
			return err
		}
	}
	minutes, hour := audio[0], audio[1]
	r.header("", "Time", "Peak memory", "Ratio")
	r.row("Six minutes of 16 kHz audio", b.duration(minutes.seconds), mebibytes(minutes.memory))
	r.row("An hour of it", b.duration(hour.seconds), mebibytes(hour.memory))
	r.row("The hour's time over the six minutes'", "", "", times(hour.seconds/minutes.seconds))

	if err := b.writeStreet(r, "minutes.wav", "", 60); err != nil {
		return err
	}
	if hour, err = b.time(kernel{}, "tune minutes.wav -o out.wav --workers 2"); err != nil {
		return err
	}
	r.row("An hour in street noise", b.duration(hour.seconds), mebibytes(hour.memory))

	var floor float64
	for i, shape := range []ogs.Shape{{1000}, {256, 256}, {1e6}, {1000, 1000}, {100, 100, 100}, {1e7}, {3000, 3000}, {200, 200, 200}} {
		if err := b.writeArray("array.npy", shape, 1); err != nil {
			return err
		}
		u, err := b.time(kernel{}, "tune array.npy -o out.npy --workers 2")
		if err != nil {
			return err
		}
		if i == 0 {
			floor = u.memory
			r.row(fmt.Sprintf("The floor: an array of %v", shape), b.duration(u.seconds), mebibytes(floor))
			continue
		}
		size := 8 * float64(shape.Size())
		r.row(fmt.Sprintf("An array of %v: memory above the floor, over its %.3g MiB", shape, size/(1<<20)),
			b.duration(u.seconds), mebibytes(u.memory), times((u.memory-floor)/size))
	}
	r.note("Each is tuned and denoised, file to file: `ogstune tune FILE -o OUT --workers 2`.")
	return nil
}

func (b *bench) awkward(r *report) error {
	solver := func(c solverCase) func() (float64, error) {
		return func() (float64, error) { return b.timeSolver(kernel{}, c) }
	}
	array := func(n int, sigma float64, flags string) func() (float64, error) {
		return func() (float64, error) {
			if err := b.writeArray("array.npy", ogs.Shape{n}, sigma); err != nil {
				return 0, err
			}
			return b.timer(fmt.Sprintf("tune array.npy --workers 1 --probes 1 --sigma %g %s", sigma, flags), float64(n))(kernel{})
		}
	}
	long, five, square := ogs.Shape{1e6}, ogs.Shape{5}, ogs.Shape{3, 3}
	const (
		signal, spectral   = "--domain signal --k 5 ", "--domain stft --k 8x2 --frame 512 "
		ordinary, crushing = "--lambdas 0.2sigma:0.8sigma:10", "--lambdas 1e3sigma:1e9sigma:10"
	)
	type variant struct {
		name    string
		measure func() (float64, error)
	}
	r.header("", "Time for a cell, over that of the ordinary case")
	for _, group := range [][]variant{
		{
			{"The solver, K = 5 on 10⁶ samples", solver(solverCase{Shape: long, K: five})},
			{"… all shrunk to nothing, over 200 iterations", solver(solverCase{Shape: long, K: five, Excess: 100, Iterations: 200})},
			{"… λ 10¹⁶⁰ times too large", solver(solverCase{Shape: long, K: five, Excess: 1e160})},
			{"… data of size 10⁻¹⁶⁰", solver(solverCase{Shape: long, K: five, Scale: 1e-160})},
			{"… 999983 samples, a prime", solver(solverCase{Shape: ogs.Shape{999983}, K: five})},
			{"… 2²⁰ samples", solver(solverCase{Shape: ogs.Shape{1 << 20}, K: five})},
		}, {
			{"The solver, 3x3 on 1000x1000", solver(solverCase{Shape: ogs.Shape{1000, 1000}, K: square})},
			{"… 997x1009, primes", solver(solverCase{Shape: ogs.Shape{997, 1009}, K: square})},
			{"… 1024x1022, whose padded rows are 2¹⁰ long", solver(solverCase{Shape: ogs.Shape{1024, 1022}, K: square})},
		}, {
			{"ogstune tune, 10 λ on 200000 samples", array(200_000, 1, signal+ordinary)},
			{"… all shrunk to nothing", array(200_000, 1, signal+crushing)},
			{"… data of size 10⁻¹⁵⁰", array(200_000, 1e-150, signal+ordinary)},
			{"… 199999 samples, a prime", array(199_999, 1, signal+ordinary)},
		}, {
			{"The same through the STFT", array(200_000, 1, spectral+ordinary)},
			{"… all shrunk to nothing", array(200_000, 1, spectral+crushing)},
			{"… 199999 samples", array(199_999, 1, spectral+ordinary)},
			{"… frames of 502 = 2·251 samples", array(200_000, 1, strings.Replace(spectral, "512", "502", 1)+ordinary)},
		},
	} {
		var base float64
		for i, v := range group {
			seconds, err := v.measure()
			if err != nil {
				return err
			}
			if i == 0 {
				base = seconds
			}
			r.row(v.name, times(seconds/base))
		}
	}
	return nil
}

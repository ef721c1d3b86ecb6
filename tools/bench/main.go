// Bench times ogstune as whole processes, and prints Markdown tables: in seconds,
// and in units of c, the time that ceiling/ceiling.c takes for one cell and iteration.
// Run it at the top of the checkout, on idle cores:
//
//	go run ./tools/bench [-only solver,speech]
//
// docs/performance.md describes the method.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

type section struct {
	name, title string
	measure     func(*bench, *report) error
}

var sections = []section{
	{"tools", "Beside other tools", (*bench).tools},
	{"startup", "Start-up", (*bench).startup},
	{"street", "Twenty minutes of speech in street noise", (*bench).street},
	{"solver", "The solver alone", (*bench).solver},
	{"curve", "A SURE curve on 10⁶ samples", (*bench).curve},
	{"exhaustive", "A curve for every penalty and K", (*bench).exhaustive},
	{"speech", "One sentence of speech", (*bench).speech},
	{"repairs", "Repairs of a minute of audio", (*bench).repairs},
	{"images", "Images", (*bench).images},
	{"channels", "Channels", (*bench).channels},
	{"cores", "Two cores against one", (*bench).cores},
	{"datasets", "A data set of 1000 short files", (*bench).datasets},
	{"memory", "Long audio and large arrays", (*bench).memory},
	{"restore", "Declipping, filling and deconvolving", (*bench).restoring},
	{"awkward", "Awkward data", (*bench).awkward},
}

const defaultSpeech = "../shared/data/arctic/bdl/arctic_a0001.wav"

// bench is what the sections share.
type bench struct {
	ctx        context.Context
	speechFile string        // a clean sentence
	dir        string        // scratch, and where programs run
	ogstune    string        // the binary
	self       string        // this program, for the solver alone
	budget     time.Duration // for the repeats of one figure
	c          float64       // in seconds; zero if unknown
	kernels    []kernel      // slowest first
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	if len(args) == 2 && args[0] == childArgument {
		return runChild(args[1], stdout)
	}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	b := &bench{ctx: ctx}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	only := flags.String("only", strings.Join(names, ","), "the sections to run")
	flags.StringVar(&b.speechFile, "speech", "", "a `file` of clean 16 kHz speech (default: the recording that CONTRIBUTING.md names, or else synthetic speech)")
	flags.StringVar(&b.ogstune, "ogstune", "", "the binary to time (default: build the checkout)")
	flags.DurationVar(&b.budget, "budget", time.Second, "repeat each figure for about this long")
	if err := flags.Parse(args); err != nil {
		return err
	}
	chosen := append(strings.Split(*only, ","), flags.Args()...)
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("unknown section %q: choose from %s", name, strings.Join(names, ", "))
		}
	}

	if b.dir, err = os.MkdirTemp("", "ogstune-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := b.prepare(); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "%s, %d cores, %s/%s, %s. ", cpuName(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	if err := b.measureCeiling(); err != nil {
		fmt.Fprintf(stdout, "Figures in c are skipped: %v\n", err)
	} else {
		fmt.Fprintf(stdout, "**c = %.3f ns.**\n", b.c*1e9)
	}

	// One failed section should not cost the figures of the others.
	var failures []error
	for _, s := range sections {
		if !slices.Contains(chosen, s.name) || ctx.Err() != nil {
			continue
		}
		var r report
		if err := s.measure(b, &r); err != nil {
			r.note("This section failed.")
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
		if err := r.write(stdout, s.title); err != nil {
			return err
		}
	}
	return errors.Join(append(failures, ctx.Err())...)
}

// prepare finds the programs and the kernels.
func (b *bench) prepare() (err error) {
	if b.self, err = os.Executable(); err != nil {
		return err
	}
	if _, err := os.Stat(defaultSpeech); err == nil && b.speechFile == "" {
		b.speechFile = defaultSpeech
	}
	if b.ogstune == "" {
		b.ogstune = filepath.Join(b.dir, "ogstune.exe") // Windows needs the suffix, and others don't mind it
		build := exec.CommandContext(b.ctx, "go", "build", "-o", b.ogstune, "github.com/ogstune/ogstune/cmd/ogstune")
		if out, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building ogstune: %w\n%s", err, out)
		}
	} else if b.ogstune, err = filepath.Abs(b.ogstune); err != nil {
		return err
	}
	return b.findKernels()
}

//go:embed ceiling/ceiling.c
var ceilingSource []byte

func (b *bench) measureCeiling() error {
	source, program := filepath.Join(b.dir, "ceiling.c"), filepath.Join(b.dir, "ceiling.exe")
	if err := os.WriteFile(source, ceilingSource, 0o666); err != nil {
		return err
	}
	if _, err := b.once(kernel{}, "gcc", "-O3", "-march=native", "-fno-math-errno", source, "-o", program, "-lm"); err != nil {
		return errors.New("ceiling.c needs gcc and an x86 CPU with AVX")
	}
	var times []float64
	for range 5 {
		u, err := b.once(kernel{}, program)
		if err != nil {
			return err
		}
		nanoseconds, err := strconv.ParseFloat(strings.TrimSpace(u.output), 64)
		if err != nil {
			return err
		}
		times = append(times, nanoseconds*1e-9)
	}
	b.c = slices.Min(times)
	return nil
}

func cpuName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "Unnamed CPU"
}

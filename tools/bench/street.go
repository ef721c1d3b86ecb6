package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
)

const recordings = "../shared/data"

// A scene is speech and noise, each of which goes round and round. Their lengths
// differ, so the mixture does not repeat.
type scene struct{ speech, noise []float32 }

// streetScene is ARCTIC's sentences, 5 dB above the street noise of NOIZEUS.
func (b *bench) streetScene(r *report) (s scene, err error) {
	sentences, _ := filepath.Glob(recordings + "/arctic/*/*.wav") // the patterns are valid
	streets, _ := filepath.Glob(recordings + "/noizeus/street_5dB/*.wav")
	if len(sentences) == 0 || len(streets) == 0 {
		r.note("The speech and its changing noise are synthetic: the recordings that CONTRIBUTING.md names are absent.")
		return syntheticScene(), nil
	}
	for _, name := range sentences {
		a, err := dataio.Read(b.ctx, name, dataio.Options{})
		if err != nil {
			return s, err
		}
		s.speech = appendAt(s.speech, a.Real, speechLevel)
	}
	for _, name := range streets {
		sentence, _, _ := strings.Cut(filepath.Base(name), "_")
		noisy, err := dataio.Read(b.ctx, name, dataio.Options{})
		if err != nil {
			return s, err
		}
		clean, err := dataio.Read(b.ctx, recordings+"/noizeus/clean/"+sentence+".wav", dataio.Options{})
		if err != nil {
			return s, err
		} else if len(clean.Real) != len(noisy.Real) {
			return s, fmt.Errorf("%s and its clean twin differ in length", name)
		}
		floats.Sub(noisy.Real, clean.Real)
		s.noise = appendAt(s.noise, atTwiceTheRate(noisy.Real), noiseLevel)
	}
	return s, nil
}

// The rms of a scene's parts, 5 dB apart.
const speechLevel, noiseLevel = 0.05, 0.05 / 1.778

func syntheticScene() scene {
	swelling := synth.Modulated(synth.Colored(1<<18, 1, synth.Pink), func(t float64) float64 { return 2 + math.Sin(6*math.Pi*t) })
	return scene{appendAt(nil, synth.Syllables(20*rate, 1), speechLevel), appendAt(nil, swelling, noiseLevel)}
}

func appendAt(dst []float32, x []float64, rms float64) []float32 {
	scale := rms / synth.RMS(x)
	for _, v := range x {
		dst = append(dst, float32(scale*v))
	}
	return dst
}

// atTwiceTheRate interpolates with a sinc under a Hann window.
func atTwiceTheRate(x []float64) []float64 {
	const taps = 16 // each way
	y := make([]float64, 2*len(x))
	for k := 1 - taps; k <= taps; k++ {
		t := math.Pi * (float64(k) - 0.5)
		weight := math.Sin(t) / t * (1 + math.Cos(t/taps)) / 2
		for i := max(0, -k); i < min(len(x), len(x)-k); i++ {
			y[2*i+1] += weight * x[i+k]
		}
	}
	for i, v := range x {
		y[2*i] = v
	}
	return y
}

// writeStreet writes so many minutes of the street scene, and of its speech alone unless clean is empty.
func (b *bench) writeStreet(r *report, noisy, clean string, minutes int) error {
	s, err := b.streetScene(r)
	if err == nil {
		err = b.writeWAV(noisy, minutes*60*rate, s.mixed)
	}
	if err == nil && clean != "" {
		err = b.writeWAV(clean, minutes*60*rate, scene{s.speech, []float32{0}}.mixed)
	}
	forgetOwnPeak()
	return err
}

// forgetOwnPeak keeps this program's peak memory so far out of that of the processes that it starts.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // only Linux has the file, or the need
}

func (s scene) mixed(at, n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = float64(s.speech[(at+i)%len(s.speech)]) + float64(s.noise[(at+i)%len(s.noise)])
	}
	return y
}

// snrOf sets a file against its clean twin, in dB.
func (b *bench) snrOf(name, clean string) (float64, error) {
	var files [2]*dataio.Data
	for i, name := range []string{name, clean} {
		file, err := dataio.Open(b.ctx, filepath.Join(b.dir, name), dataio.Options{})
		if err != nil {
			return 0, err
		}
		defer file.Close()
		files[i] = file
	}
	var signal, wrong float64
	got, want := make([]float64, piece), make([]float64, piece)
	for at, n := 0, files[1].Channel(0).Len(); at < n; at += piece {
		got, want = got[:min(piece, n-at)], want[:min(piece, n-at)]
		if err := errors.Join(files[0].Channel(0).ReadAt(got, at), files[1].Channel(0).ReadAt(want, at)); err != nil {
			return 0, err
		}
		floats.Sub(got, want)
		signal, wrong = signal+floats.Dot(want, want), wrong+floats.Dot(got, got)
	}
	return 10 * math.Log10(signal/wrong), nil
}

func (b *bench) street(r *report) error {
	if err := b.writeStreet(r, "street.wav", "clean.wav", 20); err != nil {
		return err
	}
	saved, err := b.once(kernel{}, b.ogstune, "tune", "street.wav", "--format", "json")
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(b.dir, "street.json"), []byte(saved.output), 0o666); err != nil {
		return err
	}
	r.header("", "CPU time", "Over afftdn's", "Wall time", "Peak memory", "SNR")
	var afftdn float64
	var commands []string
	for _, tool := range []struct{ name, program, prepare, args string }{
		{"ffmpeg afftdn", "ffmpeg", "", "-nostdin -v error -y -i street.wav -af afftdn=tn=1 out.wav"},
		{"sox noisered", "sox", "street.wav -n trim 0 0.15 noiseprof noise.prof", "street.wav out.wav noisered noise.prof 0.2"},
		{"ogstune, tuning first", b.ogstune, "", "tune street.wav -o out.wav"},
		{"ogstune, with the saved setting", b.ogstune, "", "denoise street.wav -o out.wav --params street.json"},
	} {
		u, ran, err := b.timeTool(r, tool.program, tool.prepare, tool.args)
		if err != nil {
			return err
		} else if !ran {
			continue
		}
		program, ratio, quality := tool.program, "", ""
		if program == "ffmpeg" {
			afftdn = u.cpu
		} else if program == b.ogstune { // the others delay their output
			snr, err := b.snrOf("out.wav", "clean.wav")
			if err != nil {
				return err
			}
			program, quality = "ogstune", fmt.Sprintf("%.2f dB", snr)
		}
		if afftdn > 0 {
			ratio = times(u.cpu / afftdn)
		}
		r.row(tool.name, b.duration(u.cpu), ratio, b.duration(u.seconds), mebibytes(u.memory), quality)
		commands = append(commands, "- `"+program+" "+tool.args+"`")
	}
	r.note("The input is at 16 kHz, and its SNR is 5 dB. The rows:\n\n%s", strings.Join(commands, "\n"))
	return nil
}

// timeTool runs a program once with the arguments in prepare, if any, and then times
// it with args. If it is not installed, the report says so.
func (b *bench) timeTool(r *report, program, prepare, args string) (u usage, ran bool, err error) {
	if _, err := exec.LookPath(program); err != nil {
		r.note("%s is skipped: it is not installed.", program)
		return u, false, nil
	}
	if prepare != "" {
		if _, err := b.once(kernel{}, program, strings.Fields(prepare)...); err != nil {
			return u, false, err
		}
	}
	u, err = b.best(func() (usage, error) { return b.once(kernel{}, program, strings.Fields(args)...) })
	return u, err == nil, err
}

package main

import (
	"bytes"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
)

func TestPrintedCommandSurvivesAwkwardNames(t *testing.T) {
	needProgram(t, "bash")
	if runtime.GOOS != "linux" {
		t.Skip("other systems refuse some of these names")
	}
	inScratchFolder(t)
	for _, name := range []string{"two words", "it's", `"a"\b`, "$(touch made)`touch made`;&|*", "-dash", "~", "línea\nλ", "\x1b[31m\xff", "=1+1"} {
		in, out := name+".csv", name+" out.npy"
		writeArray(t, "./"+in, noisyBursts(300, 0.01, 1))
		got := mustRun(t, "tune", "--sigma", "0.01", "--k", "4", "--probes", "1", "-o", out, "--", in)
		if strings.ContainsAny(got.stdout+got.stderr, "\x1b\ufffd") {
			t.Errorf("%q reaches the terminal as it is", name)
		}
		first := readFile(t, out)
		check(t, os.Remove(out))
		command := printedCommand(got.stdout)
		if output, err := exec.Command("bash", "-c", command).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
		if !bytes.Equal(readFile(t, out), first) || paths.Exists("made") {
			t.Errorf("%s does something else", command)
		}
	}
}

func TestWorkersChangeNoByte(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "mono.wav", dataio.Array{Real: noisySyllables(6000, 0.01)})
	writeArray(t, "two.csv", dataio.Join([]dataio.Array{noisyBursts(600, 0.01, 1), noisyBursts(600, 0.02, 2)}, 1))
	for _, command := range []string{
		"tune mono.wav --blend --report extra.html",
		"tune two.csv --k 3,5 --plot extra.svg",
		"denoise mono.wav --alpha 0.1 --k 3",
		"noise add mono.wav --snr 3",
	} {
		bytesOf := func(workers int) string {
			args := strings.Fields(command + " -o x.npy --format json --seed 5 --workers " + strconv.Itoa(workers))
			all := mustRun(t, args...).stdout + string(readFile(t, "x.npy"))
			if _, extension, ok := strings.Cut(command, "extra"); ok {
				all += string(readFile(t, "extra"+extension))
			}
			return all
		}
		if bytesOf(1) != bytesOf(8) {
			t.Errorf("%s depends on the number of workers", command)
		}
	}
}

func TestRepeatOnPaddedDataWithAnAbsoluteLambda(t *testing.T) {
	inScratchFolder(t)
	y := noisyBursts(3000, 0.01, 1).Real
	for i := 1000; i < 1600; i++ {
		y[i] = y[999]
	}
	writeArray(t, "padded.npy", dataio.Array{Real: append(y, make([]float64, 1000)...)})
	for _, flags := range []string{"--k 5", "--k 5 --save saved.json", "--k 4x2 --frame 64 --wiener=false"} {
		got := mustRun(t, strings.Fields("tune padded.npy -o out.npy --noise white --baseline none --lambda 0.007 "+flags)...)
		first := readFile(t, "out.npy")
		command := strings.ReplaceAll(printedCommand(got.stdout), "\\\n", "")
		if mustRun(t, strings.Fields(command)[1:]...); !bytes.Equal(readFile(t, "out.npy"), first) {
			t.Errorf("%s gives another output", command)
		}
	}
}

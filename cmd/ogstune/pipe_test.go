package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ogstune/ogstune/dataio"
)

func writeStereo(t *testing.T, path string, n int) {
	left := noisySyllables(n, 0.02)
	right := slices.Clone(left)
	slices.Reverse(right)
	clear(right[n/2:][:900])
	writeArray(t, path, dataio.Join([]dataio.Array{{Shape: []int{n}, Real: left}, {Shape: []int{n}, Real: right}}, 1))
}

func runPiped(t *testing.T, stdin io.Reader, stdout io.Writer, flags string) (status int, stderr string) {
	var messages strings.Builder
	status = run(t.Context(), strings.Fields("denoise - -o - "+flags), stdin, stdout, &messages)
	return status, messages.String()
}

func TestAPipeGivesTheBytesOfAFile(t *testing.T) {
	inScratchFolder(t)
	writeStereo(t, "in.wav", 24_000)
	writeArray(t, "noise.wav", dataio.Array{Real: noisySyllables(8000, 1)})
	mustRun(t, "tune", "in.wav", "--sigma", "0.02", "--k", "4x2", "--frame", "256", "--baseline", "none", "--save", "saved.json")
	for flags, note := range map[string]string{
		"--lambda 0.4sigma --sigma 0.02":            "a delay of 0.57 s, or 0.98 s next to digital silence\n",
		"--params saved.json --max-reduction 9":     "a delay of",
		"--lambda 0.01 --column 2 --depth 24":       "a delay of",
		"--lambda 0.01sigma --noise-from noise.wav": "a delay of",
		"--lambda 0.01 --despike":                   "as a repair needs the whole input",
		"--lambda 0.4sigma --noise-range 0:2000":    "as measuring the noise in a range needs the whole input",
		"--lambda 0.01 --baseline 512":              "as a baseline that drifts needs the whole input",
		"--lambda 0.01 --k 2x2 --domain signal":     "",
		"--lambda 0.4sigma --format json":           "",
	} {
		mustRun(t, strings.Fields("denoise in.wav -o out.wav "+flags)...)
		var stdout bytes.Buffer
		status, stderr := runPiped(t, bytes.NewReader(readFile(t, "in.wav")), &stdout, flags)
		if status != 0 || !bytes.Equal(stdout.Bytes(), readFile(t, "out.wav")) || !strings.Contains(stderr, note) || (note == "") == strings.Contains(stderr, "note: ") {
			t.Errorf("%s: status %d, %d bytes, and\n%s", flags, status, stdout.Len(), stderr)
		}
	}
}

func TestARedirectedFileIsReadWhole(t *testing.T) {
	inScratchFolder(t)
	writeStereo(t, "in.wav", 24_000)
	mustRun(t, "denoise", "in.wav", "-o", "out.wav", "--lambda", "0.4sigma")
	file, err := os.Open("in.wav")
	check(t, err)
	defer file.Close()
	var stdout bytes.Buffer
	if status, stderr := runPiped(t, file, &stdout, "--lambda 0.4sigma"); status != 0 || !bytes.Equal(stdout.Bytes(), readFile(t, "out.wav")) {
		t.Errorf("status %d, %d bytes, and\n%s", status, stdout.Len(), stderr)
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) {
	return 0, &os.PathError{Op: "write", Path: "/dev/stdout", Err: syscall.EPIPE}
}

func TestAPipeIsWrittenBeforeItEnds(t *testing.T) {
	inScratchFolder(t)
	writeStereo(t, "in.wav", 24_000)
	stdin, feed := io.Pipe()
	defer feed.Close()
	content := readFile(t, "in.wav")
	go feed.Write(content[:len(content)*2/3]) // one second, and then nothing
	if status, stderr := runPiped(t, stdin, closedPipe{}, "-q --lambda 0.4sigma"); status != exitClosedPipe || stderr != "" {
		t.Errorf("status %d, and\n%s", status, stderr)
	}
}

func TestEndlessPipesOfOtherPrograms(t *testing.T) {
	needProgram(t, "bash")
	for program, source := range map[string]string{
		"sox":    "sox -V0 -n -r 16000 -c 2 -b 16 -t wav - synth whitenoise vol 0.1",
		"ffmpeg": "ffmpeg -v quiet -f lavfi -i anoisesrc=r=16000:a=0.1 -ac 2 -f wav -",
	} {
		for sink, command := range map[string]string{"sox": "sox -V0 -t wav - %s trim 0 3", "ffmpeg": "ffmpeg -v quiet -i - -t 3 %s"} {
			t.Run(program+" to "+sink, func(t *testing.T) {
				needProgram(t, program)
				needProgram(t, sink)
				inScratchFolder(t)
				script := source + " | ogstune denoise - -o - -q --lambda 0.5sigma | " + fmt.Sprintf(command, "out.wav")
				if output, err := exec.CommandContext(t.Context(), "bash", "-c", script).CombinedOutput(); err != nil || len(output) > 0 {
					t.Fatalf("%v\n%s", err, output)
				}
				if a := readArray(t, "out.wav"); !slices.Equal(a.Shape, []int{48_000, 2}) || slices.Max(a.Real[4000:]) > 0.02 {
					t.Errorf("noise of ±0.1 came out with shape %v, and reached %g", a.Shape, slices.Max(a.Real[4000:]))
				}
			})
		}
	}
}

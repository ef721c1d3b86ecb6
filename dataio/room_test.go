package dataio

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAResultTooLargeForItsTemporaryFileIsRefusedAtOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.wav")
	model := func(shape ...int) *Data { return &Data{Format: WAV, Kind: Audio, Shape: shape, Rate: 48000} }
	_, err := NewOutput(path, model(1<<30+1<<28, 4), nil)
	wantError(t, err, "40.0 GiB", "limit is 32 GiB")
	for _, shape := range [][]int{{1 << 30, 4}, {1 << 33}} {
		if _, err := NewOutput(path, model(shape...), nil); err != nil {
			t.Errorf("%v: %v", shape, err)
		}
	}
}

func TestAnInputReplacedAsOnWindowsCanStillBeRead(t *testing.T) {
	defer func(was bool) { openFilesAreLocked = was }(openFilesAreLocked)
	openFilesAreLocked = true
	noisy := Array{Shape: []int{3, 2}, Real: []float64{0.5, -0.5, 0.25, -0.25, 0.125, 0}}
	model := audioModel(noisy, 8000)
	for _, name := range []string{"a.wav", "a.flac", "a.npy"} {
		path, _ := write(t, name, model, noisy)
		in := open(t, path, Options{Overwrite: true})
		file := in.source.Closer.(*os.File)
		out, err := NewOutput(path, in, nil)
		if err == nil {
			_, err = out.Write(t.Context(), scaled(noisy, 0.5))
		}
		if err != nil {
			t.Fatal(err)
		} else if _, err := file.Stat(); err == nil {
			t.Errorf("%s is still open", name)
		}
		wantArray(t, load(t, in), noisy)
		wantArray(t, load(t, open(t, path, Options{})), scaled(noisy, 0.5))
	}
}

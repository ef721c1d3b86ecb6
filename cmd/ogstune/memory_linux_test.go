package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// writeBytesArray writes a .npy file of uint8 that is mostly a hole, and so takes no time.
func writeBytesArray(t *testing.T, name string, rows, columns int) {
	header := fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d)}", rows, columns))
	check(t, os.WriteFile(name, []byte(header+"\x01\x07\x02"), 0o666))
	check(t, os.Truncate(name, int64(len(header)+rows*columns)))
}

func TestTooLittleMemoryIsRefusedClearly(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: the race detector cannot run under a limit on memory")
	}
	inScratchFolder(t)
	writeBytesArray(t, "unreadable.npy", 20_000, 20_000)
	writeBytesArray(t, "unwritable.npy", 6000, 6000)
	writeBytesArray(t, "channels.npy", 12_000_000, 3)
	writeBytesArray(t, "fits.npy", 2000, 2000)
	writeBytesArray(t, "speckled.npy", 3500, 3500)
	check(t, os.WriteFile("long.csv", []byte(strings.Repeat("1,2\n", 1000)), 0o666))
	check(t, os.Truncate("long.csv", 1<<30))
	for args, want := range map[string]string{
		"unreadable.npy":         "unreadable.npy: not enough memory: at least 3.0 GiB more",
		"unwritable.npy":         "cannot write out.npy: not enough memory: at least 274 MiB more",
		"long.csv":               "long.csv: not enough memory",
		"channels.npy":           "channels.npy: not enough memory",
		"speckled.npy --despike": "speckled.npy: not enough memory",
		"fits.npy":               "",
	} {
		os.Remove("out.npy")
		output, err := exec.Command("sh", "-c", "ulimit -d 560000 && ogstune denoise -o out.npy --lambda 1 --iters 1 --workers 2 "+args).CombinedOutput()
		_, missing := os.Stat("out.npy")
		if failure, _ := err.(*exec.ExitError); want == "" && (err != nil || missing != nil) ||
			want != "" && (failure == nil || failure.ExitCode() != exitFailure || missing == nil || !strings.Contains(string(output), want)) {
			t.Errorf("%s: got %v and %.300s", args, err, output)
		}
	}
}

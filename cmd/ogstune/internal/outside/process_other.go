//go:build !unix

package outside

import (
	"os"
	"os/exec"
	"strconv"
)

// confine returns what ends a command and all that it has started.
func confine(cmd *exec.Cmd) func() error {
	return func() error {
		if exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() == nil {
			return nil
		}
		return cmd.Process.Kill()
	}
}

// endStragglers does nothing: a finished command's children cannot be found.
func endStragglers(*exec.Cmd) {}

func isRunning(pid int) bool {
	p, err := os.FindProcess(pid)
	if err == nil {
		p.Release()
	}
	return err == nil
}

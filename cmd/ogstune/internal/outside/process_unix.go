//go:build unix

package outside

import (
	"errors"
	"os/exec"
	"syscall"
)

// confine gives a command a process group of its own, and returns what ends all of it.
func confine(cmd *exec.Cmd) func() error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// endStragglers ends what a finished command has left running.
func endStragglers(cmd *exec.Cmd) { cmd.Cancel() }

func isRunning(pid int) bool { return !errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }

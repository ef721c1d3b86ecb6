package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

func (b *bench) startup(r *report) error {
	source, empty := filepath.Join(b.dir, "empty.go"), filepath.Join(b.dir, "empty.exe")
	if err := os.WriteFile(source, []byte("package main\n\nfunc main() {}\n"), 0o666); err != nil {
		return err
	}
	if out, err := exec.CommandContext(b.ctx, "go", "build", "-o", empty, source).CombinedOutput(); err != nil {
		return fmt.Errorf("building an empty program: %w\n%s", err, out)
	}
	floor, err := b.best(func() (usage, error) { return b.once(kernel{}, empty) })
	if err != nil {
		return err
	}
	version, err := b.time(kernel{}, "--version")
	if err != nil {
		return err
	}
	milliseconds := func(seconds float64) string { return fmt.Sprintf("%.1f ms", seconds*1e3) }
	r.header("", "Time")
	r.row("An empty Go program", milliseconds(floor.seconds))
	r.row("ogstune --version", milliseconds(version.seconds))
	r.row("The difference", milliseconds(version.seconds-floor.seconds))
	return nil
}

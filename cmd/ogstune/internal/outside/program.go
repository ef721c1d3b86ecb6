package outside

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/ogstune/ogstune/tune"
)

// Program reads NAME=COMMAND, as in "median=./filter {in} {out} {3,5,9}". Each run may take as long as limit.
func Program(text string, limit time.Duration) (tune.Denoiser, error) {
	m := match(namedCommand, text)
	if m == nil {
		return tune.Denoiser{}, errors.New("write NAME=COMMAND, as in 'mine=./filter {in} {out} {3,5,9}'")
	}
	t, err := parseTemplate(m[2])
	if err != nil {
		return tune.Denoiser{}, fmt.Errorf("%s: %w", m[1], err)
	}
	return tune.Denoiser{Name: m[1], Ranges: t.ranges, MayFail: true, Run: program{t, limit}.run}, nil
}

type program struct {
	*template
	limit time.Duration
}

func (p program) run(ctx context.Context, y tune.Data, values []tune.Value) (tune.Data, error) {
	folder, err := os.MkdirTemp("", "ogstune-compare-")
	if err != nil {
		return tune.Data{}, err
	}
	defer os.RemoveAll(folder)
	path := func(file string) string { return filepath.Join(folder, file) }
	x, err := exchange(ctx, y, path(p.in), path(p.out), func() error {
		// Settings are tried on a sample of long data, and the limit is for that.
		const sample = 1 << 20
		return execute(ctx, p.fill(path, values), max(p.limit, p.limit*time.Duration(y.Len()/sample)))
	})
	if err != nil {
		return x, withoutFolder{err, folder}
	}
	return x, nil
}

// withoutFolder keeps the name of a temporary folder out of a message, so that like failures read alike.
type withoutFolder struct {
	error
	folder string
}

func (e withoutFolder) Error() string {
	return strings.ReplaceAll(e.error.Error(), e.folder+string(filepath.Separator), "")
}

func (e withoutFolder) Unwrap() error { return e.error }

type tooSlow time.Duration

func (t tooSlow) Error() string {
	return fmt.Sprintf("it was stopped after %v (--timeout sets the limit)", time.Duration(t))
}

func (tooSlow) Unwrap() error { return context.DeadlineExceeded }

// execute runs a command, and leaves none of its processes behind.
func execute(ctx context.Context, words []string, limit time.Duration) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd := exec.CommandContext(limited, words[0], words[1:]...)
	said := &tail{}
	cmd.Stderr, cmd.WaitDelay = said, 500*time.Millisecond
	endAll := confine(cmd)
	cmd.Cancel = endAll
	if err := cmd.Start(); err != nil {
		return err
	}
	err := cmd.Wait()
	if errors.Is(err, exec.ErrWaitDelay) { // it has ended well, but something that it started holds its stderr
		err = nil
	}
	endStragglers(cmd)
	if err != nil && limited.Err() != nil {
		err = tooSlow(limit)
	}
	if text := said.lastLines(); err != nil && text != "" {
		return fmt.Errorf("%w; it said: %s", err, text)
	} else if err == nil && text != "" {
		return remark(text)
	}
	return err
}

// A remark is what a program wrote to stderr on a run that it called a success. It matters only if no output follows.
type remark string

func (r remark) Error() string { return "it said: " + string(r) }

// A tail keeps the end of what is written to it.
type tail struct{ bytes []byte }

func (t *tail) Write(p []byte) (int, error) {
	const most = 600
	t.bytes = append(t.bytes, p[max(0, len(p)-most):]...)
	t.bytes = t.bytes[max(0, len(t.bytes)-most):]
	return len(p), nil
}

func (t *tail) lastLines() string {
	const most = 4
	var lines []string
	for line := range strings.Lines(strings.ToValidUTF8(string(t.bytes), "")) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines[max(0, len(lines)-most):], " / ")
}

package render

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

const (
	// progressDelay keeps a bar from flashing up for work that is over at once.
	progressDelay = 300 * time.Millisecond
	progressSteps = 1000
	stageColumns  = 36
)

// IsTerminal reports whether stream is a terminal.
func IsTerminal(stream io.Writer) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Progress is a bar that appears on a terminal when work takes a while, and is
// erased afterwards. It is safe for concurrent use. A nil Progress is silent.
type Progress struct {
	terminal io.Writer

	mu        sync.Mutex
	since     time.Time // of the first Update after a Clear
	container *mpb.Progress
	bar       *mpb.Bar

	stageMu sync.Mutex // apart from mu, because the bar's goroutine reads stage
	stage   string
}

// NewProgress returns a bar on w, or nil if w is not a terminal that can draw one.
func NewProgress(w io.Writer) *Progress {
	if !IsTerminal(w) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Progress{terminal: w}
}

// Update sets the name of the stage, and the fraction of all the work that is done.
func (p *Progress) Update(stage string, done float64) {
	if p == nil {
		return
	}
	p.stageMu.Lock()
	p.stage = stage
	p.stageMu.Unlock()

	p.mu.Lock()
	defer p.mu.Unlock()
	if p.since.IsZero() {
		p.since = time.Now()
	}
	if time.Since(p.since) < progressDelay {
		return
	}
	if p.bar == nil {
		p.container = mpb.New(mpb.WithOutput(p.terminal), mpb.WithWidth(Width-stageColumns-8))
		p.bar = p.container.AddBar(progressSteps,
			mpb.PrependDecorators(decor.Any(p.label, decor.WC{W: stageColumns, C: decor.DindentRight})),
			mpb.AppendDecorators(decor.Percentage()))
	}
	// A bar that completes can no longer be erased or moved.
	p.bar.SetCurrent(min(max(int64(done*progressSteps), 0), progressSteps-1))
}

func (p *Progress) label(decor.Statistics) string {
	p.stageMu.Lock()
	defer p.stageMu.Unlock()
	return Shorten(p.stage, stageColumns)
}

// Clear erases the bar, so that something else can be printed. A later Update brings it back.
func (p *Progress) Clear() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
	}
	p.since, p.container, p.bar = time.Time{}, nil, nil
}

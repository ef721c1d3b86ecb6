package tune

import (
	"sync"
)

// progress turns a count of solver runs into a fraction done. How many runs a
// stage takes is not known ahead, so the fraction only nears the stage's end.
type progress struct {
	report func(stage string, done float64)

	mu       sync.Mutex
	stage    string
	from, to float64
	runs     float64
}

func (p *progress) enter(stage string, from, to float64) {
	p.mu.Lock()
	// A stage that is run again goes on from where the last one got to.
	p.stage, p.from, p.to, p.runs = stage, max(from, p.to), max(to, p.to), -1
	p.mu.Unlock()
	p.tick()
}

func (p *progress) tick() {
	if p.report == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.runs++
	const runsPerWhole = 200
	p.report(p.stage, p.from+(p.to-p.from)*p.runs/(p.runs+runsPerWhole*(p.to-p.from)+1))
}

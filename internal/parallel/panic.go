package parallel

import (
	"fmt"
	"runtime/debug"
)

// A Panic is a recovered panic. Its message leaves out the stack, which code outside
// this module reaches with errors.As and an interface{ Stack() []byte }.
type Panic struct {
	value any
	stack []byte
}

// Recovered wraps what recover returned. Call it in the deferred function, while
// the stack still shows where the panic arose.
func Recovered(value any) *Panic { return &Panic{value, debug.Stack()} }

func (p *Panic) Error() string { return fmt.Sprintf("internal error: %v", p.value) }

// Stack returns the trace of the goroutine that panicked.
func (p *Panic) Stack() []byte { return p.stack }

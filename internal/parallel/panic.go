package parallel

import (
	"fmt"
	"runtime/debug"

	"github.com/ogstune/ogstune/internal/heap"
)

// A Panic is a recovered panic. Its message leaves out the stack, which code outside
// this module reaches with errors.As and an interface{ Stack() []byte }.
type Panic struct {
	value any
	stack []byte
}

// Recovered wraps what recover returned. Call it in the deferred function, while
// the stack still shows where the panic arose. A shortage of memory is no bug, and is returned as it is.
func Recovered(value any) error {
	if shortage, ok := value.(heap.Shortage); ok {
		return shortage
	}
	if again, ok := value.(*Panic); ok { // raised again by Do
		return again
	}
	return &Panic{value, debug.Stack()}
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error: %v", p.value) }

// Stack returns the trace of the goroutine that panicked.
func (p *Panic) Stack() []byte { return p.stack }

package main

import (
	"errors"
	"runtime"
	"syscall"

	"github.com/ogstune/ogstune/tune"
)

// exitClosedPipe is what shells report for a program that SIGPIPE has ended.
const exitClosedPipe = 141

// announcePipe says at once what would otherwise wait for the end, which may never come.
func (b *batch) announcePipe(note string, warnings []tune.Diagnostic) {
	b.note(note)
	for _, d := range warnings {
		b.warn(b.withAdvice(d))
	}
}

// isClosedPipe reports whether the program that reads the output has left, where no signal says so.
func isClosedPipe(err error) bool {
	const brokenPipe, noData = 109, 232 // Windows' names for it
	code, _ := errors.AsType[syscall.Errno](err)
	return code == syscall.EPIPE || runtime.GOOS == "windows" && (code == brokenPipe || code == noData)
}

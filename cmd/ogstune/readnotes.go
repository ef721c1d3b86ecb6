package main

import (
	"fmt"
	"slices"
	"strings"
)

// readNotes gathers what was noted while the files of a data set were read, so that each note is printed once.
type readNotes struct {
	files int
	texts []string
	names map[string][]string // of the files that each is about
}

func (n *readNotes) add(name string, notes []string) {
	if n.files++; n.names == nil {
		n.names = map[string][]string{}
	}
	for _, note := range notes {
		if n.names[note] == nil {
			n.texts = append(n.texts, note)
		}
		n.names[note] = append(n.names[note], name)
	}
}

// take returns the notes, each after the names of its files, and forgets them.
func (n *readNotes) take() (lines []string) {
	const mostNamed = 3
	for _, text := range n.texts {
		names := slices.Compact(n.names[text])
		if len(names) == n.files && n.files > 1 {
			names = []string{fmt.Sprintf("all %d files", n.files)}
		} else if len(names) > mostNamed {
			names = append(names[:mostNamed-1], fmt.Sprintf("and %d more", len(names)-mostNamed+1))
		}
		lines = append(lines, strings.Join(names, "; ")+": "+text)
	}
	*n = readNotes{}
	return lines
}

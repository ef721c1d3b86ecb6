package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/tune"
)

// Coded gives sentences a code. It is never nil.
func Coded(code tune.DiagnosticCode, sentences ...string) []tune.Diagnostic {
	diagnostics := make([]tune.Diagnostic, len(sentences))
	for i, text := range sentences {
		diagnostics[i] = tune.Diagnostic{Code: code, Text: text}
	}
	return diagnostics
}

// texts is never nil.
func texts(diagnostics []tune.Diagnostic) []string {
	sentences := make([]string, len(diagnostics))
	for i, d := range diagnostics {
		sentences[i] = d.Text
	}
	return sentences
}

// allDiagnostics returns those of the file and of its channels.
func (f *File[T]) allDiagnostics() []tune.Diagnostic {
	return (&Inputs[T]{Files: []File[T]{*f}}).AllDiagnostics()
}

// AllDiagnostics returns each diagnostic once, its text after the names of the inputs that it is about.
func (in *Inputs[T]) AllDiagnostics() []tune.Diagnostic {
	all := []tune.Diagnostic{}
	labels := map[tune.Diagnostic][]string{}
	add := func(label string, diagnostics []tune.Diagnostic) {
		for _, d := range diagnostics {
			if labels[d] == nil {
				all = append(all, d)
			}
			if !slices.Contains(labels[d], label) {
				labels[d] = append(labels[d], label)
			}
		}
	}
	for _, r := range in.rows() {
		add(r.label, r.Diagnostics)
		add(strings.TrimSuffix(strings.TrimSuffix(r.label, r.Name), ", "), r.file.Diagnostics)
	}
	add("", in.Diagnostics)

	const mostNamed = 3
	for i, d := range all {
		names := labels[d]
		if len(names) > mostNamed {
			names = append(names[:mostNamed-1], fmt.Sprintf("and %d more", len(names)-mostNamed+1))
		}
		all[i].Text = joinNonEmpty(": ", joinNonEmpty("; ", names...), d.Text)
	}
	return all
}

// AllDiagnostics adds what holds of the pooled setting, and of no input.
func (t *Tuning) AllDiagnostics() []tune.Diagnostic {
	all := t.Inputs.AllDiagnostics()
	if t.Pooled == nil {
		return all
	}
	for _, d := range t.Pooled.Diagnostics {
		if !slices.ContainsFunc(all, func(said tune.Diagnostic) bool { return said.Code == d.Code }) {
			all = append(all, tune.Diagnostic{Code: d.Code, Text: "the pooled setting: " + d.Text})
		}
	}
	return all
}

package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/tune"
)

// coded gives sentences a code. It is never nil.
func coded(code tune.DiagnosticCode, sentences ...string) []tune.Diagnostic {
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

// fileDiagnostics returns those of the file and of its channels.
func fileDiagnostics[T any](f *tune.FileResult[T]) []tune.Diagnostic {
	return (&inputs[T]{Files: []tune.FileResult[T]{*f}}).diagnostics()
}

// diagnostics returns each diagnostic once, its text after the names of the inputs that it is about.
func (in *inputs[T]) diagnostics() []tune.Diagnostic {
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

// AllDiagnostics returns each warning once, its text after the names of the inputs that it is about.
func (d *Denoising) AllDiagnostics() []tune.Diagnostic { return d.inputs().diagnostics() }

// AllDiagnostics returns each warning once, its text after the names of the inputs that it is about.
func (e *NoiseEstimates) AllDiagnostics() []tune.Diagnostic { return e.inputs().diagnostics() }

// AllDiagnostics returns the warnings with their code.
func (n *AddedNoise) AllDiagnostics() []tune.Diagnostic {
	return coded(tune.CodeOutputAltered, n.Warnings...)
}

// AllDiagnostics returns each warning once, its text after the names of the inputs that it is about.
// Those that hold of the pooled setting alone come last.
func (t *Tuning) AllDiagnostics() []tune.Diagnostic {
	all := t.inputs().diagnostics()
	if t.Pooled == nil {
		return all
	}
	for _, d := range t.Pooled.Diagnostics {
		if !slices.ContainsFunc(all, func(said tune.Diagnostic) bool { return said.Code == d.Code }) {
			all = append(all, tune.Diagnostic{Code: d.Code, Text: "the " + t.pooledKind() + " setting: " + d.Text})
		}
	}
	return all
}

package codec

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
)

// A Loader is how Python reads a format that we do not.
type Loader struct {
	Module string
	// Array is an expression in which PATH stands for the file, STEM for that without its extension, and NAME for the variable.
	Array string
	// HasChannels says that the array is samples × channels.
	HasChannels bool
}

// Advice gives the lines that load one array of the file at path, and save it as .npy.
func (l Loader) Advice(path, variable string) string {
	if path == "-" {
		path = "input"
	}
	call, hint := "ogstune.tune(y)", ""
	if l.HasChannels {
		call = "ogstune.tune(y, axis=0)"
	}
	if variable == "" && strings.Contains(l.Array, "NAME") {
		hint = ", with the array's name for NAME"
	}
	stem := strings.TrimSuffix(path, ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	// Go quotes text as Python does.
	quoted := func(s string) string { return fmt.Sprintf("%q", s) }
	array := strings.NewReplacer("PATH", quoted(path), "STEM", quoted(stem), "NAME", quoted(cmp.Or(variable, "NAME"))).Replace(l.Array)
	return fmt.Sprintf("in Python, load it as y for %s, and save it for this command%s:\n  import %s, numpy\n  numpy.save(%q, y := %s)",
		call, hint, l.Module, stem+".npy", array)
}

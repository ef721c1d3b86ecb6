// Package buildinfo reads what the go command recorded of a build.
package buildinfo

import (
	"runtime/debug"
	"strings"
)

// Identity returns the version and the commit in info, which may be nil. Either may be empty.
func Identity(info *debug.BuildInfo) (version, commit string) {
	if info == nil {
		return "", ""
	}
	if info.Main.Version != "(devel)" {
		version = info.Main.Version
	}
	// go install records no revision, but a pseudo-version ends in one.
	const shortHash = 12
	if parts := strings.Split(version, "-"); len(parts) >= 3 && len(parts[len(parts)-1]) == shortHash {
		commit = parts[len(parts)-1]
	}
	dirty := ""
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			commit = s.Value[:min(len(s.Value), shortHash)]
		case s.Key == "vcs.modified" && s.Value == "true":
			dirty = "+dirty"
		}
	}
	return version, commit + dirty
}

package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/ogstune/ogstune/ogs"
)

// A release sets these with -ldflags "-X main.version=… -X main.commit=…".
var version, commit string

func versionText() string {
	info, _ := debug.ReadBuildInfo()
	builtVersion, builtCommit := buildIdentity(info)
	return fmt.Sprintf("ogstune %s (commit %s, kernel %s, %s %s/%s)",
		cmp.Or(version, builtVersion, "devel"), cmp.Or(commit, builtCommit, "unknown"),
		ogs.Kernel(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// buildIdentity returns what the go command recorded, where it recorded anything.
func buildIdentity(info *debug.BuildInfo) (version, commit string) {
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

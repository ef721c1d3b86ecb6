package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/ogstune/ogstune/internal/buildinfo"
	"github.com/ogstune/ogstune/ogs"
)

// A release sets these with -ldflags "-X main.version=… -X main.commit=…".
var version, commit string

// versionName tells this build from others, whatever it runs on.
func versionName() string {
	name, revision := identity()
	return fmt.Sprintf("%s (commit %s)", name, revision)
}

func versionText() string {
	name, revision := identity()
	return fmt.Sprintf("ogstune %s (commit %s, kernel %s, %s %s/%s)", name, revision, ogs.Kernel(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func identity() (name, revision string) {
	info, _ := debug.ReadBuildInfo()
	builtVersion, builtCommit := buildinfo.Identity(info)
	return cmp.Or(version, builtVersion, "devel"), cmp.Or(commit, builtCommit, "unknown")
}

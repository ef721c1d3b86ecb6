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

func versionText() string {
	info, _ := debug.ReadBuildInfo()
	builtVersion, builtCommit := buildinfo.Identity(info)
	return fmt.Sprintf("ogstune %s (commit %s, kernel %s, %s %s/%s)",
		cmp.Or(version, builtVersion, "devel"), cmp.Or(commit, builtCommit, "unknown"),
		ogs.Kernel(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

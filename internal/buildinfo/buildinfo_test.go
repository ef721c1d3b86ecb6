package buildinfo

import (
	"runtime/debug"
	"testing"
)

func TestBuildIdentity(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	for _, c := range []struct {
		module          string
		settings        []debug.BuildSetting
		version, commit string
	}{
		{"(devel)", nil, "", ""},
		{"v1.2.0", []debug.BuildSetting{revision}, "v1.2.0", "0123456789ab"},
		{"(devel)", []debug.BuildSetting{revision, {Key: "vcs.modified", Value: "true"}}, "", "0123456789ab+dirty"},
		{"v0.0.0-20260101000000-aaaabbbbcccc", nil, "v0.0.0-20260101000000-aaaabbbbcccc", "aaaabbbbcccc"},
	} {
		version, commit := Identity(&debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings})
		if version != c.version || commit != c.commit {
			t.Errorf("%+v: got %q, %q", c, version, commit)
		}
	}
}

package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeTree(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(content), 0o666))
	}
	return dir
}

// A tiny project stands in for ogstune, which takes a minute to build from cold.
// Wheels need pip, so .ci/frontends builds and tests a real one.
func TestRelease(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil || runtime.GOOS == "windows" || testing.Short() {
		t.Skip("skipped: needs git and a Unix system, and is slow")
	}
	t.Chdir(writeTree(t, map[string]string{
		"go.mod":           "module example.com/tool\ngo 1.26\nrequire example.com/lib v1.2.3\nreplace example.com/lib => ./lib\n",
		"lib/go.mod":       "module example.com/lib\n",
		"lib/lib.go":       "package lib\n",
		"lib/LICENSE":      "the terms of lib",
		"README.md":        "read me",
		".gitignore":       "dist\n",
		"matlab/ogstune.m": "function ogstune",
		"cmd/ogstune/main.go": `package main
			import ("os"; _ "example.com/lib")
			var version, commit string
			func main() { os.Stdout.WriteString(version + " " + commit + " " + os.Args[len(os.Args)-1]) }`,
	}))
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	var commit []byte
	for _, args := range []string{"init", "add .", "-c user.name=test -c user.email=test@example.com commit -m test", "rev-parse --short=12 HEAD"} {
		var err error
		commit, err = exec.Command("git", strings.Fields(args)...).Output()
		must(t, err)
	}
	args := []string{"-version", "v9.9", "-python", "none", "-targets", runtime.GOOS + "/" + runtime.GOARCH}
	must(t, run(t.Context(), args, io.Discard, io.Discard))

	folder := "ogstune_v9.9_" + runtime.GOOS + "_" + runtime.GOARCH
	archive, err := os.ReadFile("dist/" + folder + ".tar.gz")
	must(t, err)
	must(t, run(t.Context(), args, io.Discard, io.Discard))
	sums, err := os.ReadFile("dist/SHA256SUMS")
	must(t, err)
	if want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(archive), folder); string(sums) != want {
		t.Errorf("a second run's SHA256SUMS is %q, want %q", sums, want)
	}

	unpacked := t.TempDir()
	plain, err := gzip.NewReader(bytes.NewReader(archive))
	must(t, err)
	for entries := tar.NewReader(plain); ; {
		header, err := entries.Next()
		if err == io.EOF {
			break
		}
		must(t, err)
		content, err := io.ReadAll(entries)
		must(t, err)
		path := filepath.Join(unpacked, header.Name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, content, header.FileInfo().Mode()))
	}
	stamp, err := exec.Command(filepath.Join(unpacked, folder, "ogstune"), "hello").Output()
	if want := "v9.9 " + strings.TrimSpace(string(commit)) + " hello"; err != nil || string(stamp) != want {
		t.Errorf("the binary printed %q, %v; want %q", stamp, err, want)
	}
	for _, c := range [][2]string{
		{"README.md", "read me"},
		{"matlab/ogstune.m", "function"},
		{"completions/_ogstune", "zsh"},
		{"THIRD_PARTY_NOTICES.txt", "example.com/lib v1.2.3"},
		{"THIRD_PARTY_NOTICES.txt", "the terms of lib"},
		{"THIRD_PARTY_NOTICES.txt", "The Go Authors"},
	} {
		if content, err := os.ReadFile(filepath.Join(unpacked, folder, c[0])); err != nil || !bytes.Contains(content, []byte(c[1])) {
			t.Errorf("%s lacks %q (%v)", c[0], c[1], err)
		}
	}

	if err := run(t.Context(), append(args, "-python", "absent-python"), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), "-python none") {
		t.Errorf("a missing Python gave %v", err)
	}
	must(t, os.Remove("lib/LICENSE"))
	if err := run(t.Context(), args, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), "no licence for example.com/lib") {
		t.Errorf("a module without a licence gave %v", err)
	}
	for _, bad := range [][]string{{"-targets", "plan9/386"}, {"-version", "../v1"}} {
		if err := run(t.Context(), bad, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), bad[1]) {
			t.Errorf("%v gave %v", bad, err)
		}
	}
}

func TestNoticeFiles(t *testing.T) {
	want := []string{"LICENSE", "LICENSE-SIL", "THIRD_PARTY_LICENSES/Cephes", "font/gofont/ttfs/README", "used/COPYING"}
	files := map[string]string{"unused/LICENSE": "", "used/license.go": "", "used/deep/a.go": "", "font/gofont/bold/a.go": ""}
	for _, name := range want {
		files[name] = ""
	}
	dir := writeTree(t, files)
	c := component{dir: dir, packageDirs: []string{filepath.Join(dir, "used/deep"), filepath.Join(dir, "font/gofont/bold")}}
	got, err := c.noticeFiles()
	if err != nil || filepath.ToSlash(fmt.Sprint(got)) != fmt.Sprint(want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestZip(t *testing.T) {
	var packed bytes.Buffer
	must(t, packZip(&packed, "top", []file{{name: "docs/a.md", content: []byte("text")}}, time.Unix(1e9, 0)))
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	must(t, err)
	if content, err := fs.ReadFile(archive, "top/docs/a.md"); err != nil || string(content) != "text" {
		t.Errorf("read back %q, %v", content, err)
	}
}

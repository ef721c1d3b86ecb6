package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

const (
	mainPackage = "./cmd/ogstune"
	dirtySuffix = "+dirty"
)

// builder builds one commit.
type builder struct {
	root, scratch   string
	version, commit string
	time            time.Time // of the commit, so that the same commit gives the same bytes
}

var validVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

func newBuilder(ctx context.Context, version string) (*builder, error) {
	b := &builder{version: version}
	var err error
	git := func(args ...string) string {
		var out []byte
		if err == nil {
			out, err = b.command(ctx, nil, "git", args...)
		}
		return strings.TrimSpace(string(out))
	}
	b.root = git("rev-parse", "--show-toplevel")
	b.commit = git("rev-parse", "--short=12", "HEAD")
	if git("status", "--porcelain") != "" {
		b.commit += dirtySuffix
	}
	if version == "" {
		b.version = git("describe", "--tags", "--always")
	}
	date := git("show", "--no-patch", "--no-show-signature", "--format=%cI")
	if err != nil {
		return nil, err
	}
	if !validVersion.MatchString(b.version) {
		return nil, fmt.Errorf("the version %q may hold only letters, digits, '.', '+' and '-'", b.version)
	}
	b.time, err = time.Parse(time.RFC3339, date)
	b.time = b.time.UTC()
	return b, err
}

// command runs a program at the top of the checkout and returns its output.
func (b *builder) command(ctx context.Context, env []string, name string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Env, cmd.Stderr = b.root, append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", name, strings.Join(args, " "), err, &stderr)
	}
	return out, nil
}

// goEnv asks for each architecture's oldest CPUs: the kernels are chosen at run time.
func goEnv(system, arch string) []string {
	return []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0"}
}

// binary builds ogstune and returns its path.
func (b *builder) binary(ctx context.Context, system, arch string) (string, error) {
	path := filepath.Join(b.scratch, system+"_"+arch, "ogstune")
	if system == "windows" {
		path += ".exe"
	}
	_, err := b.command(ctx, goEnv(system, arch), "go", "build", "-trimpath", "-buildvcs=false", "-o", path,
		"-ldflags", fmt.Sprintf("-s -w -X main.version=%s -X main.commit=%s", b.version, b.commit), mainPackage)
	return path, err
}

// commonFiles returns what every archive holds: the manual, the example data, the MATLAB
// functions, the project's own licence if it has one, and the completions.
func (b *builder) commonFiles(ctx context.Context) ([]file, error) {
	names, err := b.command(ctx, nil, "git", "ls-files", "-z", "--", "README.md", "CONTRIBUTING.md", "LICENSE*", "docs", "examples/data", "matlab", ":!matlab/tests")
	if err != nil {
		return nil, err
	}
	var files []file
	for name := range strings.FieldsFuncSeq(string(names), func(r rune) bool { return r == 0 }) {
		content, err := os.ReadFile(filepath.Join(b.root, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: name, content: content})
	}

	ogstune, err := b.binary(ctx, runtime.GOOS, runtime.GOARCH)
	if err != nil {
		return nil, err
	}
	for _, c := range []struct{ shell, name string }{
		{"bash", "ogstune.bash"}, {"zsh", "_ogstune"}, {"fish", "ogstune.fish"}, {"powershell", "ogstune.ps1"},
	} {
		script, err := b.command(ctx, nil, ogstune, "completion", c.shell)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: "completions/" + c.name, content: script})
	}
	return files, nil
}

// packages returns the archive for a target such as "linux/amd64", and its wheel unless python is "none".
func (b *builder) packages(ctx context.Context, target string, common []file, python string) ([]file, error) {
	system, arch, _ := strings.Cut(target, "/")
	program, err := b.program(ctx, system, arch)
	if err != nil {
		return nil, err
	}
	archive, err := b.archive(system, arch, slices.Concat(program, common))
	if err != nil || python == "none" {
		return []file{archive}, err
	}
	wheel, err := b.wheel(ctx, target, program, python)
	return []file{archive, wheel}, err
}

// program returns the binary and the notices that must go with it.
func (b *builder) program(ctx context.Context, system, arch string) ([]file, error) {
	path, err := b.binary(ctx, system, arch)
	if err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	notices, err := b.notices(ctx, system, arch)
	return []file{
		{name: filepath.Base(path), content: binary, executable: true},
		{name: "THIRD_PARTY_NOTICES.txt", content: notices},
	}, err
}

func (b *builder) archive(system, arch string, files []file) (file, error) {
	folder := fmt.Sprintf("ogstune_%s_%s_%s", b.version, system, arch)
	pack, extension := packTar, ".tar.gz"
	if system == "windows" {
		pack, extension = packZip, ".zip"
	}
	var packed bytes.Buffer
	err := pack(&packed, folder, files, b.time)
	return file{name: folder + extension, content: packed.Bytes()}, err
}

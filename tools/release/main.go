// Release builds ogstune's archives and Python wheels, with checksums, shell
// completions and third-party notices. Run it in a git checkout:
//
//	go run ./tools/release -version v1.0.0
//
// docs/releasing.md is its manual.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("release", flag.ContinueOnError)
	flags.SetOutput(stderr)
	version := flags.String("version", "", "the version to stamp (default: what git describe gives)")
	out := flags.String("out", "dist", "the folder to write to")
	targetList := flags.String("targets", strings.Join(allTargets, ","), "the systems to build for")
	python := flags.String("python", "python3", "the Python, with pip, that packs the wheels; none leaves them out")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	targets := strings.Split(*targetList, ",")
	slices.Sort(targets)
	targets = slices.Compact(targets)
	for _, target := range targets {
		if !slices.Contains(allTargets, target) {
			return fmt.Errorf("unknown target %q: choose from %s", target, strings.Join(allTargets, ", "))
		}
	}

	b, err := newBuilder(ctx, *version)
	if err != nil {
		return err
	}
	if strings.HasSuffix(b.commit, dirtySuffix) {
		fmt.Fprintln(stderr, "release: warning: the checkout has uncommitted changes")
	}
	if b.scratch, err = os.MkdirTemp("", "ogstune-release"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	common, err := b.commonFiles(ctx)
	if err != nil {
		return err
	}

	// Nothing is written until every target has built, so a failure leaves no half release.
	var outputs []file
	var sums bytes.Buffer
	for _, target := range targets {
		fmt.Fprintln(stderr, "building", target)
		packages, err := b.packages(ctx, target, common, *python)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		outputs = append(outputs, packages...)
	}
	for _, output := range outputs {
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(output.content), output.name)
	}
	if err := os.MkdirAll(*out, 0o777); err != nil {
		return err
	}
	for _, output := range append(outputs, file{name: "SHA256SUMS", content: sums.Bytes()}) {
		path := filepath.Join(*out, output.name)
		if err := os.WriteFile(path, output.content, 0o666); err != nil {
			return err
		}
		fmt.Fprintln(stdout, path)
	}
	return nil
}

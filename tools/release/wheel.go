package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
)

// wheel has pip pack the Python package around a program that is built already.
// python/hatch_build.py reads the variables.
func (b *builder) wheel(ctx context.Context, target string, program []file, python string) (file, error) {
	in, out := filepath.Join(b.scratch, "wheel", target, "in"), filepath.Join(b.scratch, "wheel", target, "out")
	if err := os.MkdirAll(in, 0o777); err != nil {
		return file{}, err
	}
	for _, f := range program {
		if err := os.WriteFile(filepath.Join(in, f.name), f.content, f.mode()); err != nil {
			return file{}, err
		}
	}
	env := []string{"OGSTUNE_WHEEL_FILES=" + in, "OGSTUNE_WHEEL_TARGET=" + target, "OGSTUNE_WHEEL_VERSION=" + b.version}
	if _, err := b.command(ctx, env, python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", out, "./python"); err != nil {
		return file{}, fmt.Errorf("cannot pack the wheel (-python none leaves it out): %w", err)
	}
	made, err := os.ReadDir(out)
	if err != nil {
		return file{}, err
	} else if len(made) != 1 {
		return file{}, fmt.Errorf("pip made %d files, not one wheel", len(made))
	}
	content, err := os.ReadFile(filepath.Join(out, made[0].Name()))
	return file{name: made[0].Name(), content: content}, err
}

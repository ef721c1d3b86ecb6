// Package paths answers questions about file names, where "-" is a standard stream.
package paths

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/atomicfile"
)

// Exists reports whether there is anything at path, if only a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsFolder reports whether path leads to a folder.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.IsDir()
}

// IsRegular reports whether path can be opened a second time for the same bytes.
func IsRegular(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}

// IsStdout reports whether writing to path is writing to stdout.
func IsStdout(path string, stdout io.Writer) bool {
	if path == "-" {
		return true
	}
	file, ok := stdout.(*os.File)
	if !ok || path == os.DevNull {
		return false
	}
	own, ownErr := file.Stat()
	other, err := os.Stat(path)
	return ownErr == nil && err == nil && os.SameFile(own, other)
}

// Stem returns the name without its folder and extension.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// MatchTruth finds an input's clean twin among candidates: the one of the same
// name or stem, or else the one whose stem shares the most leading words with
// it, as sp01 does with sp01_car_sn5.
func MatchTruth(path string, candidates []string) (string, error) {
	words := func(path string) []string {
		return strings.FieldsFunc(Stem(path), func(r rune) bool { return strings.ContainsRune("_-. ", r) })
	}
	own := words(path)
	var best []string
	bestScore := 1
	for _, candidate := range candidates {
		other, score := words(candidate), 0
		for score < min(len(own), len(other)) && own[score] == other[score] {
			score++
		}
		switch {
		case filepath.Base(candidate) == filepath.Base(path):
			return candidate, nil
		case Stem(candidate) == Stem(path):
			score = len(own) + 1
		case score < min(len(own), len(other)) && (hasDigit(own[score:]) && hasDigit(other[score:])):
			continue // take_01 is not the twin of take_02
		}
		if score > bestScore {
			best, bestScore = nil, score
		}
		if score == bestScore {
			best = append(best, candidate)
		}
	}
	switch len(best) {
	case 0:
		return "", fmt.Errorf("%s: no file in the --truth folder has its name, or starts as its name does", path)
	case 1:
		return best[0], nil
	}
	return "", fmt.Errorf("%s: its clean twin could be %s or %s; give the two files the same name", path, best[0], best[1])
}

func hasDigit(words []string) bool { return strings.ContainsAny(strings.Join(words, ""), "0123456789") }

// CheckTargets refuses paths to write that are also read, or are written twice.
// With force, targets[i] may be own[i].
func CheckTargets(targets, own, alsoRead []string, force bool) error {
	read := slices.Concat(own, alsoRead)
	infos := make([]fs.FileInfo, len(read))
	for i, path := range read {
		if IsRegular(path) {
			infos[i], _ = os.Stat(path)
		}
	}
	// Only paths that share a name, or exist, can be the same file.
	earlier := map[string][]string{}
	for i, target := range targets {
		if target == "" || target == "-" {
			continue
		}
		key := atomicfile.FoldedName(target)
		if slices.ContainsFunc(earlier[key], func(other string) bool { return atomicfile.Same(other, target) }) {
			return fmt.Errorf("%s would be written twice; give the files different names", target)
		}
		earlier[key] = append(earlier[key], target)
		info, err := os.Stat(target)
		if err != nil {
			continue
		}
		for j := range read {
			switch {
			case infos[j] == nil || !os.SameFile(info, infos[j]):
			case i != j || j >= len(own):
				return fmt.Errorf("%s is an input, and would be overwritten; choose another name", target)
			case !force:
				return fmt.Errorf("%s is the input, and would be overwritten; choose another name, or add --force", target)
			}
		}
	}
	return nil
}

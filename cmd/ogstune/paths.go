package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/render"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.IsDir()
}

// isRegular reports whether path can be opened a second time for the same bytes.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// listFolder returns the data files directly in a folder, by name, and the names of its other files.
func listFolder(folder string) (files, others []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case dataio.IsDataName(path) && !isFolder(path):
			files = append(files, path)
		default:
			others = append(others, entry.Name())
		}
	}
	return files, others, nil
}

// expandFolders replaces each folder in args by its data files.
func (a *app) expandFolders(args []string) (paths []string, err error) {
	for _, arg := range args {
		if !isFolder(arg) {
			paths = append(paths, arg)
			continue
		}
		files, others, err := listFolder(arg)
		switch {
		case err != nil:
			return nil, err
		case len(files) == 0:
			return nil, fmt.Errorf("%s: the folder holds no file with the extension of a data format (folders within it are not searched)", arg)
		case len(others) == 1:
			a.note(fmt.Sprintf("%s: %s is not a data file, and is left out", arg, others[0]))
		case len(others) > 1:
			a.note(fmt.Sprintf("%s: %s and %s are not data files, and are left out", arg, others[0], render.Count(len(others)-1, "other")))
		}
		paths = append(paths, files...)
	}
	return paths, nil
}

// outputName returns the name in an output folder for an input. Where the
// extension names no format the name gets none, which keeps the input's format.
func outputName(path string) string {
	name := filepath.Base(path)
	if path == "-" {
		return "stdin"
	} else if dataio.CheckOutputName(name) != nil {
		return strings.ReplaceAll(name, ".", "_")
	}
	return name
}

// matchTruth finds an input's clean twin among candidates: the one of the same
// name or stem, or else the one whose stem shares the most leading words with
// it, as sp01 does with sp01_car_sn5.
func matchTruth(path string, candidates []string) (string, error) {
	words := func(path string) []string {
		return strings.FieldsFunc(stem(path), func(r rune) bool { return strings.ContainsRune("_-. ", r) })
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
		case stem(candidate) == stem(path):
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

// checkTargets refuses paths to write that are also read, or are written twice.
// With force, targets[i] may be own[i].
func checkTargets(targets, own, alsoRead []string, force bool) error {
	read := slices.Concat(own, alsoRead)
	infos := make([]fs.FileInfo, len(read))
	for i, path := range read {
		if isRegular(path) {
			infos[i], _ = os.Stat(path)
		}
	}
	// Only paths that share a name, or exist, can be the same file.
	earlier := map[string][]string{}
	for i, target := range targets {
		if target == "" || target == "-" {
			continue
		}
		key := strings.ToLower(filepath.Base(target))
		if resolved, err := filepath.EvalSymlinks(target); err == nil {
			key = strings.ToLower(filepath.Base(resolved))
		}
		if slices.ContainsFunc(earlier[key], func(other string) bool { return other == target && !exists(target) || atomicfile.Same(other, target) }) {
			return usagef("%s would be written twice; give the files different names", target)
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
				return usagef("%s is an input, and would be overwritten; choose another name", target)
			case !force:
				return usagef("%s is the input, and would be overwritten; choose another name, or add --force", target)
			}
		}
	}
	return nil
}

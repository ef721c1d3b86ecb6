package codec

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// HasPrefix reports whether head starts with any of the prefixes.
func HasPrefix(head []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return bytes.HasPrefix(head, []byte(p)) })
}

// HeadPastTag returns the start of what follows an ID3 tag, which may lead audio of any format; or else Head.
func (in *Input) HeadPastTag() []byte {
	const headerBytes, hasFooter = 10, 0x10
	if len(in.Head) < headerBytes || !HasPrefix(in.Head, "ID3") {
		return in.Head
	}
	size := int64(0)
	for _, b := range in.Head[6:headerBytes] {
		size = size<<7 | int64(b&0x7f)
	}
	if in.Head[5]&hasFooter != 0 {
		size += headerBytes
	}
	head := make([]byte, len(in.Head))
	n, _ := in.File.ReadAt(head, headerBytes+size)
	return head[:n]
}

// Extension returns that of path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// LazyRegexp compiles pattern on first use, which spares every start of the command milliseconds.
func LazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// PickColumns turns --column into indices from 0, for data with n columns, which may have names.
func PickColumns(columns []string, n int, names []string, noun string) ([]int, error) {
	var picked []int
	for _, list := range columns {
		for field := range strings.SplitSeq(list, ",") {
			c, err := strconv.Atoi(strings.TrimSpace(field))
			if err != nil {
				c = 1 + slices.Index(names, strings.TrimSpace(field))
			}
			if c < 1 || c > n {
				return nil, fmt.Errorf("--column %q: there is no such %s; give a number from 1 to %d", field, noun, n)
			}
			if !slices.Contains(picked, c-1) {
				picked = append(picked, c-1)
			}
		}
	}
	return picked, nil
}

// CountOf writes n with the words that fit it.
func CountOf(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// FFmpegAdvice gives the command that converts path to a file with extension ext.
func FFmpegAdvice(path, ext string, flags ...string) string {
	if path == "-" {
		path = "input"
	}
	out := strings.TrimSuffix(path, filepath.Ext(path))
	if Extension(path) == ext {
		out += "-converted"
	}
	words := slices.Concat([]string{"ffmpeg", "-i", shellPath(path)}, flags, []string{shellPath(out + ext)})
	return "convert it with: " + strings.Join(words, " ")
}

var plainWord = LazyRegexp(`^[\w./+,=-]+$`)

// shellPath quotes a path for a shell, and keeps ffmpeg from taking it for a flag or a protocol.
func shellPath(path string) string {
	if !filepath.IsAbs(path) && (strings.HasPrefix(path, "-") || strings.Contains(path, ":")) {
		path = "./" + path
	}
	if plainWord().MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

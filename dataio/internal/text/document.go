package text

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest text file that is read.
const MaxBytes = 1<<31 - 1

const byteOrderMark = "\ufeff"

// A document is a file's text as UTF-8, cut into lines.
type document struct {
	text     string
	starts   []uint32          // of each line, and then the end of the text
	encoding encoding.Encoding // nil for UTF-8
	marked   bool              // the file began with a byte-order mark
	// unknownCodePage means that the bytes were taken as Latin-1. That keeps
	// them all for the output, and digits are the same in every code page.
	unknownCodePage bool
	isSheet         bool   // the text was made from a spreadsheet's cells
	hasNumberCells  []bool // by row of a sheet
}

func readDocument(file *io.SectionReader, stated encoding.Encoding) (*document, error) {
	if file.Size() > MaxBytes {
		return nil, fmt.Errorf("the text is larger than the limit of %d GiB; save it as .npy", (MaxBytes+1)>>30)
	}
	if err := heap.CheckRoom(file.Size()); err != nil {
		return nil, err
	}
	var raw strings.Builder
	raw.Grow(int(file.Size()))
	if _, err := io.Copy(&raw, file); err != nil {
		return nil, err
	}
	d := &document{text: raw.String()}
	wide, unit := detectWide(d.text)
	switch {
	case wide != nil && len(d.text)%unit != 0:
		return nil, fmt.Errorf("%w in the middle of a character", array.ErrCutOff)
	case wide != nil:
		d.encoding = wide
	case strings.HasPrefix(d.text, byteOrderMark):
	case stated != nil:
		d.encoding = stated
	case !utf8.ValidString(d.text):
		d.encoding, d.unknownCodePage = charmap.ISO8859_1, true
	}
	if d.encoding != nil {
		var err error
		if d.text, err = d.encoding.NewDecoder().String(d.text); err != nil {
			return nil, fmt.Errorf("the text cannot be decoded (%w); name its encoding with --encoding", err)
		} else if len(d.text) > MaxBytes {
			return nil, fmt.Errorf("the text is larger than the limit of %d GiB; save it as .npy", (MaxBytes+1)>>30)
		}
	}
	d.text, d.marked = strings.CutPrefix(d.text, byteOrderMark)
	d.text = strings.TrimSuffix(d.text, "\x1a") // the end-of-file mark of DOS
	d.findLines()
	return d, nil
}

// detectWide recognises UTF-16 and UTF-32 by their mark, or UTF-16 by the zeros in its digits.
func detectWide(raw string) (_ encoding.Encoding, unitBytes int) {
	var zeros [2]int
	head := raw[:min(len(raw), 1024)]
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case strings.HasPrefix(raw, "\xff\xfe"), zeros[1] > len(head)/3:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case strings.HasPrefix(raw, "\xfe\xff"), zeros[0] > len(head)/3:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// readable guesses at the letters of an unknown code page, for names and messages.
func (d *document) readable(s string) string {
	if !d.unknownCodePage {
		return s
	}
	return strings.Map(func(r rune) rune { return charmap.Windows1252.DecodeByte(byte(r)) }, s)
}

// findLines ends a line at LF, CRLF or CR, unless that lies within a quoted cell.
func (d *document) findLines() {
	text, hasQuotes := d.text, strings.Contains(d.text, `"`)
	d.starts = heap.Make[uint32](strings.Count(text, "\n") + 2)[:1]
	for start := 0; start < len(text); {
		end := endOfLine(text, start)
		if line := text[start:end]; hasQuotes && strings.Count(line, `"`)%2 == 1 && openQuote().MatchString(line) {
			const longestCell = 1000
			if rest := closeQuote().FindString(text[end:min(end+longestCell, len(text))]); rest != "" && !isComment(line) {
				end = endOfLine(text, end+len(rest)-1)
			}
		}
		d.starts = append(d.starts, uint32(end))
		start = end
	}
}

var (
	openQuote  = codec.LazyRegexp(`(^|[,;\t])"([^"]|"")*$`)
	closeQuote = codec.LazyRegexp(`^([^"]|"")*"[,;\t\r\n]`)
)

func endOfLine(text string, i int) int {
	for ; i < len(text); i++ {
		if c := text[i]; c <= '\r' && (c == '\n' || c == '\r' && !strings.HasPrefix(text[i+1:], "\n")) {
			return i + 1
		}
	}
	return i
}

func (d *document) lineCount() int { return len(d.starts) - 1 }

// line returns line i, counted from 0, and apart from it the line end and any remark before that.
func (d *document) line(i int) (content, tail string) {
	whole := d.text[d.starts[i]:d.starts[i+1]]
	n := len(whole)
	for n > 0 && (whole[n-1] == '\n' || whole[n-1] == '\r') {
		n--
	}
	if hash := strings.IndexByte(whole, '#'); hash > 1 && strings.HasPrefix(whole[hash:], "# ") &&
		isSpace(whole[hash-1]) && !strings.ContainsAny(whole[:hash], `"abcfghklmnopqrstuvwxyz`) {
		n = hash - 1
	}
	return whole[:n], whole[n:]
}

func (d *document) content(i int) string {
	content, _ := d.line(i)
	return content
}

// lineNumber returns the number that an editor shows for line i.
func (d *document) lineNumber(i int) int {
	before := d.text[:d.starts[i]]
	return 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// isBlank is true of a row of bare separators too.
func isBlank(line string) bool {
	if line != "" && (isDigit(line[0]) || line[0] == '-') {
		return false
	}
	// A lone "" is how pandas writes a missing value.
	return line != `""` && strings.Trim(line, " \t,;|\"\f\u00a0") == ""
}

func isComment(line string) bool {
	if line != "" && (isDigit(line[0]) || line[0] == '-') {
		return false
	}
	line = strings.TrimLeft(line, " \t")
	return strings.HasPrefix(line, "#") && !spreadsheetError().MatchString(line) ||
		strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```") || isSection(line)
}

func isSkipped(line string) bool { return isBlank(line) || isComment(line) }

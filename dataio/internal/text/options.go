package text

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// Options settle what a file leaves open.
type Options = codec.TableOptions

// settings are Options once parsed. A zero value is to be detected.
type settings struct {
	delimiter, decimal  byte
	encoding            encoding.Encoding
	hasHeader, noHeader bool
	hasFooter, noFooter bool
	columns             []string
	timeColumn          string
	noTimeColumn        bool
	skipRows            int
	errors              string
	holdsErrors         bool
}

func parseAnswer(flag, value string) (yes, no bool, err error) {
	switch strings.ToLower(value) {
	case "", "auto":
		return false, false, nil
	case "yes", "true":
		return true, false, nil
	case "no", "false", "none":
		return false, true, nil
	}
	return false, false, fmt.Errorf("%s must be auto, yes or no, not %q", flag, value)
}

// Validate finds the values that are wrong whatever the file.
func Validate(o Options) error {
	_, err := parseOptions(o)
	return err
}

var delimiterNames = map[string]byte{"": 0, "auto": 0, "comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": ' '}

func parseOptions(o Options) (settings, error) {
	s := settings{columns: o.Columns, skipRows: o.SkipRows, errors: o.Errors, holdsErrors: o.HoldsErrors}
	if d, ok := delimiterNames[strings.ToLower(o.Delimiter)]; ok {
		s.delimiter = d
	} else if c := o.Delimiter[0]; len(o.Delimiter) == 1 && c < 0x80 && !unicode.IsLetter(rune(c)) && !strings.Contains("0123456789+-.\"\r\n", o.Delimiter) {
		s.delimiter = c
	} else {
		return s, fmt.Errorf("--delimiter must be auto, comma, semicolon, tab, space or one punctuation mark, not %q", o.Delimiter)
	}
	switch strings.ToLower(o.Decimal) {
	case "", "auto":
	case "point", "dot", ".":
		s.decimal = '.'
	case "comma", ",":
		s.decimal = ','
	default:
		return s, fmt.Errorf("--decimal must be auto, point or comma, not %q", o.Decimal)
	}
	var err error
	if s.hasHeader, s.noHeader, err = parseAnswer("--header", o.Header); err != nil {
		return s, err
	} else if s.hasFooter, s.noFooter, err = parseAnswer("--footer", o.Footer); err != nil {
		return s, err
	}
	switch strings.ToLower(o.TimeColumn) {
	case "", "auto":
	case "none":
		s.noTimeColumn = true
	default:
		s.timeColumn = o.TimeColumn
	}
	if name := strings.ToLower(o.Encoding); name != "" && name != "auto" {
		if s.encoding = lookUpEncoding(name); s.encoding == nil {
			return s, fmt.Errorf("--encoding %q is not known; names are such as utf-8, utf-16le, windows-1252 and shift_jis", o.Encoding)
		}
	}
	if o.SkipRows < 0 {
		return s, fmt.Errorf("--skip-rows cannot be negative, as %d is", o.SkipRows)
	}
	return s, nil
}

func lookUpEncoding(name string) encoding.Encoding {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e
		} else if e, _ := ianaindex.IANA.Encoding(spelling); e != nil {
			return e
		}
	}
	return nil
}

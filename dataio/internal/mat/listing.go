package mat

import (
	"fmt"
	"strings"
)

const (
	maxNameBytes = 1 << 10 // of a whole path such as a.b{2}.c
	maxDepth     = 16      // of structs and cells within each other
	maxElements  = 1 << 16 // once this many names are listed, the elements of arrays are listed only on request
	maxListed    = 1 << 18
)

var errTooManyVariables = fmt.Errorf("the file has more than the limit of %d variables and fields", maxListed)

// hiddenBy returns the limit that is passed by the members of a struct or cell array with this name and depth, or nil.
func hiddenBy(name string, depth int) error {
	if depth >= maxDepth {
		return fmt.Errorf("structs and cells are nested past the limit of %d deep", maxDepth)
	} else if len(name) > maxNameBytes {
		return fmt.Errorf("a field's whole name is past the limit of %d bytes", maxNameBytes)
	}
	return nil
}

// listsElement reports whether to list an element of a cell or struct array, such as c{7} or
// s(7), after this many other names. A huge array must hide neither what follows it nor what is wanted.
func listsElement(element, wanted string, listed int) bool {
	return listed < maxElements || strings.HasPrefix(wanted, element)
}

// elementName names the i-th of count cells or structs, as MATLAB does.
func elementName(parent string, isCell bool, i, count int) string {
	if isCell {
		return fmt.Sprintf("%s{%d}", parent, i+1)
	} else if count > 1 {
		return fmt.Sprintf("%s(%d)", parent, i+1)
	}
	return parent
}

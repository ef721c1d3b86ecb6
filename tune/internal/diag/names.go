package diag

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Names spells the values of an enumeration.
type Names[E ~int] struct {
	Kind   string
	Values []string
}

func (n Names[E]) Check(e E) error {
	if e < 0 || int(e) >= len(n.Values) {
		return fmt.Errorf("unknown %s %d", n.Kind, int(e))
	}
	return nil
}

func (n Names[E]) Name(e E) string {
	if n.Check(e) != nil {
		return strconv.Itoa(int(e))
	}
	return n.Values[e]
}

func (n Names[E]) Parse(dst *E, text string) error {
	i := slices.Index(n.Values, strings.ToLower(text))
	if i < 0 {
		return fmt.Errorf("unknown %s %q: use %s", n.Kind, text, strings.Join(n.Values, ", "))
	}
	*dst = E(i)
	return nil
}

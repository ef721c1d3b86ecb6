package array

// A Variable describes one named thing in a file that holds several.
type Variable struct {
	Name  string
	Shape []int
	// NotNumeric says what it is, such as "text", if it is not an array of numbers.
	NotNumeric string
	// Hidden is the limit that keeps what it holds from being listed, if one does.
	Hidden error
}

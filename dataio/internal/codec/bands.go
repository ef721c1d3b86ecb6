package codec

// Bands say what the samples of a pixel mean, in an image that has several.
type Bands struct {
	Kinds []Band // red, green and blue come first, if at all; nil for one sample
	Axis  int    // along which they lie
}

// A Band is one of the samples of a pixel.
type Band int

// The bands.
const (
	Level Band = iota // grey, or any measurement that is not a colour
	Red
	Green
	Blue
	Alpha
)

// A Stack is the frames of a file that make one image or volume, such as those of one dye.
type Stack struct {
	Name   string
	Frames []int
}

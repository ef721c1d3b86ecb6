// Package dataio reads and writes the files that people keep signals in:
// audio, text tables, NumPy and MATLAB arrays, and grey images.
//
// Open recognises a file by its content and returns a Data, which gives the
// values and remembers how they were stored. NewOutput takes that Data as its
// model, so that a result is written as the input was. Each format has a
// package of its own below this one; docs/formats.md is the user's view.
package dataio

// Package summary decides what a report says to people. Text, Markdown and HTML only lay it out.
//
// To say something new in all three, add
//   - a [Fact] to [ResultFacts], for a labelled line;
//   - a [Section] to [Sections], for a table under a heading;
//   - a column to [Columns], for a figure of each channel or file.
//
// Write plain text, with numbers as render.Digits gives them. Each form escapes it, and the page
// sets exponents, minus signs and shapes in type.
package summary

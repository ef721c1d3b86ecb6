// Package examples shows the path from a file to a report. Its folder data has small
// synthetic signals to try ogstune on, each with a clean twin.
package examples

//go:generate go run ../tools/exampledata data

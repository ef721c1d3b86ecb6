// Package diag holds what every room says to the caller: diagnostics with their codes,
// errors of settings, the names of enumerations, and the wording of numbers.
package diag

// Package pool is the arithmetic of one setting for many signals.
//
// A [Plan] lists the settings that are tried. Each signal is measured at them all, which gives a
// [Member], and a [Pool] gathers the members. It chooses by the mean of MSE/σ², so that a loud signal
// counts no more than a quiet one, and it states the error of the outputs in the data's units: see [Mean].
package pool

// Package model says what in the data is noise. [New] surveys them and finds their silence;
// [Data.Measure] then gives them a [Noise]. [Data] also fits the baseline, reads what a filter
// is to see, and checks the noise that was assumed against what the data show.
package model

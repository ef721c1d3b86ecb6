// Package lean lets a sample with a large error lean on better neighbours. A transform weighs
// the samples under one coefficient alike, so a single bad one makes it noisy. [Around] runs a filter
// again on the data with each such sample drawn toward the last estimate, as EM does for missing data.
package lean

// Package search finds the filter of least risk. A [Ranking] compares filters on one estimator
// and climbs from the best to its neighbours. A [Choice] is the winner with its curve and its λ.
package search

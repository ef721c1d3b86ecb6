// Package screen looks for what steady Gaussian noise does not explain: noise that grows with
// the level, spikes, hum, lulls, clipping and heavy tails. Each test is a function of plain
// values, whose limit follows from one rate of false alarms (chance.go).
package screen

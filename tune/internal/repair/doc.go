// Package repair mends damage before anything is measured: rails, spikes, gaps and hum.
// [Run] takes data through the stages in order, and returns them with a [Log] of what was done.
package repair

// Package rival ranks any denoisers beside OGS. It treats each as a black box: SURE needs only its
// output for the data, and for the data with each probe.
//
// [Run] measures every [Denoiser] of a [Contest] over its settings (entrant.go), questions the best
// figure of each (checks.go), and may mix them (blend.go). [Pool] joins the rankings of several signals.
package rival

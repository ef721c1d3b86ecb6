package report

import "example.com/m/tune"

type Page struct{ tune.Candidate }

var Default = tune.Best().Filter

func Describe(f tune.Filter) map[tune.Noise]string { return nil }

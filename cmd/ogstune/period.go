package main

import (
	"errors"
	"strings"

	"github.com/ogstune/ogstune/tune"
)

// parsePeriod reads 187.4, 12.3ms, 81Hz or auto.
func parsePeriod(text string) (extent, error) {
	text = strings.ToLower(text)
	if text == "auto" {
		return extent{value: tune.AutoPeriod}, nil
	} else if hertz, ok := strings.CutSuffix(text, "hz"); ok {
		frequency, err := parsePositive(hertz)
		return extent{1 / frequency, true}, err
	} else if samples, err := parsePositive(text); err == nil {
		return extent{value: samples}, nil
	}
	e, err := parseExtent(text)
	if err != nil || e.value == 0 {
		return e, errors.New("write a number of samples such as 187.4, a time such as 12.3ms, a frequency such as 81Hz, or auto")
	}
	return e, nil
}

// periodAt returns a period in samples, at a sample rate that is 0 if unknown.
func periodAt(period extent, rate float64) (float64, error) {
	if !period.inSeconds {
		return period.value, nil
	} else if _, err := period.samples(rate); err != nil {
		return 0, usagef("--period: %w", err)
	}
	return period.value * rate, nil
}

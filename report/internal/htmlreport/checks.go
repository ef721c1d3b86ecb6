package htmlreport

import "github.com/ogstune/ogstune/internal/residual"

// check is one test of the residual, in words.
type check struct {
	Name, Value, Meaning string
	Passed               bool
}

func checksOf(s *residual.Statistics) []check {
	var checks []check
	if !s.Drifts() {
		checks = append(checks, levelCheck(s))
	}
	if s.RMSUnderSignal != nil {
		checks = append(checks, leakCheck(s))
	}
	if s.BandRange != nil {
		checks = append(checks, spectrumCheck(s))
	}
	return append(checks, distributionCheck(s))
}

func levelCheck(s *residual.Statistics) check {
	c := check{Name: "Level", Value: "rms " + fixed(s.RMS, 2) + "σ", Passed: !s.TooStrong}
	switch {
	case !c.Passed:
		c.Meaning = "More was removed than the noise explains: some signal went too, or σ is too low."
	case s.RMS < residual.Slight:
		c.Meaning = "Far less than the noise was removed: signal fills most of the data, λ is small, or σ is too high."
	default:
		c.Meaning = "About the size of the noise. A little under σ is usual, since noise stays where the signal is strong."
	}
	return c
}

func leakCheck(s *residual.Statistics) check {
	c := check{Name: "Under the signal", Value: "rms " + fixed(*s.RMSUnderSignal, 2) + "σ", Passed: !s.TooStrongUnderSignal}
	if c.Meaning = "No stronger than the noise where the output is strongest."; !c.Passed {
		c.Meaning = "Stronger than the noise where the output is strongest, so part of the signal was removed."
	}
	return c
}

func spectrumCheck(s *residual.Statistics) check {
	c := check{Name: "Whiteness", Value: signed(s.BandRange[0], 1) + " to " + signed(s.BandRange[1], 1) + " dB"}
	model := "white noise of level σ"
	if len(s.Noise.Spectrum) > 0 {
		c.Name, model = "Colour", "the measured noise spectrum"
	}
	switch {
	case s.BandStandsOut:
		c.Meaning = "A band stands out above " + model + ": it holds signal, or the noise has another colour."
	case s.MostBandsUntouched:
		c.Meaning = "Some bands lost their noise, but most are all but untouched: signal fills them, or the noise has another colour and was taken for signal."
	default:
		c.Passed, c.Meaning = true, "No band stands out above "+model+". Dips are usual at the signal's frequencies."
	}
	return c
}

func distributionCheck(s *residual.Statistics) check {
	c := check{Name: "Distribution", Value: "excess kurtosis " + signed(s.Kurtosis, 2), Passed: !s.HeavyTails}
	switch {
	case !c.Passed:
		c.Meaning = "Heavier tails than Gaussian noise has: spikes, bursts, or signal. The error estimates assume Gaussian noise."
	case s.Kurtosis > 1:
		c.Meaning = "More peaked than a Gaussian, but no more than chance and the noise kept under the signal explain."
	case s.Kurtosis < -0.5:
		c.Meaning = "Lighter tails than a Gaussian's, as is usual where large samples are kept."
	default:
		c.Meaning = "Near enough to Gaussian, for which it is 0."
	}
	return c
}

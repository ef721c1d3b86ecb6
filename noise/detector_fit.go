package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/internal/numeric"
)

// DetectorFit is what data show of the detector that recorded them.
type DetectorFit struct {
	// Detector has a Gain of 0 if the data hold no noise. The data cannot tell read
	// noise from a dark level, so a measured one has at most one of them.
	Detector
	// RelativeError is the standard error of the noise's rms, over that rms. It is 0
	// if the detector was given, or the data are whole counts.
	RelativeError float64
	// Misfit is the factor by which the variance, at the level where it is worst,
	// is above or below the detector's. It is 0 if the data bear the detector out.
	Misfit float64
	// Colored says that a measured detector's noise has more power at lower
	// frequencies, as after smoothing or resampling, and so is understated.
	Colored bool
	// Evident says that the noise is white and follows the level as the detector's
	// does, beyond what chance, a sharp signal or texture would explain.
	Evident bool
}

// ErrNotCounts matches the error of [FitDetector] for data that go below zero by more than their noise.
var ErrNotCounts = errors.New("counts cannot be negative")

// FitDetector measures how the variance of the noise in y follows the level. A nil
// shape means rank 1. Values that skip marks, if it is not nil, have no part in it.
// If known is not nil it is kept, but for a Gain of 0.
func FitDetector(y []float64, shape []int, skip []bool, known *Detector) (DetectorFit, error) {
	if shape == nil {
		shape = []int{len(y)}
	}
	cells := 1
	for _, n := range shape {
		cells *= max(n, 0)
	}
	if len(y) == 0 || len(shape) == 0 || len(shape) > 3 || cells != len(y) || skip != nil && len(skip) != len(y) {
		return DetectorFit{}, fmt.Errorf("%d values and %d marks do not fill a shape %v of rank 1 to 3", len(y), len(skip), shape)
	}
	unit := floats.Norm(y, math.Inf(1))
	if floats.HasNaN(y) || math.IsInf(unit, 0) {
		return DetectorFit{}, errors.New("every value must be finite")
	} else if unit == 0 {
		return DetectorFit{}, nil
	}
	_, exponent := math.Frexp(unit)
	unit = math.Ldexp(1, exponent-1) // which changes no digit
	s := newPatchSet(y, shape, skip, unit)
	step := countStep(y, skip) / unit
	var fit DetectorFit
	var l line
	if known != nil {
		fit.Detector = *known
		l = line{known.Gain / unit, known.Dark / unit, known.ReadNoise / unit * (known.ReadNoise / unit)}
	}
	switch {
	case l.slope > 0:
	case len(s.patches) < fewestPatches:
		if l.slope = step; step == 0 && len(s.patches) > 0 {
			l, fit.RelativeError = s.fit(l, false)
		}
	case known != nil:
		l, fit.RelativeError = s.fit(l, false)
	default:
		l, fit.RelativeError, fit.Evident = s.choose(step, floats.Max(y)/unit)
		fit.Dark, fit.ReadNoise = l.dark*unit, math.Sqrt(l.read)*unit
		fit.Colored = fit.RelativeError > 0 && s.isColored(l)
	}
	fit.Gain = max(0, l.slope) * unit
	if s.goesNegative(l) || len(s.patches) == 0 && floats.Min(y) < -4*fit.ReadNoise {
		return fit, fmt.Errorf("%w, and these data fall to %.3g", ErrNotCounts, floats.Min(y))
	}
	if fit.Gain > 0 {
		fit.Misfit = s.misfit(l)
	}
	fit.Evident = fit.Evident && fit.Misfit == 0 && !fit.Colored
	return fit, nil
}

const fewestPatches = 12

// countStep returns the value of which all of y are whole multiples, from 0 up; 0 if there is none.
func countStep(y []float64, skip []bool) float64 {
	var values []float64
	whole := true
	for i, v := range y {
		if skip != nil && skip[i] {
			continue
		} else if v < 0 {
			return 0
		} else if v > 0 {
			values, whole = append(values, v), whole && v == math.Floor(v)
		}
	}
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	values = slices.Compact(values)
	step := values[0]
	for i, v := range values[1:] {
		step = min(step, v-values[i])
	}
	// Each value in turn makes the step more exact, since text and float32 round them.
	for _, v := range values {
		counts := math.Round(v / step)
		if counts > 1e9 || math.Abs(v/step-counts) > 0.02 {
			if whole {
				return 1
			}
			return 0
		}
		step = v / counts
	}
	return step
}

// A line gives the variance at a level.
type line struct{ slope, dark, read float64 }

func (l line) at(level float64) float64 { return l.slope*(level-l.dark) + l.read }

// expected is a patch's variance, but no less than that of one count in it.
func (s *patchSet) expected(l line, p patch) float64 {
	return max(l.at(p.level), l.slope*l.slope/float64(s.size), 1e-6*p.fine, 1e-300)
}

// calm returns the patches that hold no more than the line's noise explains.
func (s *patchSet) calm(l line, patches []patch) []patch { return s.calmest(l, patches, 0.98) }

// calmest is calm, with a limit on the guard band that this share of pure noise passes.
// That band is independent of the fine one, so no limit biases a fit.
func (s *patchSet) calmest(l line, patches []patch, share float64) []patch {
	limit := func(dof, share float64) float64 { return distuv.ChiSquared{K: dof}.Quantile(share) / dof }
	fine, guard := limit(s.fineDOF, 0.9995), limit(s.guardDOF, share)
	return slices.DeleteFunc(slices.Clone(patches), func(p patch) bool {
		v := s.expected(l, p)
		// A few counts have heavier tails, and tie the bands together.
		slack := min(8*v, l.slope*l.slope/2)
		return p.fine > fine*v+slack || p.guard > guard*v+slack
	})
}

// fit returns the line of greatest likelihood through the calm patches, and the
// relative standard error of the noise's rms. Unless free, only the slope changes.
// If l has a slope, the search starts from it.
func (s *patchSet) fit(l line, free bool) (line, float64) {
	const rounds = 16
	untrimmed := 4
	if l.slope > 0 {
		untrimmed = 0
	}
	var level, relativeError float64
	for _, p := range s.patches {
		level += p.level / float64(len(s.patches))
	}
	// The more patches there are, the more can be spared to keep texture out.
	patches, share := s.patches, max(0.3, min(0.98, 500/float64(len(s.patches))))
	for round := range rounds {
		if round >= untrimmed {
			if calm := s.calmest(l, s.patches, share); len(calm) >= min(fewestPatches/2, len(patches)) {
				patches = calm
			}
		}
		weights := make([]float64, len(patches))
		var total, meanLevel, meanPower float64
		for i, p := range patches {
			if weights[i] = 1; round > 0 || untrimmed == 0 {
				// The second term keeps a line that nears zero from resting on its lowest patch.
				weights[i] = math.Pow(s.expected(l, p)/math.Abs(l.at(level))+0.02, -2)
			}
			total, meanLevel, meanPower = total+weights[i], meanLevel+weights[i]*p.level, meanPower+weights[i]*p.fine
		}
		pivot, height := l.dark, l.read
		if free {
			pivot, height = meanLevel/total, meanPower/total
		}
		var spread, along float64
		for i, p := range patches {
			spread, along = spread+weights[i]*(p.level-pivot)*(p.level-pivot), along+weights[i]*(p.level-pivot)*(p.fine-height)
		}
		if l = (line{along / spread, pivot, height}); !(l.slope > 0) || math.IsInf(l.slope, 0) {
			return line{0, pivot, height}, 0
		}
		variance := (level - pivot) * (level - pivot) / spread
		if free {
			variance += 1 / total
		}
		relativeError = math.Sqrt(variance / (2 * s.dof(1)))
	}
	return l, relativeError
}

// advantage returns twice the log of how much likelier the patches are under a than under b.
func (s *patchSet) advantage(a, b line, patches []patch) (sum float64) {
	for _, p := range patches {
		va, vb := s.expected(a, p), s.expected(b, p)
		sum += p.fine/vb - p.fine/va + math.Log(vb/va)
	}
	return sum * s.dof(1)
}

// overSteady is the advantage of l over the best noise that does not follow the level.
func (s *patchSet) overSteady(l line, patches []patch) float64 {
	var steady line
	for _, p := range patches {
		steady.read += p.fine / float64(len(patches))
	}
	return s.advantage(l, steady, patches)
}

// choose returns the simplest line that fits: whole counts of the given step, a gain
// alone, or a gain with read noise or a dark level.
func (s *patchSet) choose(step, highest float64) (l line, relativeError float64, evident bool) {
	// Squares of standard errors. A detector with more to fit must show more.
	const needed, evidentCounts, evidentGain = 9, 12, 36
	whole := line{slope: step}
	plain, plainError := s.fit(whole, false)
	free, freeError := s.fit(plain, true)
	// Counts above a dark level may have the variance of whole ones by chance, but not their slope.
	steeper := free.slope > 1.4*step && s.advantage(free, whole, s.calm(free, s.patches)) > evidentGain
	if step > 0 && !steeper && s.misfit(whole) == 0 && s.isNear(whole, plain) {
		calm := s.calm(whole, s.patches)
		// Data of two values are marks or labels.
		return whole, 0, highest > 1.5*step && s.overSteady(whole, calm) > evidentCounts && s.isWhite(whole, calm, 0.25)
	}
	l, relativeError = plain, plainError
	if calm := s.calm(free, s.patches); free.slope > 0 && s.advantage(free, plain, calm) > needed {
		l, relativeError = line{slope: free.slope, read: max(0, free.at(0)), dark: max(0, -free.at(0)/free.slope)}, freeError
	} else if free.slope == 0 && s.advantage(free, plain, calm) > needed {
		// Steady noise is the limit of a small gain.
		return line{slope: 1e-3 * math.Sqrt(free.read), read: free.read}, math.Sqrt(0.5 / s.dof(len(calm))), false
	}
	calm := s.calm(l, s.patches)
	return l, relativeError, l.slope > 0 && s.isWhite(l, calm, 0.5) && s.overSteady(l, calm) > evidentGain && s.rises(l, calm)
}

// isNear allows for chance, and for what a sharp signal leaks into calm patches.
func (s *patchSet) isNear(exact, measured line) bool {
	excess, chance := math.Log(measured.slope/exact.slope), 3.5*math.Sqrt(2/s.dof(len(s.patches)))
	return excess > -0.04-chance && excess < 0.1+chance
}

// misfit is as in [DetectorFit].
func (s *patchSet) misfit(l line) (worst float64) {
	const tolerance, chance = 0.15, 3.5
	if len(s.patches) < fewestPatches {
		return 0
	}
	most := 0.0
	for _, group := range groups(s.patches) {
		patches := s.calm(l, group)
		if 4*len(patches) < len(group) {
			if 20*len(group) < len(s.patches) || len(group) < 2*fewestPatches {
				continue // a few sharp peaks
			}
			patches = group
		}
		ratio := 0.0
		for _, p := range patches {
			ratio += p.fine / s.expected(l, p) / float64(len(patches))
		}
		if excess := math.Abs(math.Log(ratio)) - tolerance - chance*math.Sqrt(2/s.dof(len(patches))); excess > most {
			worst, most = max(ratio, 1e-9), excess
		}
	}
	return worst
}

// isWhite reports whether at least a share of the patches are calm, and have as much
// power in the lower bands as in the fine one. Texture has more, and a regular train less.
func (s *patchSet) isWhite(l line, calm []patch, share float64) bool {
	if len(calm) < fewestPatches || float64(len(calm)) < share*float64(len(s.patches)) {
		return false
	}
	var coarse, steps float64
	for _, p := range calm {
		if p.coarse == p.coarse {
			coarse, steps = coarse+min(p.coarse/s.expected(l, p), 9), steps+1
		}
	}
	for _, group := range append(groups(calm), calm) {
		var guard, fine float64
		for _, p := range group {
			v := s.expected(l, p)
			guard, fine = guard+p.guard/v, fine+p.fine/v
		}
		if math.Log(guard/fine) > 0.15+3*math.Sqrt(2*(1+s.fineDOF/s.guardDOF)/s.dof(len(group))) {
			return false
		}
	}
	return coarse >= 0.7*steps-4*math.Sqrt(steps)
}

// isColored reports whether most patches have more power well below the fine band than white noise would.
func (s *patchSet) isColored(l line) bool {
	calm := s.calm(l, s.patches)
	ratios := make([]float64, len(calm))
	for i, p := range calm {
		ratios[i] = p.middle / s.expected(l, p)
	}
	return len(calm) > 0 && numeric.Quantile(ratios, 0.5) > 1.4+3/math.Sqrt(float64(len(calm)))
}

// rises reports whether the variance grows enough to matter, where the level is
// high throughout a patch and not for a spike in it.
func (s *patchSet) rises(l line, calm []patch) bool {
	const leastGrowth = 1.5
	means := func(group []patch) (mean patch) {
		n := float64(len(group))
		for _, p := range group {
			mean.level, mean.median, mean.fine = mean.level+p.level/n, mean.median+p.median/n, mean.fine+p.fine/n
		}
		return mean
	}
	all := groups(calm)
	low, high := means(all[0]), means(all[len(all)-1])
	return min(high.fine/low.fine, s.expected(l, high)/s.expected(l, low)) > leastGrowth && high.median-low.median > 0.75*(high.level-low.level)
}

// goesNegative reports whether more than a few patches lie further below zero than noise explains.
func (s *patchSet) goesNegative(l line) bool {
	below := 0
	for _, p := range s.patches {
		if p.level < -4*math.Sqrt(max(l.at(0), p.fine)/float64(s.size)) {
			below++
		}
	}
	return 100*below > len(s.patches)
}

package noise

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/stft"
)

// evidence is what the data say of the power that a bold reading of the noise
// has above a cautious one: its excess.
type evidence struct {
	// The shares of the excess that lie on cells far below the reading, in its own
	// frames, in shorter and in longer ones. Noise has the same share in all three.
	// Pulses leave more between them in short frames, and tones in long ones.
	holes, shortHoles, longHoles float64
	// cells is the number of cells that the excess in effect rests on.
	cells float64
	// width is the share of the band that holds most of the excess.
	width float64
	// standing is the power that stands out of the reading, and elsewhere is the
	// part of that which lies outside the excess's band. Drift counts as standing.
	standing, elsewhere float64
}

// looksLikeNoise reports whether the excess is spread as Gaussian noise is. The
// noise in audio often has an engine's or a fan's tones in it.
func (e evidence) looksLikeNoise(audio bool) bool {
	longHoles := e.longHoles
	if audio {
		longHoles /= 2
	}
	return e.cells >= fewestExcessCells && e.holes > fewestHoles && max(e.holes, e.shortHoles, longHoles) < mostHoles
}

func (e evidence) isWide() bool { return e.width >= wideExcess }

// earns reports whether an excess that looks like noise may be removed. A signal
// must stand out of it. A narrow one is the foot of that signal, except for
// rumble under a sound that lies elsewhere.
func (e evidence) earns(noise float64, audio bool) bool {
	if !audio {
		return e.isWide() && e.standing > noise
	}
	return e.standing > faintestSound*noise && (e.isWide() || e.elsewhere > faintestSound*e.standing)
}

// isOneProcess reports whether data whose excess has not earned its removal are a steady random
// process as a whole, by the powers of three readings. Little may stand out of them: a bit more,
// outside audio, if their floor rises far more than that of pink noise does.
func (e evidence) isOneProcess(bold, cautious, white float64, audio bool) bool {
	if e.standing < bold/2 && (e.isWide() && !audio || bold > wild*cautious) {
		return true
	}
	return !audio && e.standing <= bold && cautious > 2*wild*white
}

// examine gathers the evidence on the usual frames, and on shorter and longer frames.
func (r *series) examine(bold, cautious *Profile) (e evidence, err error) {
	f := r.frames
	bins := f.shape[1]
	frame := 2 * (bins - 1)
	e.holes, e.cells = r.holes(bold, cautious, f)
	for _, other := range []int{frame / 8, frame * 4, frame * 16} {
		if other = stft.SmoothLength(other); other > r.samples()/2 {
			break
		}
		g, err := r.spectrogramGrid(other)
		if err != nil {
			return e, err
		}
		if holes, _ := r.holes(bold, cautious, g); other < frame {
			e.shortHoles = holes
		} else {
			e.longHoles = max(e.longHoles, holes)
		}
		g.release()
	}

	fit, excess, observed := r.meanSpectrum(bold, bins), r.meanSpectrum(cautious, bins), make([]float64, bins)
	share := 1 / float64(f.liveRows())
	for j := range f.shape[0] {
		floats.AddScaled(observed, share, f.power[j*bins:][:bins])
	}
	order := make([]int, bins)
	for bin := range order {
		order[bin], excess[bin] = bin, max(0, fit[bin]-excess[bin])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(excess[b], excess[a]) })
	rest := mostOfExcess * floats.Sum(excess)
	for _, bin := range order {
		if rest > 0 {
			e.width += 1 / float64(bins)
		} else {
			e.elsewhere += (observed[bin] - fit[bin]) / float64(bins)
		}
		rest -= excess[bin]
	}
	e.standing = r.variance - r.power(bold)
	return e, nil
}

// meanSpectrum is a profile's power in the record's units, at so many frequencies.
func (r *record) meanSpectrum(p *Profile, bins int) []float64 {
	spectrum := make([]float64, bins)
	resample(spectrum, p.Spectrum())
	floats.Scale(r.power(p), spectrum)
	return spectrum
}

// holes returns the share of the excess that lies on cells of f far below the bold
// reading, and the number of cells that this in effect rests on. Cells far above
// it hold signal, and do not count.
func (r *record) holes(bold, cautious *Profile, f *powerGrid) (share, cells float64) {
	bins := f.shape[1]
	fit, floor := r.meanSpectrum(bold, bins), r.meanSpectrum(cautious, bins)
	total, squares, due := tiny, tiny, 0
	for j := range f.shape[0] {
		if !f.isLive(j * bins) {
			continue
		}
		if centre := (j + 1) * (bins - 1); bold.Varies() && centre >= due {
			bold.PowerAt(fit, centre)
			floats.Scale(r.power(bold), fit)
			due = centre + bold.step
		}
		for bin := 1; bin < bins-1; bin++ { // the end bins are real, so they are near zero more often
			power, excess := f.power[j*bins+bin], max(0, fit[bin]-floor[bin])
			if power < floorCut*fit[bin] {
				total, squares = total+excess, squares+excess*excess
			}
			if power < holeDepth*fit[bin] {
				share += excess
			}
		}
	}
	return share / total, total * total / squares
}

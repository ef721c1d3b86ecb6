package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/screen"
)

// A JPEG's noise is measured in patches that straddle its blocks, whose edges are part of it.
const (
	patchSide       = 2 * screen.JPEGSide
	smallestPicture = 3 * patchSide
)

// A ring is a range of frequencies, in half cycles a patch. It leaves out the two axes, on which
// shading, stripes and upright edges lie.
type ring struct{ from, to float64 }

var (
	colourRing = ring{1, 3} // even subsampled colour has these
	coarseRing = ring{2.5, 5}
	middleRing = ring{5, 8} // the finest that usual qualities leave of the brightness
	fineRing   = ring{8, 12}
	finestRing = ring{12, 2 * patchSide}
)

// mean is over the cells of the ring that use marks, or over all if it is nil.
func (r ring) mean(power []float64, use func(cell int) bool) float64 {
	var sum, count float64
	for i, v := range power {
		u, w := float64(i/patchSide), float64(i%patchSide)
		if f := u*u + w*w; u*w > 0 && f >= r.from*r.from && f < r.to*r.to && (use == nil || use(i)) {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

// patches sums up the spectra of a picture's patches.
type patches struct {
	// quiet is the mean power of each cosine in the quietest of those that are not flat.
	quiet []float64
	// flat is the share that hold nothing, and loud is a power in the middle ring that a tenth pass.
	flat, loud float64
}

func patchesOf(p screen.Plane, c screen.Compression, greyLevel float64) patches {
	const most, quietShare, loudShare = 4096, 0.2, 0.1
	dct, all := screen.NewBlockDCT(patchSide), 0.0
	var powers [][]float64
	for _, offset := range []int{screen.JPEGSide / 2, 3 * screen.JPEGSide / 2} {
		for _, corner := range p.Corners(patchSide, c.Top+offset, c.Left+offset, most/2) {
			power := dct.Of(p, corner)
			if floats.HasNaN(power) {
				continue
			}
			floats.Mul(power, power)
			const rounding = 1e-3 // far less than one wrong grey level in a patch gives
			if all++; floats.Sum(power[1:]) > rounding*greyLevel*greyLevel+1e-24*power[0] {
				powers = append(powers, power)
			}
		}
	}
	s := patches{quiet: make([]float64, patchSide*patchSide), flat: 1}
	if len(powers) == 0 {
		return s
	}
	s.flat = 1 - float64(len(powers))/all
	// Each half of the cells, as on a chessboard, is measured in the patches where the other
	// half is quiet. Its own luck then has no part in the choice.
	for half := range 2 {
		isOther := func(cell int) bool { return (cell/patchSide+cell)%2 != half }
		sorted := sortedBy(powers, func(power []float64) float64 {
			return coarseRing.mean(power, isOther) + middleRing.mean(power, isOther) + fineRing.mean(power, isOther)
		})
		quietest := sorted[:int(math.Ceil(quietShare*float64(len(sorted))))]
		for _, power := range quietest {
			for cell, v := range power {
				if !isOther(cell) {
					s.quiet[cell] += v / float64(len(quietest))
				}
			}
		}
	}
	inMiddle := func(power []float64) float64 { return middleRing.mean(power, nil) }
	s.loud = inMiddle(sortedBy(powers, inMiddle)[int((1-loudShare)*float64(len(powers)))])
	return s
}

func sortedBy(powers [][]float64, key func([]float64) float64) [][]float64 {
	type keyed struct {
		key   float64
		power []float64
	}
	list := make([]keyed, len(powers))
	for i, power := range powers {
		list[i] = keyed{key(power), power}
	}
	slices.SortStableFunc(list, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	sorted := make([][]float64, len(list))
	for i, k := range list {
		sorted[i] = k.power
	}
	return sorted
}

// noisePower is σ² for brightness that was rounded to a step: the noise that the quiet patches
// show, and the error of the rounding. The more a reading would remove, the more it must prove.
func (s patches) noisePower(step float64) float64 {
	// From one ring to the next, the power of a photograph's detail falls about as 1/f² or faster,
	// and that of a camera's noise far less. That tells how much of the finer one is noise.
	const detailFalls, furFalls, cameraFalls = 0.38, 0.45, 0.75
	noiseIn := func(finer, coarser, detail, noise float64) float64 {
		return max(0, min((finer-detail*coarser)/(1-detail/noise), finer))
	}
	in := func(r ring) float64 { return r.mean(s.quiet, nil) }
	middle, rounding := in(middleRing), step*step

	// Under half a step, rounding takes most of the finer noise, so the middle ring alone must tell.
	shown := noiseIn(middle, in(coarseRing), detailFalls, cameraFalls)
	surely := min(shown, rounding/4)
	// Louder noise must go on into the fine ring, but for what its larger steps hide. Gravel, fur or
	// print may do so too, so a picture must stand out of it, and it must leave no patches empty.
	const hidden, standsOut, fewFlat = 0.1, 8, 0.1
	if s.loud > standsOut*middle && s.flat < fewFlat {
		surely = max(surely, min(shown, noiseIn(in(fineRing)+hidden*rounding, middle, furFalls, cameraFalls)/cameraFalls))
	}
	// Noise that is white to the end needs no other proof.
	surely = max(surely, min(middle, noiseIn(in(finestRing), in(fineRing), furFalls, 1)))
	// Rounding errs by step²/12, and the finer coefficients have larger steps.
	return surely + rounding/8
}

// mostNoise bounds σ² in a plane of colour, which has too little left to tell noise from detail.
// Subsampling and rounding take up to half of its power in its ring.
func (s patches) mostNoise() float64 { return 2 * colourRing.mean(s.quiet, nil) }

// spectra returns the shape of what is left of noise of level sigma, and its power over σ².
func (s patches) spectra(sigma float64) (axes []*noise.Profile, left float64) {
	if sigma == 0 {
		return nil, 0
	}
	spectra := [2][patchSide + 1]float64{}
	for cell, power := range s.quiet {
		share := min(1, power/(sigma*sigma))
		spectra[0][cell/patchSide] += share
		spectra[1][cell%patchSide] += share
		left += share / float64(len(s.quiet))
	}
	for _, spectrum := range spectra {
		spectrum[patchSide] = spectrum[patchSide-1]
		p, err := noise.NewProfile(1, spectrum[:])
		if err != nil { // every patch is flat
			return nil, 0
		}
		axes = append(axes, p)
	}
	return axes, left * (1 - s.flat)
}

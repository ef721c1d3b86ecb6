package noise

// Every threshold that was chosen by trial stands here. They were set with
// synthetic signals and noises, NOIZEUS and a few field recordings in view.

// Ratios of two powers.
const (
	// flatTolerance is the ripple that a flat floor may have.
	flatTolerance = 1.15
	// negligible is an error in the noise that costs a filter next to nothing.
	negligible = 1.25
	// clearly is more than a patch of 25 cells of noise reaches by chance.
	clearly = 1.5
	// medianCeiling is as much as the noise can be overstated without harm, so
	// any spectrum may rise that far above its median.
	medianCeiling = 2
	// wild is a disagreement between two readings that no error of measurement explains.
	wild = 4
	// steepestClimb is the most that a gentle spectrum rises above its median:
	// AR(0.6) noise reaches 6, and pink noise 4.
	steepestClimb = 10
)

// Telling a cell of noise from one of signal.
const (
	// surely is a margin, in standard deviations, that chance seldom passes.
	surely = 2.5
	// emptySlack is the margin on the neighbours of a cell that measures white
	// noise. It is tight, since leaving noise out costs no bias.
	emptySlack = 1.5
	// lowQuantile of a bin's powers stays in the noise while the signal is off a third of the time.
	lowQuantile = 0.25
	// floorCut, times the mean, keeps 95 % of the cells of Gaussian noise.
	floorCut = 3.0
	// fewestEmpty is the least share of the cells that can make a floor: a few can agree on anything.
	fewestEmpty = 0.04
	// cellCeiling, times the mean, is passed by one complex cell of noise in 250,000.
	cellCeiling = 12.5
	// unsharedVariance is the part of their variance that two floors of one record do not share.
	unsharedVariance = 0.2
	// coarseReturns is the share of values that come back to the last but one in coarse data.
	coarseReturns = 1.0 / 30
	// leastDrift is the share of the quiet parts' power that a baseline must take out.
	leastDrift = 0.02
	// skirtLeak is the relative error that a real signal's faint skirts add to the
	// noise power, if it fills the whole spectrogram. It was set on speech.
	skirtLeak = 0.036
	// textureLeak is the same for the faint texture of an array. It was set on photographs.
	textureLeak = 0.072
)

// Telling a bold reading of the noise from a signal.
const (
	// flatShare of the band at one level is a white floor, whatever stands on the rest.
	flatShare = 0.38
	// narrowHill is the share of the band below which a rise is taken for signal.
	narrowHill = 0.15
	// Gaussian noise has a tenth of its cells below holeDepth times its mean.
	// Steady tones have fewer than fewestHoles. Babble has up to mostHoles, and
	// notes or pulses have more.
	holeDepth, fewestHoles, mostHoles = 0.1, 0.06, 0.22
	// wideExcess is the share of the band that holds most of pink noise. Drift,
	// rumble and the foot of a slow signal are narrower.
	wideExcess = 0.055
	// faintestSound is the least power, as a share, at which a sound counts as being there.
	faintestSound = 0.15
)

// Noise at a rail.
const (
	// railTolerance is the ratio of two values of σ that costs a filter next to nothing.
	railTolerance = 1.04
	// leastLeftByRails is the share of its power that noise keeps when four samples in five are clipped.
	leastLeftByRails = 0.1
)

// Following noise that changes.
const (
	// trackingReach is in frames: a quarter of a second of audio, longer than a syllable.
	trackingReach = 15
	// denseSignal is the share of a fit below which the signal hides most of the noise.
	// A changing fit must reach half of it.
	denseSignal = 0.3
	// A changing fit must explain leastGain more of the spectrogram than a steady
	// one, and its log gain must vary by leastVariation: more than it does by chance.
	leastGain, leastVariation = 0.06, 0.12
	// pauseShare of the frames are pauses, even in fluent speech.
	pauseShare = 0.05
	// gainQuantile of a second's frames stays in the noise while someone talks.
	gainQuantile = 0.4
	// The noise's own swells count as noise up to swellSlack standard deviations in
	// a patch, and swellCeiling times the mean in a cell.
	swellSlack, swellCeiling = 4.0, 20.0
	// The same for a fit on patches, at which it finds the σ that one on cells does.
	patchSlack, patchCeiling = 4.3, 10.0
	// gainInertia is the number of empty cells that move a gain half way.
	gainInertia = 30
	// mostSwell bounds the weight for swells, which is that of babble.
	mostSwell = 1.6
)

// Figures of Gaussian noise under these methods, which can be computed.
const (
	emptyInNoise   = 0.87 // the share of cells that count as empty
	likeInNoise    = 0.95 // the share of patches that are like their mean
	gaussianSpread = 0.09 // the mean square of the log power of patches below the mean
	binsPerCell    = 3    // Blackman-Harris bins that are worth one independent cell
	detrendedBins  = 3    // the lowest bins, which lose power when a frame is detrended
)

// Sizes, which trade resolution against precision and time.
const (
	shortestFrame, usualFrame, longestFrame = 32, 256, 8192
	fewestFrames, fewestViewFrames          = 20, 6
	driftSpan                               = 1024 // a slower wander is drift, not noise
	fewestFloorCells                        = 12
	fewestPauses, fewestCells               = 4, 8
	fewestExcessCells                       = 300 // give the share of holes to a sixth
	mostOfExcess                            = 0.8
	floorBands, gainBands, peakBins         = 32, 16, 8
	mostFloorCells                          = 1 << 15
	patchFrames, patchBins, fewestPatchRows = 2, 4, 64 // the loops of follow.go are written out for this patch
	trackingRounds                          = 3
)

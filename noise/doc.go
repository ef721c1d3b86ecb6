// Package noise draws seeded noise, and measures the noise in data that also
// hold a signal.
//
// # Measuring
//
// A signal that OGS suits leaves some places empty, in its samples or in its
// spectrogram. A cell counts as empty if the cells around it are no louder than
// the noise. Its own value has no part in that, so the mean power of the empty
// cells is unbiased however strict the test is, and the signal does not inflate
// it. [EstimateLevel] does this in several domains and keeps the clearest
// answer. [EstimateProfile] does it for each frequency and, where the noise
// changes, over time. [CappedProfile] lies between the two, and [Detect] chooses.
//
// An offset or a slow drift is not noise, and nor is a constant or straight stretch.
//
// Complex noise of level σ has E|z|² = σ².
package noise

package tune

import (
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// briefIterations is the solver's count for a long recording in changing noise. Later
// iterations only clear faint specks, which is a small part of the error in such noise, and
// take most of the time. A λ that is chosen for this count makes up for them.
const briefIterations = 8

// withIterations returns the settings with the count that suits the data, unless
// they give one, or values of λ, which were meant for the usual count.
func withIterations(nd *model.Data, s *Settings) *Settings {
	if s.Iterations != 0 || len(s.Lambdas) > 0 || !nd.IsAudio() || nd.Samples() <= samples.WholeLimit || !nd.Noise.Varies() {
		return s
	}
	brief := *s
	brief.Iterations = briefIterations
	return &brief
}

package tune

import "github.com/ogstune/ogstune/tune/internal/mix"

// Joint says whether a file's channels are denoised together: [AutoJoint], [Together] or [Apart].
//
// Methods: MarshalText, String, UnmarshalText. See [mix.Joint].
type Joint = mix.Joint

// The values of [Settings.Joint], which are auto, yes and no as text.
const (
	// AutoJoint mixes colours, and any other channels whose estimated error is lower for it. Those stay
	// apart where K or λ is pinned, or the search is exhaustive. A saved setting is followed.
	AutoJoint = mix.AutoJoint
	Together  = mix.Together
	Apart     = mix.Apart
)

// A Mix says how a file's channels were turned into the signals that were denoised.
//
// Fields: Kind, Channels, Scales, Weights, Eigenvalues, Edge, Kept, KeepsEvents. See [mix.Record].
type Mix = mix.Record

// A MixKind is one of [NoMix], [ColourMix] and [ComponentMix]. Later releases may add kinds.
//
// See [mix.Kind].
type MixKind = mix.Kind

// The kinds of [Mix], which are none, colour and components as text.
const (
	NoMix        = mix.None       // colours that were kept apart
	ColourMix    = mix.Colour     // brightness and two differences of colour
	ComponentMix = mix.Components // principal components
)

// MixSchema is the oldest whose readers know of a [Mix].
const MixSchema = 3

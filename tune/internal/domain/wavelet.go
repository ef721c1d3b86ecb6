package domain

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/wavelet"
)

// waveletDomain groups the coefficients within each band of the undecimated wavelet
// transform. Its K runs along the data's own axes.
type waveletDomain struct{}

// searchedWavelets are those that a search tries by itself, shortest first, by the data's rank.
var searchedWavelets = [][]wavelet.Wavelet{
	{wavelet.Haar, "db2", "sym4", "sym8"},
	{wavelet.Haar, "db2", "sym4"},
	{wavelet.Haar, "db2"},
}

func (waveletDomain) takes() []setting { return []setting{waveletSetting, wienerSetting} }

func (waveletDomain) schema(Filter) int { return 2 }

func (waveletDomain) claims(f Filter, _ *samples.Layout) bool { return f.has(waveletSetting) }

func (waveletDomain) check(f Filter) error {
	if f.Wavelet == "" {
		return nil
	}
	return f.Wavelet.Validate()
}

func (d waveletDomain) complete(f Filter, l samples.Layout) (Filter, error) {
	if len(f.K) == 0 {
		f.K, _ = d.seedK(l)
	}
	f.Wavelet = cmp.Or(f.Wavelet, []wavelet.Wavelet{"sym4", wavelet.Haar, wavelet.Haar}[l.Rank()-1])
	f.Levels = cmp.Or(f.Levels, usualLevels(l, f.Wavelet))
	if _, err := wavelet.New(f.Wavelet, l.Shape, f.Levels); err != nil {
		return f, diag.SettingsError(err)
	}
	return withKOfSamples(l, f)
}

func usualLevels(l samples.Layout, w wavelet.Wavelet) int {
	return min([]int{7, 4, 3}[l.Rank()-1], mostLevels(l, w))
}

// mostLevels keeps the mirrored edges of a search's bands, and the margins of blocks, in proportion to the data.
func mostLevels(l samples.Layout, w wavelet.Wavelet) int {
	levels := []int{10, 5, 3}[l.Rank()-1]
	for ; levels > 1; levels-- {
		growth := 1.0
		for _, n := range l.Shape {
			growth *= 1 + float64(w.Reach(levels))/float64(n)
		}
		if growth <= 3 && 1<<levels <= slices.Max(l.Shape)/2 {
			break
		}
	}
	return levels
}

func (waveletDomain) describe(f Filter) Description {
	name, levels := string(f.Wavelet), strconv.Itoa(f.Levels)
	return Description{
		Name:       "wavelet",
		Parameters: []Parameter{{Name: "wavelet", Value: name}, {Name: "levels", Value: levels}},
		Options:    []Option{{"domain", "wavelet"}, {"wavelet", name}, {"levels", levels}},
	}
}

func (waveletDomain) table(f Filter, l samples.Layout) tables.Spec {
	return f.tableOf(noise.Model{Kind: noiseKind(l), Wavelet: f.Wavelet, Levels: f.Levels})
}

func (waveletDomain) seedK(l samples.Layout) (ogs.Shape, bool) {
	const fewest = 32
	return []ogs.Shape{{2}, {3, 3}, {2, 2, 2}}[l.Rank()-1], slices.Max(l.Shape) >= fewest
}

// searchesWavelets is false where K and λ are both given: they were meant for one
// transform, the usual one if no other is named.
func (sp Space) searchesWavelets() bool { return len(sp.K) == 0 || !sp.HasLambdas }

// withWavelets returns f with each wavelet, at no more levels than suit it.
func (sp Space) withWavelets(f Filter, wavelets []wavelet.Wavelet) (filters []Filter) {
	levels := f.Levels
	for _, f.Wavelet = range wavelets {
		f.Levels = cmp.Or(sp.Levels, min(levels, mostLevels(sp.Layout, f.Wavelet)))
		if _, err := wavelet.New(f.Wavelet, sp.Shape, f.Levels); err == nil || len(sp.Wavelets) > 0 {
			filters = append(filters, f)
		}
	}
	return filters
}

// spread starts a series from Haar as well as a smooth wavelet: each fails where the other excels.
func (waveletDomain) spread(sp Space, seeds []*Filter) []Filter {
	for _, f := range seeds {
		f.Wiener = sp.Wiener != nil && *sp.Wiener || sp.Wiener == nil && sp.Rank() > 1
	}
	wavelets, f := sp.Wavelets, *seeds[len(seeds)-1]
	if len(wavelets) == 0 && sp.searchesWavelets() {
		wavelets = []wavelet.Wavelet{wavelet.Haar}
	}
	f.Levels = usualLevels(sp.Layout, wavelet.Haar)
	return sp.withWavelets(f, wavelets)
}

func (waveletDomain) allowsK(f Filter, l samples.Layout) bool {
	for axis, k := range f.K {
		if k > l.Shape[axis] || k > []int{16, 4, 3}[l.Rank()-1] {
			return false
		}
	}
	return (f.K[0]-1)<<(f.Levels-1) <= 4096 || l.Samples() <= samples.WholeLimit
}

func (waveletDomain) steps(sp Space, f Filter, up, fine bool) (near []Filter) {
	if !sp.searchesWavelets() {
		return nil
	}
	step := -1
	if up {
		step = 1
	}
	order := searchedWavelets[sp.Rank()-1]
	if i := slices.Index(order, f.Wavelet) + step; len(sp.Wavelets) == 0 && i >= 0 && i < len(order) {
		near = sp.withWavelets(f, order[i:i+1])
	}
	if f.Levels += step; sp.Levels == 0 && fine && f.Levels >= 1 && f.Levels <= mostLevels(sp.Layout, f.Wavelet) {
		near = append(near, f)
	}
	return near
}

func (waveletDomain) alternatives(sp Space, f Filter) []Filter {
	others := sp.withWavelets(f, sp.Wavelets)
	if f.Wiener = !f.Wiener; sp.Wiener == nil && sp.Rank() == 1 { // arrays are better with it
		others = append(others, f)
	}
	return others
}

func (waveletDomain) headroom(l samples.Layout) float64 {
	return []float64{0.3, 0.02, 0.02}[l.Rank()-1]
}

// lambdaScale is larger for a series, of whose coefficients fewer hold signal.
func (waveletDomain) lambdaScale(f Filter) float64 {
	scale := 1.1
	if len(f.K) == 1 {
		scale = 1.5
	}
	if f.Wiener { // it gives back some of what λ takes
		scale *= 1.12
	}
	return scale
}

func (waveletDomain) polished(_ Space, f Filter) (Filter, bool) { return f, false }

func (waveletDomain) transform(f Filter, l samples.Layout) (Transform, error) {
	_, err := wavelet.New(f.Wavelet, l.Shape, f.Levels)
	return undecimated{f, l.Rank() > 1 && l.Parts == 1 && l.Samples() > samples.WholeLimit}, err
}

package tune

import (
	"context"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// meetAlpha gives each filter the λ/σ that leaves r's target α of the noise that it describes, if r has one.
func (r *Recipe) meetAlpha(ctx context.Context, nd *model.Data, o *Options) (doubts []Diagnostic, err error) {
	if r.Table != nil {
		return r.tableDoubts(nd)
	}
	for _, f := range r.filters() {
		if r.TargetAlpha == 0 {
			break
		}
		var doubt string
		if f.LambdaOverSigma, doubt, err = domain.LambdaForAlpha(ctx, *f, nd.Layout, r.spectra(), r.TargetAlpha, o.Workers, o.NoCache); err != nil {
			return nil, err
		}
		f.Lambda = f.LambdaOverSigma * r.Sigma
		if d := (Diagnostic{Code: CodeAlphaImprecise, Text: doubt}); doubt != "" && !slices.Contains(doubts, d) {
			doubts = append(doubts, d)
		}
	}
	return doubts, nil
}

// spectra returns the noise's spectrum along each axis; nil for white noise.
func (r *Recipe) spectra() [][]float64 {
	if r.NoiseSpectrum != nil {
		return [][]float64{r.NoiseSpectrum}
	}
	return r.NoiseSpectra
}

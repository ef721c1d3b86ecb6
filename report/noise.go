package report

import (
	"io"
	"math"
	"strconv"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

// NoiseEstimates is the summary of the noise that was measured in each channel.
type NoiseEstimates struct {
	tune.BatchResult[*tune.NoiseReport]
}

func (e *NoiseEstimates) inputs() *inputs[*tune.NoiseReport] { return inputsOf(&e.BatchResult) }

type noiseJSON struct {
	Schema int `json:"schema"`
	origin
	*tune.NoiseReport
	Diagnostics []tune.Diagnostic `json:"diagnostics"`
	Warnings    []string          `json:"warnings"`
	Channels    []noiseJSON       `json:"channels,omitempty"`
	Files       []noiseJSON       `json:"files,omitempty"`
}

// Write writes the report in one piece.
func (e *NoiseEstimates) Write(w io.Writer, format Format) error {
	if err := e.inputs().check(); err != nil {
		return err
	}
	switch format {
	case JSON:
		return render.WriteJSON(w, documenter[*tune.NoiseReport, noiseJSON]{
			combine: func(reports []*tune.NoiseReport, _ bool) *tune.NoiseReport { return overallNoise(reports) },
			build: func(r *tune.NoiseReport, n node[noiseJSON]) noiseJSON {
				return noiseJSON{n.schema, n.origin, r, n.diagnostics, texts(n.diagnostics), n.channels, n.files}
			},
		}.document(e.inputs(), e.AllDiagnostics()))
	case CSV:
		return records(e.inputs(), []string{"sigma", "sigma_std_error", "noise", "noise_varies", "snr_db"}, func(r *tune.NoiseReport) []render.Cell {
			return []render.Cell{exactCell(r.Sigma), exactCell(r.SigmaStdError), render.String(r.Noise.String()),
				boolCell(r.NoiseVaries), summary.OptionalCell(r.SNR, render.Exact)}
		}).Write(w, render.Format(format))
	}
	return writeSummary(w, format, e.inputs(), summary.NoiseFacts, []string{"σ", "±", "noise", "SNR dB"}, func(r *tune.NoiseReport) []render.Cell {
		kind := summary.NoiseWord(r.Noise, r.NoiseVaries)
		return []render.Cell{render.Number(r.Sigma, 4), render.Number(r.SigmaStdError, 2), render.String(kind), summary.OptionalCell(r.SNR, summary.Decibels)}
	})
}

// overallNoise stands for several estimates: its σ is their root mean square.
func overallNoise(reports []*tune.NoiseReport) *tune.NoiseReport {
	all := &tune.NoiseReport{Noise: tune.White}
	root := math.Sqrt(float64(len(reports)))
	for _, r := range reports {
		all.Sigma = math.Hypot(all.Sigma, r.Sigma/root)
		all.Samples += r.Samples
		all.SigmaIsUpperBound = all.SigmaIsUpperBound || r.SigmaIsUpperBound
		all.NoiseVaries = all.NoiseVaries || r.NoiseVaries
		if r.Noise > tune.White && all.Noise != tune.Colored {
			all.Noise = r.Noise
		}
	}
	for _, r := range reports {
		if r.Sigma > 0 {
			all.SigmaStdError = math.Hypot(all.SigmaStdError, r.Sigma/all.Sigma*r.SigmaStdError/float64(len(reports)))
		}
	}
	return all
}

// AddedNoise is the summary of noise that was added to data.
type AddedNoise struct {
	Sigma float64
	// SNR is the input's power over σ², in dB. It is nil if either is 0.
	SNR   *float64
	Noise string
	// Detector is nil unless the noise is that of counts.
	Detector *noise.Detector
	Seed     uint64
	Warnings []string
}

// Write writes the report in one piece.
func (n *AddedNoise) Write(w io.Writer, format Format) error {
	seed := strconv.FormatUint(n.Seed, 10)
	// σ is in full, so that it can be passed to --sigma.
	facts := summary.Known(
		summary.Fact{Label: "σ", Value: render.Exact(n.Sigma)},
		summary.Fact{Label: "Noise", Value: n.Noise + ", seed " + seed},
		summary.Counts(n.Detector),
	)
	if n.SNR != nil {
		facts = append(facts, summary.Fact{Label: "SNR", Value: summary.Decibels(*n.SNR) + " dB"})
	}
	switch format {
	case JSON:
		return render.WriteJSON(w, struct {
			Schema      int               `json:"schema"`
			Sigma       float64           `json:"sigma"`
			SNR         *float64          `json:"snr_db"`
			Noise       string            `json:"noise"`
			Detector    *noise.Detector   `json:"detector,omitempty"`
			Seed        uint64            `json:"seed"`
			Diagnostics []tune.Diagnostic `json:"diagnostics"`
			Warnings    []string          `json:"warnings"`
		}{tune.Schema, n.Sigma, n.SNR, n.Noise, n.Detector, n.Seed, n.AllDiagnostics(), append([]string{}, n.Warnings...)})
	case CSV:
		t := render.Table{Header: []string{"sigma", "snr_db", "noise", "seed"}}
		t.Add(exactCell(n.Sigma), summary.OptionalCell(n.SNR, render.Exact), render.String(n.Noise), render.String(seed))
		return t.Write(w, render.Format(format))
	case Markdown:
		return factsTable(facts).Write(w, render.Format(format))
	}
	var p page
	p.facts(facts)
	return p.flush(w)
}

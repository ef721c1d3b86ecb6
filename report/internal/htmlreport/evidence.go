package htmlreport

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// evidence is what the search found, which needs the result alone.
type evidence struct {
	Curve     *plot
	HasTruth  bool
	Shapes    *shapeMap
	RunnersUp []runnerUp
	CostUnit  string
	Opinions  []opinion
	Blend     []blendTerm
	Notes     []string
	Search    string
}

type fact struct{ Name, Value string }

type runnerUp struct {
	Filter, Lambda, Cost, Standing string
}

type opinion struct {
	Method, Rule, Lambda string
	Used                 bool
}

type blendTerm struct{ Weight, Filter, Lambda string }

var methodRules = map[tune.Method]string{
	tune.SURE:        "the least estimated error",
	tune.LCurve:      "the corner of degrees of freedom against residual size",
	tune.Discrepancy: "a residual as large as the noise",
}

func newEvidence(r *tune.Result) evidence {
	cost := costScaleOf(r)
	e := evidence{HasTruth: r.TrueMSE != nil && !isDeblurred(r), Shapes: newShapeMap(r, cost), CostUnit: cost.unit(), Notes: sentences(r.Notes)}
	if len(r.Curve) > 0 {
		figure := chart.Risk(chart.Tuning{Result: r})
		figure.Title = ""
		e.Curve = newPlot(figure, tall)
		e.Search = describeSearch(r)
	}
	for _, c := range r.RunnersUp {
		e.RunnersUp = append(e.RunnersUp, runnerUp{words.Filter(c.Filter), inSigmas(c.Lambda, r.Sigma), signed(cost.of(c), 2), standing(c)})
	}
	for _, o := range r.Opinions {
		e.Opinions = append(e.Opinions, opinion{methodNames[o.Method], methodRules[o.Method], inSigmas(o.Lambda, r.Sigma), o.Method == r.Method})
	}
	for _, t := range r.Blend {
		e.Blend = append(e.Blend, blendTerm{fixed(t.Weight, 3), words.Filter(t.Filter), inSigmas(t.Lambda, r.Sigma)})
	}
	return e
}

func standing(c tune.Candidate) string {
	switch {
	case c.Tied:
		return "as\u00a0good"
	case c.Excess < 0:
		return "better"
	}
	return "worse"
}

func describeSearch(r *tune.Result) string {
	return fmt.Sprintf("The search tried %s, with %s and %s.", count(r.Tried, "filter"), count(r.Iterations, "iteration"), count(r.Probes, "probe"))
}

// costScale expresses a candidate's excess error: in dB where the errors are
// clearly positive, and otherwise, where a ratio would mean nothing, against σ².
type costScale struct {
	inDecibels bool
	noisePower float64
}

func costScaleOf(r *tune.Result) costScale {
	s := costScale{inDecibels: r.MSEInterval[0] > 0, noisePower: r.Sigma * r.Sigma}
	for _, list := range [][]tune.Candidate{r.RunnersUp, r.ShapeMap} {
		for _, c := range list {
			s.inDecibels = s.inDecibels && c.MSE > 0 && c.MSE > c.Excess
		}
	}
	return s
}

func (s costScale) unit() string {
	if s.inDecibels {
		return "dB"
	}
	return "% of σ²"
}

func (s costScale) of(c tune.Candidate) float64 {
	switch {
	case s.inDecibels:
		return 10 * math.Log10(c.MSE/(c.MSE-c.Excess))
	case s.noisePower > 0:
		return 100 * (c.Excess / s.noisePower)
	}
	return 0
}

package tune

import "slices"

// hiddenErrors holds, for each finding that makes the estimated MSE a lower
// bound, what SURE takes for signal although it is not.
var hiddenErrors = map[DiagnosticCode]string{
	CodeCounts:               "the noise grows with the level",
	CodeSpikes:               "spikes pass for signal",
	CodeHum:                  "hum passes for signal",
	CodeClipped:              "the data are clipped",
	CodeRestored:             "restored samples are guesses",
	CodeUnsteadyNoise:        "the noise is not steady",
	CodeSteadyTakenForSignal: "what was kept may be noise",
}

func (c DiagnosticCode) hidesError() bool { return hiddenErrors[c] != "" }

// BoundReasons says in a few words each why MSEIsLowerBound is set.
func (r *Result) BoundReasons() []string {
	var reasons []string
	if r.Deconvolution.blurs() {
		reasons = append(reasons, "the kernel hides the rest")
	}
	for _, d := range r.Diagnostics {
		if d.Code.hidesError() && !slices.Contains(reasons, hiddenErrors[d.Code]) {
			reasons = append(reasons, hiddenErrors[d.Code])
		}
	}
	return reasons
}

// inheritBounds makes a pooled error a lower bound if that of any member is.
func (r *Result) inheritBounds(members []*Result) {
	var codes []DiagnosticCode
	affected := map[DiagnosticCode]int{}
	for _, member := range members {
		r.MSEIsLowerBound = r.MSEIsLowerBound || member.MSEIsLowerBound
		for _, d := range member.Diagnostics {
			if affected[d.Code]++; affected[d.Code] == 1 && d.Code.hidesError() {
				codes = append(codes, d.Code)
			}
		}
	}
	for _, code := range codes {
		r.warn(diagnose(code, "In %d of the %d signals %s, so the true error may be above the estimate.", affected[code], len(members), hiddenErrors[code]))
	}
}

package tune

import (
	"slices"

	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// BoundReasons says in a few words each why MSEIsLowerBound is set.
func (r *Result) BoundReasons() []string {
	var reasons []string
	if blur.Blurs(r.Deconvolution) {
		reasons = append(reasons, "the kernel hides the rest")
	}
	for _, d := range r.Diagnostics {
		if diag.HidesError(d.Code) && !slices.Contains(reasons, diag.HiddenErrors[d.Code]) {
			reasons = append(reasons, diag.HiddenErrors[d.Code])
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
			if affected[d.Code]++; affected[d.Code] == 1 && diag.HidesError(d.Code) {
				codes = append(codes, d.Code)
			}
		}
	}
	for _, code := range codes {
		r.warn(diag.Newf(code, "In %d of the %d signals %s, so the true error may be above the estimate.", affected[code], len(members), diag.HiddenErrors[code]))
	}
}

func (r *Result) warn(diagnostics ...Diagnostic) {
	r.Diagnostics = append(r.Diagnostics, diagnostics...)
	r.Warnings = diag.Texts(r.Diagnostics)
	for _, d := range diagnostics {
		r.MSEIsLowerBound = r.MSEIsLowerBound || diag.HidesError(d.Code)
	}
}

package pool

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A Profile is what may set a member apart from the others.
type Profile struct {
	Name string
	// Loss is what the one setting costs it, in dB, and SNR is nil if unknown.
	Loss float64
	SNR  *float64
	// Noise and Rate are in words. Empty means unknown.
	Noise, Rate string
}

// Remarks points out the members that one setting serves badly, or that are unlike the rest. An SNR
// far from the others' counts only if the setting was chosen on these members.
func Remarks(members []Profile, chosenOn bool) (found []diag.Diagnostic) {
	if odd := oddOnes(members, chosenOn); odd != nil {
		advice := "Another setting would do better."
		if chosenOn {
			advice = "Tuned apart, all may do better."
		}
		found = append(found, diag.Newf(diag.CodeOddMember, "%s. %s", firstFew(odd, "; "), advice))
	}
	var mixed []string
	if kinds := groups(members, func(m Profile) string { return m.Noise }); kinds != "" {
		mixed = append(mixed, "The noise is "+kinds+".")
	}
	if rates := groups(members, func(m Profile) string { return m.Rate }); rates != "" {
		mixed = append(mixed, "The sample rate is "+rates+". Frames and K count samples, so they span different times.")
	}
	if mixed != nil {
		found = append(found, diag.Newf(diag.CodeMixedSet, "%s", strings.Join(mixed, " ")))
	}
	return found
}

// oddOnes describes the members that lose much, worst first, and those whose SNR is far from the
// others'. One of the latter may lose little, but only because the setting has given way to it.
func oddOnes(members []Profile, bySNR bool) (odd []string) {
	const muchLoss, farSNR, farSpreads = 2, 15, 4 // dB, dB, and median deviations
	var snrs, gaps []float64
	for _, m := range members {
		if m.SNR != nil {
			snrs = append(snrs, *m.SNR)
		}
	}
	usual, reach := 0.0, math.Inf(1)
	if bySNR && len(snrs) >= 3 {
		usual = numeric.Quantile(snrs, 0.5)
		for _, snr := range snrs {
			gaps = append(gaps, math.Abs(snr-usual))
		}
		reach = max(farSNR, farSpreads*numeric.Quantile(gaps, 0.5))
	}
	var far []string
	for _, m := range slices.SortedStableFunc(slices.Values(members), func(a, b Profile) int { return cmp.Compare(b.Loss, a.Loss) }) {
		loses := fmt.Sprintf("loses %.1f dB against its own best", max(0, m.Loss))
		if m.SNR != nil && math.Abs(*m.SNR-usual) > reach {
			far = append(far, fmt.Sprintf("%s has an SNR of %.0f dB where %.0f is usual, and %s", m.Name, *m.SNR, usual, loses))
		} else if m.Loss >= muchLoss {
			odd = append(odd, m.Name+" "+loses)
		}
	}
	return append(far, odd...)
}

// groups says which members are of which kind, the commonest first. It is empty unless there are several.
func groups(members []Profile, kindOf func(Profile) string) string {
	var kinds []string
	names := map[string][]string{}
	for _, m := range members {
		kind := kindOf(m)
		if names[kind] = append(names[kind], m.Name); kind != "" && len(names[kind]) == 1 {
			kinds = append(kinds, kind)
		}
	}
	if len(kinds) < 2 {
		return ""
	}
	slices.SortStableFunc(kinds, func(a, b string) int { return len(names[b]) - len(names[a]) })
	for i, kind := range kinds {
		kinds[i] += " in " + firstFew(names[kind], ", ")
	}
	return strings.Join(kinds, "; ")
}

func firstFew(items []string, joint string) string {
	const most = 3
	if len(items) > most {
		return fmt.Sprintf("%s%sand %d more", strings.Join(items[:most-1], joint), joint, len(items)-most+1)
	}
	return strings.Join(items, joint)
}

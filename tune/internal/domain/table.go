package domain

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// FilterOfTable returns the filter that a table describes, without λ or a period.
func FilterOfTable(s tables.Spec) Filter {
	s = s.WithDefaults()
	m := s.Noise
	f := Filter{Domain: STFT, K: s.K, Penalty: s.Penalty, Beta: s.Beta, Iterations: s.Iterations, Frame: m.Frame, Wavelet: m.Wavelet, Levels: m.Levels}
	switch {
	case !m.Transformed():
		f.Domain = Signal
	case m.Wavelet != "":
		f.Domain = Wavelet
	case m.Periodic:
		f.Domain = Periodic
	case m.AcrossBlocks:
		f.FrameShape, f.Across = m.BlockShape(), Blocks
	case m.Frame == 0:
		f.FrameShape, f.Across = m.BlockShape(), Bins
	}
	return f
}

// FitTable returns the resolved filter that the pins make of t's own, and t as it holds for that
// filter. The error says why t does not describe it on data of this layout.
func FitTable(t *tables.Table, p Pins, l samples.Layout) (Filter, *tables.Table, error) {
	own := FilterOfTable(t.Spec)
	if canonical := t.Canonical().K; own.Domain == Signal && !l.FitsSamples(own.K) && l.FitsSamples(canonical) {
		own.K = canonical // the paper's 1x5 serves a series
	}
	f := p.Over(own)
	if f.Period == AutoPeriod {
		return f, nil, errors.New("a table needs the period to be stated")
	}
	if domain := implied(f, nil); domain != own.Domain {
		return f, nil, fmt.Errorf("it is for the %v domain, not %v", own.Domain, domain)
	}
	if err := CheckFilter(f); err != nil {
		return f, nil, err
	}
	f, err := Resolve(l, f)
	if err != nil {
		return f, nil, err
	}
	wanted := f.domain().table(f, l)
	if m := t.Noise; wanted.Noise.Kind == noise.Gaussian && m.Kind != noise.ComplexGaussian { // the table says what real noise it is
		wanted.Noise.Kind, wanted.Noise.DOF, wanted.Noise.Recording = m.Kind, m.DOF, m.Recording
	}
	found, ok := (&tables.File{Tables: []tables.Table{*t}}).Find(wanted)
	if !ok {
		return f, nil, cmp.Or(difference(t.Canonical(), wanted.Canonical()), fmt.Errorf("[%v] is needed", wanted))
	}
	return f, found, nil
}

// difference names the first field in which a table is not what is wanted.
func difference(has, wanted tables.Spec) error {
	for _, field := range [][3]string{
		{"K", has.K.String(), wanted.K.String()},
		{"the penalty", has.Penalty.String(), wanted.Penalty.String()},
		{"β", fmt.Sprint(*has.Beta), fmt.Sprint(*wanted.Beta)},
		{"the number of iterations", fmt.Sprint(has.Iterations), fmt.Sprint(wanted.Iterations)},
		{"the noise", has.Noise.String(), wanted.Noise.String()},
	} {
		if field[1] != field[2] {
			return fmt.Errorf("%s is %s there, and %s here", field[0], field[1], field[2])
		}
	}
	return nil
}

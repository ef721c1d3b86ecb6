package rival

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// noticeMisfit warns of an output that is late, or on another scale. Either counts as error, and
// rightly, but it hides how well the noise was removed. So the risk without it is measured too.
func (e *entrant) noticeMisfit(ctx context.Context, b *risk.BlackBox) error {
	y, l := b.Recorded[0], b.Tiles.Layout
	outputs := e.outputs
	p, err := once(ctx, b, b.Posed(outputs))
	if err != nil {
		return err
	}
	// undo applies a change to the outputs, and keeps it if the risk falls by more than a share.
	undo := func(share float64, change func(x, y []float64) []float64) (fall string, _ error) {
		changed := make([][]float64, len(outputs))
		for i, x := range outputs {
			changed[i] = change(x, b.Recorded[i])
		}
		q, err := once(ctx, b, b.Posed(changed))
		if err != nil || q.MSE > (1-share)*p.MSE || p.MSE <= 0 || b.Tied(p, q) {
			return "", err
		}
		fall, outputs, p = fallInWords(p, q), changed, q
		return fall, nil
	}
	if lags := lagsOf(outputs[0], y, l); slices.ContainsFunc(lags, func(lag int) bool { return lag != 0 }) {
		fall, err := undo(0.05, func(x, y []float64) []float64 { return advanced(x, y, l, lags) })
		if err != nil {
			return err
		} else if fall != "" {
			e.warn(diag.CodeDenoiserDelays, "%s %s. That counts as error, and may have swayed its best setting: lined up, its error would be %s.",
				e.Name, lagsInWords(lags), fall)
		}
	}
	offset, gain := stat.LinearRegression(outputs[0], y, nil, false)
	if sum := offset + gain; sum-sum != 0 || gain == 0 {
		return nil
	}
	fall, err := undo(0.2, func(x, _ []float64) []float64 {
		x = floats.ScaleTo(make([]float64, len(x)), gain, x)
		floats.AddConst(offset, x)
		return x
	})
	if fall != "" {
		e.warn(diag.CodeDenoiserRescales, "%s rescales its output, to about %.3g × the signal %+.3g. That counts as error, and may have swayed its best setting: "+
			"on the data's own scale, its error would be %s.", e.Name, 1/gain, -offset/gain, fall)
	}
	return err
}

func fallInWords(from, to sure.Point) string {
	return fmt.Sprintf("%.1f dB lower", 10*math.Log10(from.MSE/max(to.MSE, to.StdError)))
}

func lagsInWords(lags []int) string {
	switch {
	case len(lags) > 1:
		return fmt.Sprintf("shifts its output by %v samples along the axes", lags)
	case lags[0] < 0:
		return "advances its output by " + diag.CountOf(-lags[0], "sample")
	}
	return "delays its output by " + diag.CountOf(lags[0], "sample")
}

// lagsOf returns how far x lies behind y along each axis. As the arrays are row-major,
// one correlation of their flat values holds every shift.
func lagsOf(x, y []float64, l samples.Layout) []int {
	const enough = 1 << 16
	n := min(len(x), enough)
	middle := (len(x) - n) / 2
	spectrum := func(values []float64) []complex128 {
		values = values[middle:][:n]
		mean, peak := stat.Mean(values, nil), floats.Norm(values, math.Inf(1))
		z := make([]complex128, 1<<bits.Len(uint(n+n/4)))
		for i, v := range values {
			z[i] = complex((v-mean)/peak, 0)
		}
		return fourier.CoefficientsRadix2(z)
	}
	cross := spectrum(x)
	for i, c := range spectrum(y) {
		cross[i] *= cmplx.Conj(c)
	}
	cross = fourier.SequenceRadix2(cross)
	flat, highest := 0, math.Abs(real(cross[0]))
	for lag := -n / 4 / l.Parts; lag <= n/4/l.Parts; lag++ {
		if height := real(cross[(lag*l.Parts+len(cross))%len(cross)]); height > highest {
			flat, highest = lag, height
		}
	}
	lags := make([]int, l.Rank())
	for axis := l.Rank() - 1; axis > 0; axis-- {
		outer := int(math.Round(float64(flat) / float64(l.Shape[axis])))
		lags[axis], flat = flat-outer*l.Shape[axis], outer
	}
	lags[0] = flat
	return lags
}

// advanced moves x back by the lags. Where that leaves nothing, y stands in.
func advanced(x, y []float64, l samples.Layout, lags []int) []float64 {
	for axis, lag := range lags {
		n, stride := l.Shape[axis], len(x)/l.Shape[:axis+1].Size()
		moved := slices.Clone(y)
		for i := range moved {
			if from := i/stride%n + lag; from >= 0 && from < n {
				moved[i] = x[i+lag*stride]
			}
		}
		x = moved
	}
	return x
}

package stft

import (
	"math"

	"github.com/ogstune/ogstune/stft/internal/fft"
)

// SplitMeans takes each block's mean, weighted by the window, out of all its bins but
// that of zero frequency. The window would otherwise spread an image's brightness
// over the bins that hold its detail.
func (g *Grid) SplitMeans(coef []complex128) { g.addMeans(coef, -1) }

// JoinMeans undoes SplitMeans.
func (g *Grid) JoinMeans(coef []complex128) { g.addMeans(coef, 1) }

// ZeroBin returns the index of zero frequency among all the bins.
func (g *Grid) ZeroBin() int {
	bin := 0
	for _, a := range g.axes {
		bin = bin*a.bins - a.lowest
	}
	return bin
}

func (g *Grid) addMeans(coef []complex128, sign float64) {
	shares := []complex128{complex(sign, 0)}
	for _, a := range g.axes {
		finer := make([]complex128, 0, len(shares)*a.bins)
		for _, outer := range shares {
			for bin := range a.bins {
				finer = append(finer, times(outer, a.leak[a.wrapped(a.lowest+bin)]))
			}
		}
		shares = finer
	}
	blocks, zero := g.Len()/len(shares), g.ZeroBin()
	means := coef[zero*blocks:][:blocks]
	for bin, share := range shares {
		const negligible = 1e-4
		if bin == zero || math.Abs(real(share))+math.Abs(imag(share)) < negligible {
			continue
		}
		row := coef[bin*blocks:][:len(means)]
		for i, mean := range means {
			row[i] += times(share, mean)
		}
	}
}

// times is a·b without a fused multiply-add, which only some CPUs would use.
func times(a, b complex128) complex128 {
	return complex(float64(real(a)*real(b))-float64(imag(a)*imag(b)), float64(real(a)*imag(b))+float64(imag(a)*real(b)))
}

// windowLeak returns the DFT of the window, over its value at zero frequency.
func (d *lineDFT) windowLeak() []complex128 {
	data := d.plan.NewData()
	for i, w := range d.analysis {
		data[2*i][0] = w
	}
	fft.Best().Run(d.plan, data)
	leak, sum := make([]complex128, d.frame), data[d.rows[0]][0]
	for k, row := range d.rows {
		leak[k] = complex(data[row][0]/sum, data[row+1][0]/sum)
	}
	return leak
}

// Package fft takes the Fourier transforms of Width real frames at once, one in
// each lane of a vector. Lanes never mix, so a frame's result does not depend on
// its lane or its neighbours.
//
// The data are rows: a Lanes of real parts, then a Lanes of imaginary parts. A plan
// is a list of passes that work in place on the rows that they name, so
// reordering costs nothing.
package fft

import (
	"slices"
	"unsafe"
)

// Width is the number of frames transformed at once.
const Width = 8

// Lanes holds one real number of each frame.
type Lanes [Width]float64

// Plan is a transform of one even length n, in one direction. Sample i is data[i].
// Bin k, for 0 < k < n/2, is data[bins[k]] + i·data[bins[k]+1]. bins 0 and n/2 are
// real, and the row bins[0] holds their sum and difference instead, up to a scale.
type Plan struct {
	bins   []int32
	padded bool // the data must be zeroed before the input is put in
	rows   int
	passes []pass
}

// pass is count applications of one kernel. Rows are named by their index in data.
type pass struct {
	kind    kind
	count   int
	rows    []int32
	factors []float64
}

func (p *pass) add(rows ...int32) {
	p.count++
	p.rows = append(p.rows, rows...)
}

func (p *pass) addFactor(z complex128) { p.factors = append(p.factors, real(z), imag(z)) }

// Forward plans the DFT of n samples, between PutSamples and GetBins.
func Forward(n int) *Plan {
	p := new(Plan)
	// Even and odd samples are the two parts of a complex sequence of half the length.
	p.bins = p.complexDFT(p.newRows(n / 2))
	p.split(-1)
	p.sortPasses()
	return p
}

// Inverse plans n times the inverse DFT of n samples, between PutBins and OverlapAdd.
func Inverse(n int) *Plan {
	p := new(Plan)
	p.bins = p.newRows(n / 2)
	p.split(+1)
	samples := reverse(p.complexDFT(p.bins))

	// Rename the rows, so that the samples come out in order.
	names := make([]int32, 2*p.rows)
	next := int32(0)
	for _, row := range samples {
		next += 2
		names[row] = next
	}
	rename := func(rows []int32) {
		for i, row := range rows {
			if names[row] == 0 {
				next += 2
				names[row] = next
			}
			rows[i] = names[row] - 2
		}
	}
	rename(p.bins)
	for _, pass := range p.passes {
		rename(pass.rows)
	}
	p.sortPasses()
	return p
}

// sortPasses makes each pass go through the data in order, which caches like.
func (p *Plan) sortPasses() {
	items := make([]int, p.rows) // by their first row, counted from 1
	for i, old := range p.passes {
		rows, factors := len(old.rows)/old.count, len(old.factors)/old.count
		clear(items)
		for item := range old.count {
			items[old.rows[item*rows]/2] = item + 1
		}
		sorted := pass{kind: old.kind, rows: make([]int32, 0, len(old.rows)), factors: make([]float64, 0, len(old.factors))}
		for _, item := range items {
			if item > 0 {
				sorted.add(old.rows[(item-1)*rows:][:rows]...)
				sorted.factors = append(sorted.factors, old.factors[(item-1)*factors:][:factors]...)
			}
		}
		p.passes[i] = sorted
	}
}

// NewData returns zeroed rows for the plan, aligned to cache lines.
func (p *Plan) NewData() []Lanes {
	memory := make([]float64, (2*p.rows+1)*Width)
	skip := -uintptr(unsafe.Pointer(&memory[0])) % unsafe.Sizeof(Lanes{}) / 8
	return unsafe.Slice((*Lanes)(memory[skip:]), 2*p.rows)
}

func (p *Plan) newRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(2 * (p.rows + i))
	}
	p.rows += n
	return rows
}

// split adds the pass between the bins of a real DFT and those of the complex one.
func (p *Plan) split(sign int64) {
	half := len(p.bins)
	pass := pass{kind: split}
	for k := 1; k <= half/2; k++ {
		pass.add(p.bins[k], p.bins[half-k])
		// ±i·exp(±2πik/n)
		pass.addFactor(Root(sign*int64(2*k+half), int64(4*half)))
	}
	p.passes = append(p.passes, pass)
}

// reverse turns the outputs of a DFT into those of the inverse DFT, unscaled.
func reverse(rows []int32) []int32 {
	slices.Reverse(rows[1:])
	return rows
}

// complexDFT adds the passes of the DFT of rows, and returns the rows of its outputs.
func (p *Plan) complexDFT(rows []int32) []int32 {
	radices, smooth := factor(len(rows))
	if !smooth {
		return p.bluestein(rows)
	}
	// Cooley and Tukey's decimation in time. parts[i] is the DFT of every
	// len(parts)-th input from i on.
	parts := slices.Collect(slices.Chunk(slices.Clone(rows), 1))
	for _, radix := range radices {
		length, count := len(parts[0]), len(parts)/radix
		pass := pass{kind: radix2 + kind(radix-2)}
		if length == 1 && radix == 4 {
			pass.kind = first4
		}
		var factors []float64
		for k := 0; k < length && pass.kind != first4; k++ {
			for q := 1; q < radix; q++ {
				root := Root(-int64(k*q), int64(length*radix))
				factors = append(factors, real(root), imag(root))
			}
		}
		pass.factors = slices.Repeat(factors, count)
		for i := range count {
			for k := range length {
				for q := range radix {
					pass.rows = append(pass.rows, parts[i+q*count][k])
				}
			}
			for q := 1; q < radix; q++ {
				parts[i] = append(parts[i], parts[i+q*count]...)
			}
		}
		pass.count = length * count
		p.passes, parts = append(p.passes, pass), parts[:count]
	}
	return parts[0]
}

// factor splits n into the radices that have kernels, and says whether that is all of it.
func factor(n int) (radices []int, smooth bool) {
	for _, radix := range [...]int{4, 2, 3, 5} {
		for ; n%radix == 0; n /= radix {
			radices = append(radices, radix)
		}
	}
	return radices, n == 1
}

// Smooth reports whether n has no prime factor above 5.
func Smooth(n int) bool {
	_, smooth := factor(n)
	return smooth
}

// bluestein is complexDFT at any length, as a convolution with a chirp, which is
// done by DFTs of a smooth length. See L. I. Bluestein, IEEE Transactions on
// Audio and Electroacoustics 18(4), 1970.
func (p *Plan) bluestein(rows []int32) []int32 {
	n := len(rows)
	long := 2*n - 1
	for !Smooth(long) {
		long++
	}
	chirp := make([]complex128, n)
	for i := range chirp {
		chirp[i] = Root(-int64(i)*int64(i), int64(2*n))
	}
	p.padded = true
	p.twist(rows, chirp)
	spectrum := p.complexDFT(slices.Concat(rows, p.newRows(long-n)))
	p.twist(spectrum, chirpSpectrum(chirp, long))
	outputs := reverse(p.complexDFT(spectrum))[:n]
	p.twist(outputs, chirp)
	return outputs
}

// chirpSpectrum returns the DFT, over its length, of the chirp's conjugate wrapped around both ways.
func chirpSpectrum(chirp []complex128, length int) []complex128 {
	var p Plan
	outputs := p.complexDFT(p.newRows(length))
	data := p.NewData()
	for i, z := range chirp {
		for _, at := range [...]int{i, (length - i) % length} {
			data[2*at][0], data[2*at+1][0] = real(z), -imag(z)
		}
	}
	Best().Run(&p, data)
	spectrum := make([]complex128, length)
	for k, row := range outputs {
		spectrum[k] = complex(data[row][0]/float64(length), data[row+1][0]/float64(length))
	}
	return spectrum
}

// twist adds a pass that multiplies each row by its factor.
func (p *Plan) twist(rows []int32, factors []complex128) {
	pass := pass{kind: twist}
	for i, row := range rows {
		pass.add(row)
		pass.addFactor(factors[i])
	}
	p.passes = append(p.passes, pass)
}

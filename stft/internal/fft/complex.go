package fft

// Complex plans the DFT of n complex samples, of any length. Sample i goes in
// data[2i] + i·data[2i+1], and bin k comes out likewise from data[bins[k]] on.
func Complex(n int) (p *Plan, bins []int32) {
	p = new(Plan)
	p.bins = p.complexDFT(p.newRows(n))
	p.sortPasses()
	return p, p.bins
}

// Padded reports whether the data must be zeroed before the input is put in.
func (p *Plan) Padded() bool { return p.padded }

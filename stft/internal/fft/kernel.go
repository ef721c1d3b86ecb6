package fft

//go:generate go run -C ../../../tools/asm . fft

// kind names a kernel. The generator's fft.go defines what each computes.
type kind int

const (
	radix2 kind = iota
	radix3
	radix4
	radix5
	first4 // radix4 without factors
	split
	twist
	kinds
)

type (
	kernel       func(data []Lanes, rows []int32, factors []float64)
	vectorKernel func(data *Lanes, rows *int32, factors *float64, count int)
)

// Set is the kernels of one instruction set. All sets give the same bits.
type Set struct {
	Name string
	// Supported says whether this CPU can run the set.
	Supported bool
	vector    *[kinds]vectorKernel // nil for plain Go
	moves     *vectorMoves         // likewise
}

// vectorMoves are the loops of lanes.go, for a batch that fills every lane.
type vectorMoves struct {
	putSamples    func(data *Lanes, window, x *float64, hop int)
	getBins       func(dst *complex128, data *Lanes, rows *int32, stride, count int)
	putScaledBins func(data *Lanes, rows *int32, coef *complex128, gain *float64, stride, count int)
	overlapAdd    func(dst, overlap, window *float64, data *Lanes, hop int)
}

// All returns this build's sets, fastest first. The last is plain Go.
func All() []Set { return append(vectorSets(), Set{Name: "go", Supported: true}) }

// Best returns the fastest set that this CPU can run.
func Best() Set {
	sets := All()
	for !sets[0].Supported {
		sets = sets[1:]
	}
	return sets[0]
}

// Run carries out a plan on data, which came from its NewData.
func (s Set) Run(p *Plan, data []Lanes) {
	_ = data[2*p.rows-1]
	for i := range p.passes {
		pass := &p.passes[i]
		if s.vector == nil {
			kernelsGo[pass.kind](data, pass.rows, pass.factors)
			continue
		}
		var factors *float64
		if len(pass.factors) > 0 {
			factors = &pass.factors[0]
		}
		s.vector[pass.kind](&data[0], &pass.rows[0], factors, pass.count)
	}
}

package synth

import "math"

// Picture returns discs of several brightnesses, some striped, on a gentle slope. Its values lie between 0 and 255.
func Picture(rows, columns int, seed uint64) []float64 {
	const area = 1500 // for each disc
	random, x := source(seed, 21), make([]float64, rows*columns)
	for i := range x {
		x[i] = 90 + 40*float64(i/columns)/float64(rows) + 30*float64(i%columns)/float64(columns)
	}
	for disc := range 1 + len(x)/area {
		row, column, radius := random.IntN(rows), random.IntN(columns), 4+random.IntN(22)
		level, stripes := 40+175*random.Float64(), float64(30*(disc%2))
		down, across := 1.6*random.Float64()-0.8, random.Float64()
		for i := max(0, row-radius); i < min(rows, row+radius); i++ {
			for j := max(0, column-radius); j < min(columns, column+radius); j++ {
				if (i-row)*(i-row)+(j-column)*(j-column) < radius*radius {
					x[i*columns+j] = level + stripes*math.Sin(down*float64(i)+across*float64(j))
				}
			}
		}
	}
	return x
}

// Section returns dipping seismic reflections. Time runs along the first axis, and traces along the others.
func Section(shape []int, seed uint64) []float64 {
	const spacing, width = 12, 3.0 // in samples: between reflections, and of a Ricker wavelet
	traces := 1
	for _, n := range shape[1:] {
		traces *= n
	}
	random, x := source(seed, 22), make([]float64, shape[0]*traces)
	last := shape[len(shape)-1]
	for range 1 + shape[0]/spacing {
		start, strength := float64(shape[0])*random.Float64(), random.NormFloat64()
		dip, crossDip := 0.6*random.Float64()-0.3, 0.6*random.Float64()-0.3
		for i := range x {
			trace := i % traces
			t := (float64(i/traces) - start - dip*float64(trace%last) - crossDip*float64(trace/last)) / width
			x[i] += strength * (1 - 2*t*t) * math.Exp(-t*t)
		}
	}
	return x
}

// AlongFirstAxis returns noise of level 1 whose power depends on the frequency along the first axis alone.
func AlongFirstAxis(shape []int, seed uint64, power func(frequency float64) float64) []float64 {
	traces := 1
	for _, n := range shape[1:] {
		traces *= n
	}
	long, x := Colored(shape[0]*traces, seed, power), make([]float64, shape[0]*traces)
	for i := range x {
		x[i] = long[i%traces*shape[0]+i/traces]
	}
	return x
}

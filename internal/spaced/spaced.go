// Package spaced lets a solver of adjacent groups shrink groups whose cells lie a step apart.
package spaced

// A Layout reorders an array so that cells a step apart become neighbours. Along each
// axis it puts one phase after another, with zeros between so that no group spans two.
type Layout struct {
	// Shape is that of the reordered array.
	Shape []int
	// places holds, for each of three axes, how far into the reordered array each index leads.
	places [3][]int
}

// Set lays out an array of rank 1 to 3, for groups of shape k.
func (l *Layout) Set(shape, k []int, step int) {
	l.Shape = append(l.Shape[:0], shape...)
	for axis, stride := len(shape)-1, 1; axis >= len(shape)-3; axis-- {
		places := &l.places[axis+3-len(shape)]
		if *places = (*places)[:0]; axis < 0 {
			*places = append(*places, 0)
			continue
		}
		n, phases := shape[axis], min(step, shape[axis])
		if k[axis] == 1 {
			phases = 1
		}
		pitch := (n+phases-1)/phases + k[axis] - 1
		for i, phase, along := 0, 0, 0; i < n; i++ {
			*places = append(*places, (phase*pitch+along)*stride)
			if phase++; phase == phases {
				phase, along = 0, along+1
			}
		}
		l.Shape[axis] = phases*pitch - (k[axis] - 1)
		stride *= l.Shape[axis]
	}
}

// AddSquares adds x² to power, which is reordered. x is not.
func (l *Layout) AddSquares(power, x []float64) {
	l.eachRow(func(at, place int, places []int) {
		row, to := x[at:][:len(places)], power[place:]
		for i, p := range places {
			to[p] += float64(row[i] * row[i])
		}
	})
}

// Multiply sets dst to x times gain, of which only gain is reordered.
func (l *Layout) Multiply(dst, x, gain []float64) {
	l.eachRow(func(at, place int, places []int) {
		out, row, from := dst[at:][:len(places)], x[at:][:len(places)], gain[place:]
		for i, p := range places {
			out[i] = row[i] * from[p]
		}
	})
}

func (l *Layout) eachRow(do func(at, place int, places []int)) {
	at := 0
	for _, plane := range l.places[0] {
		for _, row := range l.places[1] {
			do(at, plane+row, l.places[2])
			at += len(l.places[2])
		}
	}
}

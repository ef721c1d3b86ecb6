package wavelet

// ForwardBand returns one band of x, in dst if that has room. Band by band, a transform takes
// longer than with [Transform.Forward], but needs only two arrays. The results agree to rounding.
func (t *Transform) ForwardBand(dst, x []float64, band int, w *Workspace) []float64 {
	if len(x) != t.extent(0, 0).size() {
		panic("wavelet: the data do not have the transform's shape")
	}
	if w == nil {
		w = new(Workspace)
	}
	b := t.bands[band]
	reach, memory := t.wavelet.Reach(b.Level), [2]*[]float64{&dst, &w.smooth[0]}
	passes := b.Level * t.rank
	src := t.extent(reach, reach).in(memory[passes%2])
	src.mirror(x, t.shape)
	for pass := range passes {
		axis, step, taps := t.pass(b, pass, t.analysis)
		out := src
		out.lo[axis] += step * (len(taps) - 1)
		out = out.in(memory[(passes-1-pass)%2])
		out.filter(src, axis, taps, -step, false)
		src = out
	}
	return dst
}

// AddInverse adds one band's part of the inverse to dst. It overwrites values, which hold the band.
func (t *Transform) AddInverse(dst, values []float64, band int, w *Workspace) {
	b := t.bands[band]
	src := t.extent(0, t.wavelet.Reach(b.Level))
	if src.values = values; len(values) != src.size() || len(dst) != t.extent(0, 0).size() {
		panic("wavelet: a band or the data have the wrong size")
	}
	if w == nil {
		w = new(Workspace)
	}
	memory, passes := [2]*[]float64{&w.smooth[0], &values}, b.Level*t.rank
	for pass := range passes {
		axis, step, taps := t.pass(b, pass, t.synthesis)
		out, last := src, pass == passes-1
		if out.hi[axis] -= step * (len(taps) - 1); last {
			out.values = dst
		} else {
			out = out.in(memory[pass%2])
		}
		out.filter(src, axis, taps, step, last)
		src = out
	}
}

// pass returns one of the filters that make a band. They commute, so any order serves.
func (t *Transform) pass(b Band, pass int, pair [2][]float64) (axis, step int, taps []float64) {
	axis, level := pass%t.rank, b.Level-pass/t.rank
	if taps = pair[0]; level == b.Level && b.Detail[axis] {
		taps = pair[1]
	}
	return t.firstAxis() + axis, 1 << (level - 1), taps
}

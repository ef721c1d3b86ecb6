package synth

// Cube returns rows × columns × bands: a sum of pictures, each with a smooth spectrum of its own.
func Cube(shape []int, materials int, seed uint64) []float64 {
	bands := shape[2]
	x := make([]float64, shape[0]*shape[1]*bands)
	for m := range materials {
		spectrum := Drawn(bands, func(band float64) float64 {
			return Bell(band/float64(bands), (float64(m)+0.5)/float64(materials), 0.6/float64(materials))
		})
		for pixel, level := range Picture(shape[0], shape[1], seed+uint64(m)) {
			for band, weight := range spectrum {
				x[pixel*bands+band] += level * weight
			}
		}
	}
	return x
}

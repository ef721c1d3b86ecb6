package domain

// Assuming returns t for data that it takes to have this noise, whatever they do have. Its level is sigma times theirs.
func Assuming(t Transform, noise LocalNoise, sigma float64) Transform {
	return assuming{t, noise, sigma}
}

type assuming struct {
	Transform
	noise LocalNoise
	sigma float64
}

func (t assuming) Analyze(x Excerpt, spare Analysis, w *Workspace) Analysis {
	if own, ok := spare.(assumed); ok {
		spare = own.Analysis
	}
	if x.Noise.Levels == nil || t.noise.Levels == nil { // levels are the data's own, and leaning lowers them
		x.Noise = t.noise
	}
	return assumed{t.Transform.Analyze(x, spare, w), t.sigma}
}

type assumed struct {
	Analysis
	sigma float64
}

func (a assumed) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	return a.Analysis.Shrink(dst, lambda, a.sigma*sigma, w)
}

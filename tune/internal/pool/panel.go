package pool

import (
	"cmp"
	"slices"
)

// A Delegate is a member that stands for some others, whose weight it has with its own.
type Delegate struct {
	Member int
	Weight float64
}

// Delegates picks at most n members to stand for all that have a weight, and returns them in the members' order.
// They are spread evenly by key. The two at its ends, where any odd member lies, stand for themselves alone.
func Delegates(keys, weights []float64, n int) []Delegate {
	var all []Delegate
	for i, w := range weights {
		if w > 0 {
			all = append(all, Delegate{i, w})
		}
	}
	if len(all) <= n {
		return all
	}
	slices.SortStableFunc(all, func(a, b Delegate) int { return cmp.Compare(keys[a.Member], keys[b.Member]) })
	picked, inner := []Delegate{all[0], all[len(all)-1]}, all[1:len(all)-1]
	for k := range n - 2 {
		stratum := inner[k*len(inner)/(n-2) : (k+1)*len(inner)/(n-2)]
		d := Delegate{Member: stratum[len(stratum)/2].Member}
		for _, member := range stratum {
			d.Weight += member.Weight
		}
		picked = append(picked, d)
	}
	slices.SortFunc(picked, func(a, b Delegate) int { return a.Member - b.Member })
	return picked
}

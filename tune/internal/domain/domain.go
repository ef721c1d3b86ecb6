package domain

import (
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Domain is where groups are formed.
type Domain int

// The domains, which package tune describes.
const (
	AutoDomain Domain = iota
	Signal
	STFT
	Periodic
	Wavelet
)

// domains has a row for each Domain. Nothing else tells them apart.
var domains = []struct {
	name string
	domain
}{
	AutoDomain: {"auto", signalDomain{}},
	Signal:     {"signal", signalDomain{}},
	STFT:       {"stft", stftDomain{}},
	Periodic:   {"periodic", periodicDomain{}},
	Wavelet:    {"wavelet", waveletDomain{}},
}

// A domain knows all that is particular to one place where groups are formed.
type domain interface {
	// takes lists the settings that its filters may have.
	takes() []setting
	// schema is the oldest version of a saved result whose readers apply f rightly.
	schema(f Filter) int
	// claims reports whether f, which names no domain, has settings that belong
	// to this one. l is nil where the data are not known.
	claims(f Filter, l *samples.Layout) bool
	// check reports what is wrong with f, as far as that can be told without data.
	check(f Filter) error
	// complete fills in f's defaults, and checks that it suits the data.
	complete(f Filter, l samples.Layout) (Filter, error)
	describe(f Filter) Description
	// table names the λ–α table of the noise that f's solver really sees.
	table(f Filter, l samples.Layout) tables.Spec
	transform(f Filter, l samples.Layout) (Transform, error)

	// seedK is the group that a search starts from, and whether a search that
	// is free to choose should try this domain at all.
	seedK(l samples.Layout) (k ogs.Shape, worthTrying bool)
	// spread turns the domain's seeds, one for each K, into those that a search
	// starts from. It may change them in place, and returns any more.
	spread(sp Space, seeds []*Filter) []Filter
	// allowsK keeps a search to groups that fit the data.
	allowsK(f Filter, l samples.Layout) bool
	// steps returns f with its own settings a step up or down, and alternatives
	// with each of the other values that they may take.
	steps(sp Space, f Filter, up, fine bool) []Filter
	alternatives(sp Space, f Filter) []Filter
	// polished returns a costlier and better form of f, if the settings allow one.
	// It barely changes the order of filters, so only the finalists get it.
	polished(sp Space, f Filter) (Filter, bool)
}

func (f Filter) domain() domain {
	if domainNames.Check(f.Domain) != nil {
		return signalDomain{}
	}
	if f.Domain == STFT && inBlocks(f) {
		return framesDomain{}
	}
	return domains[f.Domain].domain
}

// Same reports whether two resolved filters lie in one domain.
func Same(a, b Filter) bool { return a.Domain == b.Domain }

// implied is f's own domain, or else the last that claims it, or else AutoDomain.
func implied(f Filter, l *samples.Layout) Domain {
	if f.Domain == STFT && f.Period != 0 { // periodic groups lie in the STFT too
		return Periodic
	}
	for d := Domain(len(domains) - 1); d > AutoDomain && f.Domain == AutoDomain; d-- {
		if domains[d].claims(f, l) {
			return d
		}
	}
	return f.Domain
}

var domainNames = func() diag.Names[Domain] {
	n := diag.Names[Domain]{Kind: "domain"}
	for _, row := range domains {
		n.Values = append(n.Values, row.name)
	}
	return n
}()

func (d Domain) String() string { return domainNames.Name(d) }

// MarshalText returns the name that --domain takes.
func (d Domain) MarshalText() ([]byte, error) { return []byte(d.String()), domainNames.Check(d) }

// UnmarshalText reads what MarshalText writes.
func (d *Domain) UnmarshalText(text []byte) error { return domainNames.Parse(d, string(text)) }

// NewTransform returns that of a resolved filter, for data of this layout.
func NewTransform(f Filter, l samples.Layout) (Transform, error) { return f.domain().transform(f, l) }

// Headroom is the share of a costly filter's risk that a climb from its domain's seeds may take off.
func Headroom(f Filter, l samples.Layout) float64 { return f.domain().(costlyDomain).headroom(l) }

// A costlyDomain takes several times as long for one run as the others, and needs no
// baseline. It is ranked apart from them, and each of its filters must earn a search for λ.
type costlyDomain interface {
	// headroom is the share of its risk that a climb from its seeds may take off.
	headroom(l samples.Layout) float64
	// lambdaScale is f's usual λ over that of a group of samples.
	lambdaScale(f Filter) float64
}

// IsCostly reports whether f lies in a costlyDomain.
func IsCostly(f Filter) bool {
	_, costly := f.domain().(costlyDomain)
	return costly
}

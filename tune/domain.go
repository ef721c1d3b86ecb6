package tune

import (
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// Domain is where groups are formed.
type Domain int

// The domains.
const (
	AutoDomain Domain = iota // chosen to suit the data
	Signal                   // the samples themselves
	STFT                     // the short-time Fourier transform of a series, or of the blocks of an array
	Periodic                 // patches of the STFT that lie one period apart
	Wavelet                  // the bands of the undecimated wavelet transform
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
	// claims reports whether f, which names no domain, has settings that belong
	// to this one. l is nil where the data are not known.
	claims(f Filter, l *layout) bool
	// check reports what is wrong with f, as far as that can be told without data.
	check(f Filter) error
	// complete fills in f's defaults, and checks that it suits the data.
	complete(f Filter, l layout) (Filter, error)
	describe(f Filter) Description
	// table names the λ–α table of the noise that f's solver really sees.
	table(f Filter, l layout) tables.Spec
	transform(f Filter, l layout) (transform, error)

	// seedK is the group that a search starts from, and whether a search that
	// is free to choose should try this domain at all.
	seedK(l layout) (k ogs.Shape, worthTrying bool)
	// spread turns the domain's seeds, one for each K, into those that a search
	// starts from. It may change them in place, and returns any more.
	spread(sp searchSpace, seeds []*Filter) []Filter
	// allowsK keeps a search to groups that fit the data.
	allowsK(f Filter, l layout) bool
	// steps returns f with its own settings a step up or down, and alternatives
	// with each of the other values that they may take.
	steps(sp searchSpace, f Filter, up, fine bool) []Filter
	alternatives(sp searchSpace, f Filter) []Filter
	// polished returns a costlier and better form of f, if the settings allow one.
	// It barely changes the order of filters, so only the finalists get it.
	polished(sp searchSpace, f Filter) (Filter, bool)
}

func (f Filter) domain() domain {
	if domainNames.check(f.Domain) != nil {
		return signalDomain{}
	}
	if f.Domain == STFT && f.inBlocks() {
		return framesDomain{}
	}
	return domains[f.Domain].domain
}

func sameDomain(a, b Filter) bool { return a.Domain == b.Domain }

// impliedDomain is f's own domain, or else the last that claims it, or else AutoDomain.
func (f Filter) impliedDomain(l *layout) Domain {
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

var domainNames = func() names[Domain] {
	n := names[Domain]{kind: "domain"}
	for _, row := range domains {
		n.values = append(n.values, row.name)
	}
	return n
}()

func (d Domain) String() string { return domainNames.name(d) }

// MarshalText returns the name that --domain takes.
func (d Domain) MarshalText() ([]byte, error) { return []byte(d.String()), domainNames.check(d) }

// UnmarshalText reads what MarshalText writes.
func (d *Domain) UnmarshalText(text []byte) error { return domainNames.parse(d, string(text)) }

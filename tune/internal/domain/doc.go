// Package domain knows where groups are formed: among samples, in the STFT of a series or an
// array, in periodic patches, or in wavelet bands. A [Filter] names one with its settings,
// [Resolve] fills in its defaults, and [NewTransform] runs it on an [Excerpt] (path.go).
// A [Space] lists the filters that the caller's [Pins] leave open.
//
// Each kind is a row of the table in domain.go, with files of its own. No other package tells them apart.
package domain

// Package decide makes the one decision about the noise. It depends on the data and on what
// the caller pinned of the noise, and on nothing else: no filter, seed or λ of the caller's has
// a part. So tuning, applying, pooling and measuring all read the same noise in the same data.
package decide

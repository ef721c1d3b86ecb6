// Package follow learns the noise of a stream as it comes. A [Tape] holds the latest samples,
// and a [Follower] tells the noise's power at any of them.
package follow

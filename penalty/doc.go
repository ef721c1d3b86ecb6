// Package penalty holds the penalty functions φ of overlapping group shrinkage.
//
// Each has slope 1 at zero. Its parameter a ≥ 0 says how quickly it flattens,
// and so how little it shrinks large values; at a = 0 all four are Abs.
//
//	      φ(u)                                   φ′(u)
//	abs   u                                      1
//	log   log(1 + au)/a                          1/(1 + au)
//	atan  2/(a√3)·(atan((1 + 2au)/√3) − π/6)     1/(1 + au + a²u²)
//	rat   u/(1 + au/2)                           1/(1 + au/2)²
//
// See P.-Y. Chen and I. W. Selesnick, "Group-Sparse Signal Denoising:
// Non-Convex Regularization, Convex Optimization", arXiv:1308.5038. The paper
// prints the weight of rat without the /2; the form here is the derivative of φ.
package penalty

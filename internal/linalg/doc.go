// Package linalg is the dense linear algebra that the analysis spends its time in.
//
// A mat.Matrix argument is read in place if it is a *mat.Dense, a slice of one
// or a transpose of either. Mismatched shapes are a bug in the caller, and panic.
//
// All the work rests on a few small kernels, in AVX-512, AVX2, NEON or portable Go
// as the processor allows. Results are the same bytes for any GOMAXPROCS, because
// the order of every sum depends only on the shapes; between instruction sets
// they differ by rounding.
package linalg

//go:generate go run ./gen

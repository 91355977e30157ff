package linalg

import (
	"math"
	"slices"
)

// expConstants has each of the assembly's constants eight times: log₂e; a number whose addition rounds to
// a whole one; log 2 in two parts; and 1/k! for k from 0 to 13.
var expConstants = func() (all []float64) {
	const log2High = 0x1.62e42fefa38p-1
	constants := []float64{math.Log2E, 0x1.8p52, log2High, math.Ln2 - log2High}
	for k, factorial := 0.0, 1.0; k <= 13; k, factorial = k+1, factorial*(k+1) {
		constants = append(constants, 1/factorial)
	}
	for _, constant := range constants {
		all = append(all, slices.Repeat([]float64{constant}, 8)...)
	}
	return all
}()

// Exp sets y to exp(scale·x), given a bound on the magnitudes in x.
func Exp(scale float64, x, y []float64, bound float64) {
	switch {
	case scale == 0: // where every Newton search starts
		for i := range x {
			y[i] = 1
		}
	case math.Abs(scale*bound) < 700: // the assembly cannot overflow or underflow
		kernels.exp(scale, x, y[:len(x)], expConstants)
	default:
		exp(scale, x, y, nil)
	}
}

func exp(scale float64, x, y, _ []float64) {
	for i, value := range x {
		y[i] = math.Exp(scale * value)
	}
}

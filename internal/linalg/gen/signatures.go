package main

// A signature's parameters and results are each "name type".
type signature struct{ parameters, results []string }

// signatures are those of the portable kernels in ../kernels.go, which define what each kernel does.
var signatures = map[string]signature{
	"tile": {parameters: []string{
		"depth int", "alpha float64", "a []float64", "aRow int", "aStep int", "b []float64", "c []float64", "cRow int",
		"soon []float64", "soonStep int",
	}},
	"dot": {
		parameters: []string{"x []float64", "y []float64"},
		results:    []string{"sum float64"},
	},
	"axpy":   {parameters: []string{"alpha float64", "x []float64", "y []float64"}},
	"rotate": {parameters: []string{"x []float64", "y []float64", "cos float64", "sin float64"}},
	"fourRows": {parameters: []string{
		"a []float64", "aRow int", "weights []float64", "x []float64", "y []float64", "dots []float64",
	}},
	"poles": {
		parameters: []string{"x []float64", "y []float64", "origin float64", "offset float64"},
		results:    []string{"value float64", "slope float64"},
	},
	"confine": {parameters: []string{
		"x []float64", "y []float64", "gain []float64", "shift []float64", "low []float64", "high []float64",
	}},
	"exp":        {parameters: []string{"scale float64", "x []float64", "y []float64", "constants []float64"}},
	"deal":       {parameters: []string{"x []float64", "y []float64", "step int"}},
	"interleave": {parameters: []string{"x []float64", "xRow int", "y []float64", "yRow int"}},
}

// The order of the constants that exp is given. ../exp.go has their values, each eight times in a row.
const (
	log2E = iota
	rounder
	log2High
	log2Low
	firstTerm

	expTerms = 14
)

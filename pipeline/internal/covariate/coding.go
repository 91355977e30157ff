package covariate

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Coding is what a model knows of a covariate. It is numeric unless it has levels, of which the first is the reference.
type Coding struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
	Range  *Range   `json:"range,omitempty"` // of a numeric one; nil in a model of format 1

	// Fill has the recipients' mean of each term, if gaps are to be filled.
	Fill []float64 `json:"fill,omitempty"`
}

// CodingOf gives the levels, in order, or else the range of reconciled values.
func CodingOf(name string, values []study.Value) Coding {
	if HasWords(values) {
		return Coding{Name: name, Levels: Levels(values)}
	}
	return Coding{Name: name, Range: new(RangeOf(values))}
}

// Code gives the number itself, or one indicator for each level but the reference. Case is ignored, since studies differ in it.
func (c Coding) Code(value study.Value) []float64 {
	if c.Levels == nil {
		return []float64{value.Number}
	}
	label := value.Label()
	level := slices.IndexFunc(c.Levels, func(level string) bool { return strings.EqualFold(level, label) })
	if level < 0 {
		return slices.Repeat([]float64{math.NaN()}, len(c.Levels)-1)
	}
	indicators := make([]float64, len(c.Levels))
	indicators[level] = 1
	return indicators[1:]
}

// Mean gives that of each term over the values that can be coded, and their number.
func (c Coding) Mean(values []study.Value) (mean []float64, known int) {
	mean = make([]float64, max(1, len(c.Levels)-1))
	for _, value := range values {
		if terms := c.Code(value); !math.IsNaN(terms[0]) {
			floats.Add(mean, terms)
			known++
		}
	}
	floats.Scale(1/float64(known), mean)
	return mean, known
}

// Fills reports whether a value is a gap that is filled. A level that the coding does not know is no gap.
func (c Coding) Fills(value study.Value) bool { return c.Fill != nil && value.Text == "" }

// fewestToFillBy is the number of known values from which a cohort's own mean is a better guess than the model's.
const fewestToFillBy = 10

// CodeAll codes one cohort's values. A gap that is filled gets the cohort's mean, which no outcome enters.
func (c Coding) CodeAll(values []study.Value) [][]float64 {
	fill, known := c.Mean(values)
	if known < fewestToFillBy {
		fill = c.Fill
	}
	return pick.Each(values, func(value study.Value) []float64 {
		if c.Fills(value) {
			return fill
		}
		return c.Code(value)
	})
}

func (c Coding) standIn() study.Value {
	switch {
	case c.Levels != nil:
		return study.Value{Text: c.Levels[0], Number: math.NaN()}
	case c.Range != nil:
		return number(c.Range.Median)
	}
	return parse("")
}

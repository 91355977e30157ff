package covariate

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/pipeline/internal/study"
)

// Coding is what a model knows of a covariate. It is numeric unless it has levels, of which the first is the reference.
type Coding struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
	Range  *Range   `json:"range,omitempty"` // of a numeric one; nil in a model of format 1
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

func (c Coding) standIn() study.Value {
	switch {
	case c.Levels != nil:
		return study.Value{Text: c.Levels[0], Number: math.NaN()}
	case c.Range != nil:
		return number(c.Range.Median)
	}
	return parse("")
}

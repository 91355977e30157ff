package model

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/pipeline/internal/study"
)

// Covariate is a clinical variable. It is numeric unless it has levels, of which the first is the reference.
type Covariate struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
}

// Code gives the number itself, or one indicator for each level but the reference.
func (c Covariate) Code(value study.Value) []float64 {
	if c.Levels == nil {
		return []float64{value.Number}
	}
	level := c.Level(value.Label())
	if level < 0 {
		return slices.Repeat([]float64{math.NaN()}, len(c.Levels)-1)
	}
	indicators := make([]float64, len(c.Levels))
	indicators[level] = 1
	return indicators[1:]
}

// Level finds text among the levels, ignoring case since studies differ in it, or gives -1.
func (c Covariate) Level(text string) int {
	return slices.IndexFunc(c.Levels, func(level string) bool { return strings.EqualFold(level, text) })
}

package model

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Covariate is a clinical variable as the model codes it.
type Covariate covariate.Coding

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

// Categories lists the covariates in which a new table may mix numbers and words.
func (p *Prognosis) Categories() []string {
	mixed := pick.Where(p.Covariates, func(c Covariate) bool { return c.Levels != nil || config.IsStaged(c.Name) })
	return pick.Each(mixed, func(c Covariate) string { return c.Name })
}

// Codings gives the covariates for bringing a new study into line with them.
func (p *Prognosis) Codings() []covariate.Coding {
	return pick.Each(p.Covariates, func(c Covariate) covariate.Coding { return covariate.Coding(c) })
}

package model

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// Components names those of the assay.
func (a Assay) Components() (names []string) {
	if a.Loadings != nil {
		for k := range a.Loadings.RawMatrix().Cols {
			names = append(names, fmt.Sprintf("%s_PC%d", a.Name, k+1))
		}
	}
	return names
}

// LoadingsOn gives the loadings with 0 for all but some features.
func (a Assay) LoadingsOn(columns []int) *mat.Dense {
	loadings := mat.NewDense(len(a.Features), a.Loadings.RawMatrix().Cols, nil)
	for _, j := range columns {
		loadings.SetRow(j, a.Loadings.RawRowView(j))
	}
	return loadings
}

// Shrunk warns of each assay of which a cohort, measured or imputed, has too few features to give the donors' components.
func (m *Model) Shrunk(c *cohort.Cohort) (warnings []string) {
	const enough = 0.8 // of the squared loadings
	for _, a := range pick.Where(m.Assays, func(a Assay) bool { return a.Loadings != nil }) {
		weight := func(j int) float64 { return floats.Dot(a.Loadings.RawRowView(j), a.Loadings.RawRowView(j)) }
		wanted := pick.Where(pick.All(len(a.Features)), func(j int) bool { return weight(j) > 0 })
		has := m.Whole(c, a.Name, c.Measured(a.Name) == nil).Columns
		if share := pick.Sum(has, weight) / pick.Sum(wanted, weight); has != nil && share < enough {
			warnings = append(warnings, fmt.Sprintf("cohort %s has only %d of the %s that make the paper's components, with %s of their weight; the others count as the mean, so its components are not like the other cohorts'",
				c.Name, len(pick.Common(has, wanted)), words.Count(len(wanted), a.Name+" feature"), words.Percent(share)))
		}
	}
	return warnings
}

package results

import (
	"cmp"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// Methods lists the chosen method's analysis, then those of the other compared methods.
func (r *Run) Methods() []Compared {
	chosen := Compared{Method: r.Config.Impute.Method, Assays: r.Assays, Survival: r.Survival}
	return append([]Compared{chosen}, pick.Where(r.Compared, func(c Compared) bool { return c.Method != chosen.Method })...)
}

// Samples counts those of all the cohorts.
func (r *Run) Samples() int { return pick.Sum(r.Cohorts, func(c Cohort) int { return c.Samples }) }

// Holdouts lists the cohorts that judge the imputation of any of the assays.
func (r *Run) Holdouts(assays ...Assay) []Cohort {
	return pick.Where(r.Cohorts, func(c Cohort) bool {
		return slices.ContainsFunc(assays, func(a Assay) bool { return c.Roles[a.Name] == plan.Holdout })
	})
}

// Leading gives the scoreboard's strongest kind of evidence.
func (a Assay) Leading() Evidence {
	kind, _ := pick.First([]Evidence{OtherStudy, LeftOutStudy}, a.Has)
	return cmp.Or(kind, a.Within())
}

// Within gives its strongest kind from within the donors' studies, or without donors from within the references.
func (a Assay) Within() Evidence {
	if a.Has(LeftOutReference) {
		return LeftOutReference
	}
	if a.Has(SameStudy) {
		return SameStudy
	}
	return AmongDonors
}

// Has reports whether the scoreboard has evidence of a kind.
func (a Assay) Has(kind Evidence) bool {
	return slices.ContainsFunc(a.Scoreboard, func(s Accuracy) bool { return s.Evidence == kind })
}

// MeanR2 is a method's R² over the cohorts that give one kind of evidence, weighted by their sizes.
// It is NaN if the method failed, or there is no such evidence.
func (a Assay) MeanR2(method string, kind Evidence) float64 {
	rows := pick.Where(a.Scoreboard, func(s Accuracy) bool { return s.Method == method && s.Evidence == kind })
	return pick.Sum(rows, func(s Accuracy) float64 { return s.R2 * float64(s.Samples) }) / pick.Sum(rows, func(s Accuracy) float64 { return float64(s.Samples) })
}

// Shared reports whether the run has the paper's layout, in which all cohorts have the same inputs.
func (r *Run) Shared() bool { return r.Config.Impute.Inputs != config.Own }

// PooledHarrell finds the pooled row of Harrell's C for a fit.
func (s *Survival) PooledHarrell(fit string) (Concordance, bool) {
	return pick.First(s.Concordance, func(c Concordance) bool { return c.Cohort == Pooled && c.Statistic == Harrell && c.Fit == fit })
}

// ModelsOf lists the Cox models of a kind.
func (s *Survival) ModelsOf(kind string) []Model {
	return pick.Where(s.Models, func(m Model) bool { return m.Kind == kind })
}

// Model finds one of them.
func (s *Survival) Model(kind, cohort string) (Model, bool) {
	return pick.First(s.ModelsOf(kind), func(m Model) bool { return m.Cohort == cohort })
}

// Term finds one by its name.
func (m Model) Term(name string) (Term, bool) {
	return pick.First(m.Terms, func(t Term) bool { return t.Name == name })
}

// TermNames lists each term of the models once.
func TermNames(models []Model) []string {
	return pick.Distinct(pick.Each(pick.Flat(models, func(m Model) []Term { return m.Terms }), func(t Term) string { return t.Name }))
}

// HasComponents is false where the full model is the base model, so that there is no gain to show. s may be nil.
func (s *Survival) HasComponents() bool {
	return s != nil && slices.ContainsFunc(s.Screens, func(screen Screen) bool { return len(screen.Components) > 0 })
}

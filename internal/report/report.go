// Package report presents results as one HTML page with its figures. It computes no statistic.
//
// Each section adds paragraphs, figures and tables to a page, which numbers and draws them.
package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/results"
)

// Render returns "report.html" and "figures/NAME.svg", keyed by slash path.
// The same run gives the same bytes.
func Render(run *results.Run) (files map[string][]byte, err error) {
	r := &runPage{run: run, cohorts: map[string]results.Cohort{}}
	for _, cohort := range run.Cohorts {
		r.cohorts[cohort.Name] = cohort
	}
	r.opening()
	r.data()
	for _, assay := range run.Assays {
		r.imputation(assay)
	}
	if run.Survival != nil {
		r.prediction(run.Survival)
		r.coxModels(run.Survival)
	}
	r.comparison()
	r.methods()
	r.provenance()
	return r.files()
}

// runPage is the page of one run.
type runPage struct {
	page
	run     *results.Run
	cohorts map[string]results.Cohort
}

func (r *runPage) opening() {
	run := r.run
	title := fmt.Sprintf("Imputing %s from %s in %s", r.targets(), run.Config.Anchor, counted(len(run.Studies), "study"))
	r.open("Integration report", title, run.Answer, run.Warnings)
	r.Cautions = each(run.Cautions, chart.Printable)

	r.headline("Samples", count(r.samples()), counted(run.Anchors, "shared "+run.Config.Anchor+" feature"))
	for _, assay := range run.Assays {
		for _, score := range chosenScores(assay) {
			judged := "in " + score.Cohort
			if score.Cohort == results.CrossValidation {
				judged = "cross-validated"
			}
			if len(r.Headlines) < 4 { // the scoreboards have the rest
				r.headline("Held-out R² of "+assay.Name, three(score.R2), fmt.Sprintf("%s, %s; the mean scores 0", assay.Method, judged))
			}
		}
	}
	if c, found := leadingConcordance(run.Survival); found {
		r.headline("Gain in C, "+fitName(c.Fit), signed(c.Gain.Value), "95% CI "+between(c.Gain.Low, c.Gain.High, three))
		r.headline("C of the full model", three(c.Full), "base model "+three(c.Base)+"; chance is 0.5")
	}
}

func (r *runPage) targets() string {
	if len(r.run.Assays) > 3 {
		return counted(len(r.run.Assays), "target assay")
	}
	return list(each(r.run.Assays, func(a results.Assay) string { return a.Name }))
}

func (r *runPage) samples() (n int) {
	for _, cohort := range r.run.Cohorts {
		n += cohort.Samples
	}
	return n
}

// glyph is a cohort's marker: its study's, and open if the cohort was split off from the study.
func (r *runPage) glyph(name string) draw.GlyphStyle {
	cohort, found := r.cohorts[name]
	study := slices.IndexFunc(r.run.Studies, func(s results.Study) bool { return s.Name == cohort.Study })
	switch {
	case !found || study < 0:
		return neutral(0)
	case cohort.Name != cohort.Study:
		return chart.OpenGlyph(study)
	}
	return chart.Glyph(study)
}

// neutral is the shape of series i in no study's colour.
func neutral(i int) draw.GlyphStyle {
	glyph := chart.Glyph(i)
	glyph.Color = chart.Ink
	return glyph
}

func (r *runPage) key(cohort string) chart.Key {
	return chart.Key{Label: cohort, Glyph: r.glyph(cohort)}
}

// cohortCell names a cohort beside its marker, or says in words what stands for several.
func (r *runPage) cohortCell(name string) cell {
	if _, found := r.cohorts[name]; found {
		return marked(r.key(name))
	}
	return cell{Text: r.cohortName(name)}
}

func (r *runPage) cohortName(name string) string {
	if _, found := r.cohorts[name]; found {
		return name
	}
	switch name {
	case results.Pooled:
		return "Pooled"
	case results.All:
		return "All recipients"
	case results.CrossValidation:
		return "Donors, cross-validated"
	}
	return name
}

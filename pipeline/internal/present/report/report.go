// Package report presents results as one HTML page with its figures. It computes no statistic.
//
// Each section adds paragraphs, figures and tables to a page, which numbers and draws them.
package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Render returns "report.html" and "figures/NAME.svg", keyed by slash path.
// The same run gives the same bytes.
func Render(run *results.Run) (files map[string][]byte, err error) {
	r := &runPage{run: run, glyphs: cohortGlyphs(run)}
	r.opening()
	r.data()
	for _, assay := range run.Assays {
		r.imputation(assay)
	}
	if run.Survival != nil {
		r.prediction(run.Survival)
		r.signature(run.Survival)
		r.associations()
		r.paperAnalysis(run.Survival)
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
	run    *results.Run
	glyphs map[string]draw.GlyphStyle // by cohort
}

func (r *runPage) opening() {
	run := r.run
	title := "Imputing " + r.targets() + when(len(r.inputs()) == 1, " from "+list(r.inputs()))
	if len(run.Assays) == 0 {
		title = "Predicting survival from " + run.Main
	}
	title += when(len(run.Studies) > 1, " across "+words.Count(len(run.Studies), "study"))
	r.open("Integration report", title, run.Answer, pick.Each(run.Warnings, r.sentence))
	r.Cautions = pick.Each(run.Cautions, typeset)

	r.headline("Samples", words.Number(r.run.Samples()), cmp.Or(when(run.Shared(), words.Count(run.Anchors, "shared "+run.Main+" feature")), "in "+words.Count(len(run.Cohorts), "cohort")))
	if run.Survival != nil {
		r.predictionHeadlines(run.Survival.Scoreboard)
	}
	for _, assay := range run.Assays[:min(3, len(run.Assays))] { // the scoreboards have the rest
		r.headline("Held-out R² of "+assay.Name, three(assay.MeanR2(assay.Method, assay.Leading())),
			"by "+assay.Method+when(assay.Leading() == results.AmongDonors, ", cross-validated")+when(assay.Leading() != assay.Within(), ", across studies")+"; the mean scores 0")
		if assay.Unlike != nil {
			worst := slices.MinFunc(assay.Unlike, func(a, b results.Unlike) int { return cmp.Compare(a.R2, b.R2) })
			r.headline("R² to expect in "+worst.Cohort, three(worst.R2), "it is unlike the "+assay.Name+" donors")
		}
	}
}

// sentence turns a terminal's warning into prose, but leaves the case of a name, path or key at its start.
func (r *runPage) sentence(warning string) string {
	word, _, _ := strings.Cut(warning, " ")
	names := pick.Each(r.run.Mosaic, func(s results.Strip) string { return s.Assay })
	names = append(names, pick.Each(r.run.Studies, func(s results.Study) string { return s.Name })...)
	isName := slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(warning, name) })
	if !isName && strings.TrimFunc(word, unicode.IsLower) == "" {
		warning = capital(warning)
	}
	return strings.TrimSuffix(warning, ".") + "."
}

func (r *runPage) targets() string {
	if len(r.run.Assays) > 3 {
		return words.Count(len(r.run.Assays), "target assay")
	}
	return list(pick.Each(r.run.Assays, func(a results.Assay) string { return a.Name }))
}

// inputs lists the assays that any target is imputed from.
func (r *runPage) inputs() []string {
	return pick.Distinct(pick.Flat(r.run.Assays, func(a results.Assay) []string { return a.Inputs }))
}

// cohortGlyphs gives each cohort its study's colour. One that was split off from
// its study has an open marker, and any further one another shape too.
func cohortGlyphs(run *results.Run) map[string]draw.GlyphStyle {
	glyphs := map[string]draw.GlyphStyle{}
	for i, study := range run.Studies {
		splitOff := 0
		for _, cohort := range pick.Where(run.Cohorts, func(c results.Cohort) bool { return c.Study == study.Name }) {
			glyph := chart.Glyph(i)
			if cohort.Name != study.Name {
				glyph.Shape = chart.OpenGlyph(i + splitOff).Shape
				splitOff++
			}
			glyphs[cohort.Name] = glyph
		}
	}
	return glyphs
}

func (r *runPage) glyph(cohort string) draw.GlyphStyle {
	if glyph, found := r.glyphs[cohort]; found {
		return glyph
	}
	return neutral(0)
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
	if _, found := r.glyphs[name]; found {
		return marked(r.key(name))
	}
	return cell{Text: cohortName(name)}
}

// No cohort has one of these names: config.ReservedName refuses them.
var summaryNames = map[string]string{results.Pooled: "Pooled", results.All: "All recipients", results.CrossValidation: "Donors, cross-validated"}

func cohortName(name string) string { return cmp.Or(summaryNames[name], name) }

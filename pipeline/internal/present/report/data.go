package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

func (r *runPage) data() {
	r.section("Data")
	if len(r.run.Assays) > 0 {
		r.blocks()
	}
	r.studies()
	r.centring()
	r.cohortTable()
	r.fileTable()
	r.exclusions()
}

func (r *runPage) blocks() {
	hasHoldout := r.run.Holdouts(r.run.Assays...) != nil
	r.paragraph("Donors measured a target assay, and teach the imputation; recipients have it imputed.",
		cmp.Or(when(r.run.Shared(), "It is imputed from the anchors: the "+r.run.Main+" features that all studies share."),
			"Each recipient is imputed from its own inputs: the features that it shares with the donors."),
		when(hasHoldout, "A holdout is a set of recipients whose measured values serve only to judge the result."))
	layout := blockLayout{r}
	r.figure("layout", chart.Figure{Title: "What was measured and what was imputed", Panels: []chart.Panel{layout}, Columns: 1, Height: layout.height()},
		"Samples and features are drawn to scale. Solid blocks were measured; pale ones were imputed.",
		when(!r.run.Shared(), "Blank parts were neither measured nor imputed. Each assay's features are sorted by the cohorts that have them."),
		when(hasHoldout, "Hatched ones were measured, but hidden and imputed to judge the method."))
}

var transformNames = map[string]string{"none": "as given", "log2": "log₂ x", "log2p1": "log₂(x + 1)", "mvalue": "M-values"}

var normalisationNames = map[string]string{
	"cpm": "counts per million", "tmm": "TMM-scaled counts per million", "quantile": "common quantiles", "rank": "normal scores of ranks",
	"logged-cpm": "the log undone, counts per million, then log₂(x + 1)",
}

// transformOf says what was done to a matrix's values.
func transformOf(f results.File) string {
	if name := normalisationNames[f.Normalise]; name != "" {
		return name + when(f.Transform != "none", ", then "+transformNames[f.Transform])
	}
	return transformNames[f.Transform]
}

func (r *runPage) studies() {
	longest, outcomes := 0.0, false
	for _, study := range r.run.Studies {
		outcomes = outcomes || study.Outcomes > 0
		if study.FollowUp > longest {
			longest = study.FollowUp
		}
	}
	unit := unitFor(longest)
	numeric := columns("Samples", "Samples set aside", "Features set aside")
	if outcomes {
		numeric = slices.Insert(numeric, 1, "With outcome", "Events", "Follow\u2011up, "+unit.name)
	}
	t := newTable("Studies", columns("Study", "Assays and transforms"), numeric...)
	for i, study := range r.run.Studies {
		assays := pick.Each(study.Files, func(f results.File) string {
			return f.Assay + "\u00a0" + strings.ReplaceAll(transformOf(f), " + ", "\u00a0+\u00a0")
		})
		values := []any{marked(chart.Key{Label: study.Name, Glyph: chart.Glyph(i)}), strings.Join(assays, ", "), study.Samples}
		if study.Outcomes > 0 {
			values = append(values, study.Outcomes, study.Events, fixed(study.FollowUp/unit.days, 1))
		} else if outcomes {
			values = append(values, 0, undefined, undefined)
		}
		t.add(append(values, study.SamplesSetAside, study.FeaturesSetAside)...)
	}
	r.table(t, when(outcomes, "Follow-up is the median, by reverse Kaplan-Meier."))
}

func (r *runPage) centring() {
	drawing := chart.Figure{Title: "Samples before and after centring", Height: 310}
	drawn := 0
	for i, projection := range []results.Projection{r.run.Before, r.run.After} {
		if len(projection.Points) == 0 {
			continue
		}
		axis := func(k int) string {
			return fmt.Sprintf("Component %d", k+1) + when(finite(projection.Explained[k]), " ("+percent(projection.Explained[k], 1)+" of variance)")
		}
		p := chart.New([]string{"Before centring", "After centring"}[i], axis(0), axis(1))
		drawn, drawing.Legend = r.scatter(p, projection.Points, 2500)
		drawing.Panels = append(drawing.Panels, p)
	}
	r.figure("centring", drawing,
		fmt.Sprintf("Each point is a sample on the first two principal components of the %s features that all cohorts have%s.", r.run.Main,
			when(r.run.Anchors > 1000, ", or of an even selection of them")),
		"After centring the cohorts should overlap; a wider or narrower cloud is a difference in scale that centring leaves.",
		when(drawn < r.run.Samples(), fmt.Sprintf("%s of the %s samples are drawn.", words.Number(drawn), words.Number(r.run.Samples()))))
}

func (r *runPage) cohortTable() {
	t := newTable("Cohorts", columns("Cohort", "Role"), "Samples", "With outcome", "Events", "Anchor gaps", "Target gaps")
	t.Folded = true
	for _, cohort := range r.run.Cohorts {
		roles := pick.Each(r.run.Assays, func(a results.Assay) string {
			return string(cohort.Roles[a.Name]) + when(len(r.run.Assays) > 1, " for "+a.Name)
		})
		t.add(r.cohortCell(cohort.Name), cmp.Or(strings.Join(roles, ", "), "measured"), cohort.Samples, cohort.Outcomes, cohort.Events, cohort.AnchorGaps, cohort.TargetGaps)
	}
	r.table(t, "A cohort is centred on its own. Gaps are single missing values, filled with the cohort's mean.")
}

func (r *runPage) fileTable() {
	t := newTable("Matrices as read", columns("Study", "Assay", "Layout", "Transform"), "Samples", "Features")
	t.Folded = true
	for _, study := range r.run.Studies {
		for _, file := range study.Files {
			t.add(study.Name, file.Assay, file.Layout, transformOf(file), file.Samples, file.Features)
		}
	}
	r.table(t)
}

func (r *runPage) exclusions() {
	const most = 60
	type tally struct {
		results.Exclusion // the first of its kind
		n                 int
	}
	var tallies []tally
	index := map[results.Exclusion]int{}
	for _, exclusion := range r.run.Exclusions {
		kind := exclusion
		kind.ID = ""
		if i, seen := index[kind]; seen {
			tallies[i].n++
		} else {
			index[kind] = len(tallies)
			tallies = append(tallies, tally{exclusion, 1})
		}
	}
	if len(tallies) > most {
		slices.SortStableFunc(tallies, func(a, b tally) int { return b.n - a.n })
	}
	t := newTable("What was set aside", columns("Study", "Source", "Reason", "Example"), "Count")
	t.Folded = true
	for _, e := range tallies[:min(most, len(tallies))] {
		t.add(e.Study, e.Source, e.Reason, e.ID, words.Count(e.n, e.Kind))
	}
	r.table(t, when(len(tallies) > most, fmt.Sprintf("The %d commonest of %s reasons.", most, words.Number(len(tallies)))), "exclusions.tsv lists every item.")
}

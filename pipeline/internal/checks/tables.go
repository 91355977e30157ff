package checks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// endpointsDiffer finds studies whose outcomes are of different kinds. One model cannot be right for both.
// Columns that do not say what they are, such as time and event, are usually overall survival.
func endpointsDiffer(d *Data) []string {
	studies := pick.Where(d.Studies, hasOutcomes)
	stated := study.Endpoints(studies)
	unstated := slices.ContainsFunc(studies, func(s *study.Study) bool { return s.Endpoint() == "" })
	if d.Config.Survival == nil || len(stated) == 0 || len(stated) == 1 && (!unstated || stated[0] == "OS") {
		return nil
	}
	groups := pick.Groups(studies, (*study.Study).Endpoint)
	described := pick.Each(groups, func(alike []*study.Study) string {
		names := words.Some(pick.Each(alike, func(s *study.Study) string { return s.Spec.Name }))
		if alike[0].Endpoint() == "" {
			return fmt.Sprintf("one that is not stated (column %q) in %s", alike[0].Spec.Clinical.Time, names)
		}
		return alike[0].Endpoint() + " in " + names
	})
	named := pick.Where(groups, func(alike []*study.Study) bool { return alike[0].Endpoint() != "" })
	usual := slices.MaxFunc(named, func(a, b []*study.Study) int { return len(a) - len(b) })[0].Endpoint()
	odd, _ := pick.First(studies, func(s *study.Study) bool { return s.Endpoint() != usual })
	return []string{fmt.Sprintf("the studies use different endpoints, which are pooled as if they were one: %s; "+
		"set %s.clinical.endpoint: %s, which chooses the columns unless time and event are set",
		strings.Join(described, ", but "), odd.Key(), usual)}
}

func hasOutcomes(s *study.Study) bool {
	return slices.ContainsFunc(s.Records, func(r study.Record) bool { return r.Known })
}

// At the usual 5%, one study in twenty with harmless batches would be warned of.
const batchOutcomeP = 0.01

// batchGoesWithOutcome finds batches that differ in survival. Centring cannot tell the biology
// behind that from the batch, and removes both; without centring, the batch would pass for a signature.
func batchGoesWithOutcome(d *Data) (warnings []string) {
	for _, s := range d.Studies {
		known := pick.Where(s.Records, func(r study.Record) bool { return r.Known })
		batches := pick.Each(known, func(r study.Record) string { return r.Batch })
		places := pick.Places(pick.Distinct(batches))
		if len(places) < 2 || d.Config.Survival == nil || slices.Contains(d.Config.ClinicalColumns(), s.Spec.Batch) {
			continue
		}
		y, _ := study.Outcomes(known)
		test, err := survival.LogRank(y, poolSmall(pick.Each(batches, func(name string) int { return places[name] })))
		if err != nil || test.DF == 0 || test.P >= batchOutcomeP {
			continue
		}
		warnings = append(warnings, fmt.Sprintf("in study %s the batches of %s differ in outcome "+
			"(log-rank p = %.2g), so centring within them also removes true differences in risk; "+
			"add %[2]s to survival.covariates, or give each batch its own baseline with %[4]s.split_by: %[2]s",
			s.Spec.Name, s.Spec.Batch, test.P, s.Key()))
	}
	return warnings
}

// poolSmall joins the groups of a few patients, in which one early death would break the log-rank test's χ².
func poolSmall(groups []int) []int {
	const fewest, pool = 10, -1
	sizes := map[int]int{}
	for _, group := range groups {
		sizes[group]++
	}
	pooled := pick.Count(groups, func(group int) bool { return sizes[group] < fewest })
	largest := slices.MaxFunc(groups, func(a, b int) int { return sizes[a] - sizes[b] })
	return pick.Each(groups, func(group int) int {
		switch {
		case sizes[group] >= fewest:
			return group
		case pooled >= fewest:
			return pool
		}
		return largest
	})
}

// normalsAmongTumours finds normal tissue that a column of any name tells of. The gap between normals
// and tumours is in every assay, and an imputation that only tells them apart seems to explain much.
func normalsAmongTumours(d *Data) (warnings []string) {
	for _, s := range d.Studies {
		for _, name := range s.ColumnNames() {
			if warning := tellsOfNormals(s, name); warning != "" {
				warnings = append(warnings, warning)
				break
			}
		}
	}
	return warnings
}

func tellsOfNormals(s *study.Study, column string) string {
	const mostKinds = 10 // more are titles or notes
	values, err := s.Column(column)
	if _, chosen := s.Spec.Where[column]; err != nil || chosen {
		return ""
	}
	texts := pick.Each(values, func(v study.Value) string { return v.Text })
	kinds := pick.Distinct(texts)
	if len(kinds) > mostKinds || !slices.ContainsFunc(kinds, ident.NamesTumour) {
		return ""
	}
	normals := ident.NormalKinds(kinds)
	if len(normals) == 0 {
		return ""
	}
	count := pick.Count(texts, func(kind string) bool { return slices.Contains(normals, kind) })
	quoted := strings.Join(pick.Each(normals, func(kind string) string { return fmt.Sprintf("%q", kind) }), ", ")
	return fmt.Sprintf("%s of study %s's %s seem to be normal tissue, since %s is %s, "+
		"and are analysed with the tumours; to leave them out, set %s.where: {%[4]q: {not: [%[5]s]}}",
		words.Number(count), s.Spec.Name, words.Count(len(texts), "sample"), column, quoted, s.Key())
}

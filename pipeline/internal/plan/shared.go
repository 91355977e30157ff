package plan

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// share cuts the assay to the features that all its cohorts have: the paper's layout.
func (a *assay) share(groups []cohort.Group, anchor string, notes *study.Notes) error {
	offers := a.measured()
	if offers == nil {
		return nil // it has no donors, which linking reports
	}
	for i, o := range offers {
		if i == 0 {
			a.common = o.usable
		}
		if a.common = pick.Common(a.common, o.usable); len(a.common) > 0 {
			continue
		}
		if mismatch := a.mismatch(groups, o, offers[0]); mismatch != "" {
			return fault.Errorf("%s", mismatch)
		}
		return fault.Errorf("%s: cohort %s has, with at most 20%% missing, none of the %s features that the cohorts before it share%s; remove the study with the fewest features, or write inputs: own under impute",
			o.matrix.Spec.Path, groups[o.group].Name, a.name, map[bool]string{true: " and that features lists"}[a.listed != nil])
	}
	a.warnOfCostliest(groups, a.name == anchor, notes)
	return nil
}

// mismatch explains a matrix that has no feature of another's, and is empty if it has some.
func (a *assay) mismatch(groups []cohort.Group, o, other offer) string {
	for column, at := range o.at {
		if at >= 0 && other.at[column] >= 0 {
			return ""
		}
	}
	own, theirs := typical(o.matrix.Features), typical(other.matrix.Features)
	return fmt.Sprintf("%s: study %s shares 0 of its %s with %s: %q looks like %s and %q like %s; set map: to the platform's annotation file, or samples: rows if those are samples",
		o.matrix.Spec.Path, groups[o.group].Study.Spec.Name, words.Count(len(o.matrix.Features), "feature"), groups[other.group].Study.Spec.Name,
		own, ident.Describe(own), theirs, ident.Describe(theirs))
}

// typical avoids the control probes and unnamed genes that files begin with.
func typical(ids []string) string { return ids[len(ids)/2] }

// warnOfCostliest names the cohort or study without which the others would share at least a third more features.
func (a *assay) warnOfCostliest(groups []cohort.Group, isAnchor bool, notes *study.Notes) {
	offers := a.measured()
	suspects := slices.Concat(pick.Groups(offers, func(o offer) *study.Matrix { return o.matrix }), pick.Groups(offers, func(o offer) int { return o.group }))
	imputes := slices.ContainsFunc(groups, cohort.Group.MayDonate)
	var costliest []offer
	var without []int
	for _, suspect := range suspects {
		others := pick.Where(offers, func(o offer) bool {
			return !slices.ContainsFunc(suspect, func(s offer) bool { return s.group == o.group })
		})
		donors := pick.Count(others, func(o offer) bool { return groups[o.group].MayDonate() })
		if others == nil || imputes && (donors == 0 || isAnchor && donors == len(others)) {
			continue // without it there would be nothing to analyse
		}
		common := others[0].usable
		for _, o := range others[1:] {
			common = pick.Common(common, o.usable)
		}
		if len(common) >= len(without) {
			costliest, without = suspect, common
		}
	}
	if costliest == nil || 3*len(without) < 4*len(a.common) {
		return
	}
	o, lost := costliest[0], pick.Without(without, a.common)
	who, why := "cohort "+groups[o.group].Name, "has over 20% missing in "+words.Some(pick.At(a.features, lost))
	if absent := pick.Where(lost, func(column int) bool { return o.at[column] < 0 }); 2*len(absent) > len(lost) {
		others := pick.Places(pick.At(a.features, without))
		ids := pick.Where(o.matrix.Features, func(name string) bool { _, shared := others[name]; return !shared })
		who, why = "study "+groups[o.group].Study.Spec.Name, fmt.Sprintf("lacks %s, and has ids such as %s", words.Some(pick.At(a.features, absent)), words.Some(append(ids, pick.At(a.features, a.common)...)))
	}
	notes.Warn("%s cuts the shared %s features from %s to %s for everyone: it %s; mend its ids, leave it out, or write inputs: own under impute",
		who, a.name, words.Number(len(without)), words.Number(len(a.common)), why)
}

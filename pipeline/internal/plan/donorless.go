package plan

import (
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// HasDonors is false for a link that only references teach.
func (l Link) HasDonors() bool { return len(l.Donors) > 0 }

// splitDonorless sets apart the assays that references have and no cohort measured, unless it holds them out.
func splitDonorless(all []*assay, references []*study.Study) (measured, donorless []*assay) {
	byName := map[string]*assay{}
	for _, m := range pick.Flat(references, func(s *study.Study) []*study.Matrix { return s.Matrices }) {
		byName[m.Assay] = &assay{name: m.Assay}
	}
	for _, a := range all {
		if byName[a.name] != nil && a.measured() == nil {
			byName[a.name] = a
			continue
		}
		delete(byName, a.name)
		measured = append(measured, a)
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		donorless = append(donorless, byName[name])
	}
	return measured, donorless
}

// allHaveAll reports whether no cohort lacks any of the assays, so that donors have nothing to teach.
func allHaveAll(groups []cohort.Group, assays []*assay) bool {
	return !slices.ContainsFunc(assays, func(a *assay) bool { return len(a.measured()) < len(groups) })
}

// linkToReferences imputes all that the references have of an assay, from the inputs that a cohort shares with them.
func linkToReferences(
	groups []cohort.Group, measured []*assay, target *assay, s Settings, notes *study.Notes,
) (links []Link) {
	inputs := pick.Where(measured, func(a *assay) bool { return s.Anchor == "" || a.name == s.Anchor })
	teachers := pick.Where(s.References, func(r *study.Study) bool { return r.Matrix(target.name) != nil })
	for _, teacher := range teachers {
		target.addFeatures(teacher.Matrix(target.name))
	}
	targets := cohort.Selection{Assay: target.name, Columns: target.foundIn(teachers)}
	known := pick.Each(inputs, func(a *assay) []int { return a.foundIn(teachers) })
	for recipient, g := range groups {
		l := Link{Targets: targets, Recipients: []int{recipient}}
		for i, a := range inputs {
			if columns := pick.Common(a.usable(recipient), known[i]); len(columns) > 0 {
				l.Inputs = append(l.Inputs, cohort.Selection{Assay: a.name, Columns: columns})
			}
		}
		if l.Inputs == nil {
			notes.Warn("%s is not imputed in cohort %s: it shares no feature with the references that have %[1]s",
				target.name, g.Name)
			continue
		}
		links = merge(links, []Link{l})
	}
	return links
}

// addFeatures appends those of a matrix that the assay lacks. None of its cohorts offers them.
func (a *assay) addFeatures(m *study.Matrix) {
	_, taken := m.Find(a.features)
	for j, name := range m.Features {
		if !taken[j] {
			a.features = append(a.features, name)
		}
	}
	for i, o := range a.offers {
		a.offers[i].at = slices.Concat(o.at, slices.Repeat([]int{-1}, len(a.features)-len(o.at)))
	}
}

// foundIn gives the columns of the assay that any of the studies has.
func (a *assay) foundIn(studies []*study.Study) []int {
	found := make([]bool, len(a.features))
	for _, s := range studies {
		if m := s.Matrix(a.name); m != nil {
			positions, _ := m.Find(a.features)
			for column, at := range positions {
				found[column] = found[column] || at >= 0
			}
		}
	}
	return pick.Where(pick.All(len(found)), func(column int) bool { return found[column] })
}

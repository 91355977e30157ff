package plan

import (
	"cmp"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// assay is every feature that any study has of one assay, and what each cohort offers of them.
type assay struct {
	name     string
	features []string
	listed   []int // the columns that the features lists allow; nil without lists
	common   []int // with shared inputs, the columns that everyone is cut to; else nil
	offers   []offer
}

// offer is one cohort's part of an assay.
type offer struct {
	group   int
	matrix  *study.Matrix
	heldOut bool
	at      []int // the position in the matrix of each of the assay's features, or -1
	usable  []int // the columns that it has with at most 20% missing, ascending
}

// survey matches the studies' features by name, for each assay in alphabetical order.
func survey(groups []cohort.Group, s Settings) ([]*assay, error) {
	var offers []offer
	for i, g := range groups {
		for _, m := range g.Matrices {
			offers = append(offers, offer{group: i, matrix: m, heldOut: g.HoldsOut(m)})
		}
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(a.matrix.Assay, b.matrix.Assay) })
	var assays []*assay
	for _, alike := range pick.Groups(offers, func(o offer) string { return o.matrix.Assay }) {
		a := &assay{name: alike[0].matrix.Assay, offers: alike}
		a.nameFeatures(groups, s)
		if a.name == s.Main && s.Listed != nil {
			a.listed = pick.Where(pick.Union(ident.Lookup(s.Listed, a.features)), func(at int) bool { return at >= 0 })
			if a.listed == nil {
				return nil, fault.Errorf("features: none of the %s (%s) is among the studies' %s features (%s); list ids of that kind, or remove features",
					words.Count(len(s.Listed), "listed id"), words.Some(s.Listed), a.name, words.Some(a.features))
			}
		}
		if err := a.findUsable(groups); err != nil {
			return nil, err
		}
		assays = append(assays, a)
	}
	return assays, nil
}

// nameFeatures takes names and order from the donors first, so that no recipient changes another's fit.
// The paper's anchors keep the order of the first study.
func (a *assay) nameFeatures(groups []cohort.Group, s Settings) {
	ordered := slices.Clone(a.offers)
	if !s.Shared || a.name != s.Anchor {
		donors := pick.Where(ordered, func(o offer) bool { return groups[o.group].MayDonate() })
		ordered = append(donors, ordered...)
	}
	positions := map[*study.Matrix][]int{}
	for _, m := range pick.Distinct(pick.Each(ordered, func(o offer) *study.Matrix { return o.matrix })) {
		at, taken := m.Find(a.features)
		for j, name := range m.Features {
			if !taken[j] {
				a.features, at = append(a.features, name), append(at, j)
			}
		}
		positions[m] = at
	}
	for m, at := range positions {
		positions[m] = append(at, slices.Repeat([]int{-1}, len(a.features)-len(at))...)
	}
	for i, o := range a.offers {
		a.offers[i].at = positions[o.matrix]
	}
}

func (a *assay) findUsable(groups []cohort.Group) error {
	for i, o := range a.offers {
		g, present := groups[o.group], a.listed
		if present == nil {
			present = pick.All(len(a.features))
		}
		present = pick.Where(present, func(column int) bool { return o.at[column] >= 0 })
		if o.heldOut && slices.ContainsFunc(a.offers, func(other offer) bool { return other.matrix == o.matrix && !other.heldOut }) {
			a.offers[i].usable = present // judged on all that its study's donors teach
			continue
		}
		gaps, err := o.matrix.Gaps(g.Samples(o.matrix), pick.At(o.at, present))
		if err != nil {
			return err
		}
		a.offers[i].usable = pick.At(present, pick.Where(pick.All(len(present)), func(j int) bool { return g.Usable(gaps[j]) }))
		if len(present) > 0 && len(a.offers[i].usable) == 0 {
			return fault.Errorf("%s: every feature is over 20%% missing in cohort %s; set missing: zero if missing means undetected", o.matrix.Spec.Path, g.Name)
		}
	}
	return nil
}

// measured gives the offers that are not held out.
func (a *assay) measured() []offer {
	return pick.Where(a.offers, func(o offer) bool { return !o.heldOut })
}

// usable gives the columns that a group measured and may use.
func (a *assay) usable(group int) []int {
	o, _ := pick.First(a.offers, func(o offer) bool { return o.group == group && !o.heldOut })
	if a.common != nil && o.usable != nil {
		return a.common
	}
	return o.usable
}

// checkOverlap is for a run's only assay, where no link would show that a study's ids are of another kind.
func (a *assay) checkOverlap(groups []cohort.Group) error {
	for _, o := range a.offers[1:] {
		if mismatch := a.mismatch(groups, o, a.offers[0]); mismatch != "" {
			return fault.Errorf("%s", mismatch)
		}
	}
	return nil
}

// used gives the columns that any link reads or writes, and if there are no donors also all that any cohort may use.
func (a *assay) used(links []Link) []int {
	var lists [][]int
	if !slices.ContainsFunc(links, Link.HasDonors) {
		lists = pick.Each(a.offers, func(o offer) []int { return a.usable(o.group) })
	}
	for _, l := range links {
		for _, s := range append([]cohort.Selection{l.Targets}, l.Inputs...) {
			if s.Assay == a.name {
				lists = append(lists, s.Columns)
			}
		}
	}
	return pick.Union(lists...)
}

// setAsideUnused lists, for each matrix, the features that none of its cohorts keeps.
func (a *assay) setAsideUnused(groups []cohort.Group, kept []int, notes *study.Notes) {
	for _, offers := range pick.Groups(a.offers, func(o offer) *study.Matrix { return o.matrix }) {
		first, own := offers[0], pick.Common(kept, pick.Union(pick.Each(offers, func(o offer) []int { return o.usable })...))
		if a.common != nil {
			offers = a.measured()
		}
		for column, at := range first.at {
			if at >= 0 && !has(own, column) {
				notes.SetAside(groups[first.group].Study.Spec.Name, a.name, "feature", first.matrix.Features[at], a.whyUnused(groups, offers, column))
			}
		}
	}
}

func (a *assay) whyUnused(groups []cohort.Group, offers []offer, column int) string {
	if o, lacks := pick.First(offers, func(o offer) bool { return o.at[column] < 0 }); lacks {
		return "not in study " + groups[o.group].Study.Spec.Name
	}
	if a.listed != nil && !has(a.listed, column) {
		return "not in the features lists"
	}
	if o, gappy := pick.First(offers, func(o offer) bool { return !has(o.usable, column) }); gappy {
		return "over 20% missing in cohort " + groups[o.group].Name
	}
	return "neither an input that a recipient shares with donors, nor a target that donors teach"
}

func has(ascending []int, column int) bool {
	_, found := slices.BinarySearch(ascending, column)
	return found
}

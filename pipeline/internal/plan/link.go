package plan

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const fewestDonors = 3

// linker finds donors and inputs for the cohorts that lack an assay.
type linker struct {
	groups []cohort.Group
	inputs []*assay // those that may predict
}

// link gives every link, by target assay. Recipients with the same inputs and donors share one.
func link(groups []cohort.Group, assays []*assay, s Settings, notes *study.Notes) (links []Link, err error) {
	k := linker{groups, pick.Where(assays, func(a *assay) bool { return s.Anchor == "" || a.name == s.Anchor })}
	var faults []error
	var unlinked []string
	for _, target := range pick.Where(assays, func(a *assay) bool { return a.name != s.Anchor }) {
		recipients := pick.Where(pick.All(len(groups)), func(i int) bool { return target.usable(i) == nil })
		donors := pick.Each(target.measured(), func(o offer) int { return o.group })
		switch {
		case k.samples(donors) < fewestDonors:
			faults = append(faults, fault.Errorf("assay %s has %s: too few samples have both it and another assay outside a holdout; hold out fewer, or add a study that measured it",
				target.name, strings.Replace(words.Count(k.samples(donors), "donor"), "0 ", "no ", 1)))
		case recipients == nil && s.Anchor != "":
			faults = append(faults, fault.Errorf("assay %s has no recipients: every sample measured it; add a study that did not, or hold some out with holdout: {fraction: 0.5}", target.name))
		}
		for _, recipient := range recipients {
			own := k.linksTo(recipient, target, donors, notes)
			if own == nil {
				unlinked = append(unlinked, fmt.Sprintf("%s is not imputed in cohort %s: %s", target.name, groups[recipient].Name, k.whyUnlinked(recipient, donors)))
				notes.Warn("%s", unlinked[len(unlinked)-1])
			}
			links = merge(links, own)
		}
	}
	if links != nil && s.Anchor == "" {
		return links, nil // the assays that lack donors are named in warnings
	}
	if links == nil && faults == nil {
		faults = []error{fault.Errorf("nothing can be imputed: %s", cmp.Or(strings.Join(unlinked, "\n"), "every sample has every assay; add a study that lacks one, or hold some out with holdout: {fraction: 0.5}"))}
	}
	return links, errors.Join(faults...)
}

func merge(links, more []Link) []Link {
	for _, l := range more {
		at := slices.IndexFunc(links, func(other Link) bool {
			other.Recipients = l.Recipients
			return reflect.DeepEqual(other, l)
		})
		if at < 0 {
			links = append(links, l)
		} else {
			links[at].Recipients = append(links[at].Recipients, l.Recipients...)
		}
	}
	return links
}

// linksTo learns each target feature from the donors that measured it.
func (k linker) linksTo(recipient int, target *assay, donors []int, notes *study.Notes) (links []Link) {
	donors = pick.Where(donors, func(donor int) bool { return k.shared(recipient, donor) != nil })
	measuredBy := make([][]byte, len(target.features))
	for i, donor := range donors {
		for _, column := range target.usable(donor) {
			measuredBy[column] = append(measuredBy[column], byte(i), byte(i>>8))
		}
	}
	taught := pick.Where(pick.All(len(measuredBy)), func(column int) bool { return measuredBy[column] != nil })
	for _, columns := range pick.Groups(taught, func(column int) string { return string(measuredBy[column]) }) {
		able := pick.Where(donors, func(donor int) bool { return has(target.usable(donor), columns[0]) })
		chosen := k.chooseDonors(recipient, able)
		// A feature that only a handful of the donors measured is not worth a fit.
		if k.samples(chosen) < max(fewestDonors, min(cohort.FewestToCentre, k.samples(donors))) {
			continue
		}
		for _, left := range pick.Where(able, func(donor int) bool { return !slices.Contains(chosen, donor) }) {
			warning := fmt.Sprintf("cohort %s does not teach %s to cohort %s, since it has too few of the inputs that the other donors have", k.groups[left].Name, target.name, k.groups[recipient].Name)
			notes.Warnings = pick.Distinct(append(notes.Warnings, warning))
		}
		if at := slices.IndexFunc(links, func(l Link) bool { return slices.Equal(l.Donors, chosen) }); at >= 0 {
			links[at].Targets.Columns = pick.Union(links[at].Targets.Columns, columns)
			continue
		}
		links = append(links, Link{
			Inputs:     k.shared(recipient, chosen...),
			Targets:    cohort.Selection{Assay: target.name, Columns: columns},
			Donors:     chosen,
			Recipients: []int{recipient},
		})
	}
	return links
}

// chooseDonors takes them all, but for any that would halve the values to learn from by its lack of inputs.
func (k linker) chooseDonors(recipient int, donors []int) (chosen []int) {
	values := func(some ...int) int { return k.samples(some) * cohort.Count(k.shared(recipient, some...)) }
	for _, donor := range slices.SortedStableFunc(slices.Values(donors), func(a, b int) int { return values(b) - values(a) }) {
		if more := pick.Union(chosen, []int{donor}); 2*values(more...) > values(chosen...) {
			chosen = more
		}
	}
	return chosen
}

// shared gives the inputs that a recipient and all the donors have.
func (k linker) shared(recipient int, donors ...int) (inputs []cohort.Selection) {
	for _, a := range k.inputs {
		columns := a.usable(recipient)
		for _, donor := range donors {
			columns = pick.Common(columns, a.usable(donor))
		}
		if len(columns) > 0 {
			inputs = append(inputs, cohort.Selection{Assay: a.name, Columns: columns})
		}
	}
	return inputs
}

func (k linker) samples(groups []int) int {
	return pick.Sum(groups, func(i int) int { return len(k.groups[i].Rows) })
}

func (k linker) whyUnlinked(recipient int, donors []int) string {
	for _, a := range k.inputs {
		own, has := pick.First(a.measured(), func(o offer) bool { return o.group == recipient })
		theirs, found := pick.First(a.measured(), func(o offer) bool { return slices.Contains(donors, o.group) })
		if has && found {
			return cmp.Or(a.mismatch(k.groups, own, theirs), "too few donors share a usable feature with it")
		}
	}
	return "no cohort that measured it has any of this cohort's assays; add a study that has both"
}

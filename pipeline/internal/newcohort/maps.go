package newcohort

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// chooseMaps gives a copy of the model for this cohort. For each assay that the cohort lacks it has the maps
// of the cohort that it is centred as, or else those whose inputs it covers best, adapted to it.
func (o *Outcome) chooseMaps(m *model.Model, like model.Cohort, usable *cohort.Cohort, mostAbsent float64) (*model.Model, error) {
	own := *m
	if own.Maps = nil; like.Name == "" {
		own = onUsable(own, usable)
	}
	given := coverage{usable, mostAbsent}
	lacking := pick.Where(m.Targets(), func(assay string) bool { return usable.Block(assay) == nil })
	chosen := pick.Each(lacking, func(assay string) []model.Map {
		maps := m.MapsFor(like.Name, assay)
		if maps == nil {
			maps = given.best(m, assay)
		}
		return pick.Where(maps, func(p model.Map) bool { return given.inputs(p) != nil })
	})
	short := own.WithoutImputing()
	if short != nil && lacking != nil && !slices.ContainsFunc(chosen, given.suffices) {
		o.Description = append(o.Description, fmt.Sprintf("Too few of the inputs are here to impute %s, "+
			"which the %s model's risks do not need.", words.Some(lacking), m.Prognosis.Kind()))
		return short, nil
	}
	for i, maps := range chosen {
		// If no assay can be imputed, the maps stay, so that what is absent is counted and refused.
		if maps == nil || !given.suffices(maps) && slices.ContainsFunc(chosen, given.suffices) {
			o.Warn("%s is not imputed: the model has no way to it from the features that this cohort has", lacking[i])
			if p := m.Prognosis; p != nil && p.Ridge != nil && slices.ContainsFunc(p.Ridge.Parts, func(part risk.Part) bool { return part.Imputed && part.Assay == lacking[i] }) {
				o.Warn("the %s model's risks lack their %s part, so they are not those that its run judged", p.Kind(), lacking[i])
			}
			continue
		}
		for _, p := range maps {
			adapted, err := cmp.Or(p.Adapted[like.Name], p.Imputer), error(nil)
			if like.Name == "" {
				adapted, err = p.Adapt(o.Cohort)
			}
			if err != nil {
				return nil, err
			}
			p.Adapted = map[string]*impute.Model{o.Cohort.Name: adapted}
			own.Maps = append(own.Maps, p)
		}
	}
	for _, assay := range pick.Where(own.Inputs(), func(assay string) bool { return usable.Block(assay) == nil }) {
		o.Warn("the model also imputes from %s, which is taken as the mean here, so the imputed values are less accurate than in its run; add --assay %[1]s=FILE", assay)
	}
	return &own, nil
}

// coverage weighs maps by how much of their inputs a cohort has.
type coverage struct {
	usable     *cohort.Cohort
	mostAbsent float64
}

// inputs gives those of a map that are of the cohort's assays.
func (c coverage) inputs(p model.Map) []cohort.Selection {
	return pick.Where(p.Inputs, func(s cohort.Selection) bool { return c.usable.Block(s.Assay) != nil })
}

func (c coverage) suffices(maps []model.Map) bool {
	return maps != nil && !slices.ContainsFunc(maps, func(p model.Map) bool {
		wanted := cohort.Count(c.inputs(p))
		return wanted == 0 || float64(wanted-c.usable.Has(p.Inputs...)) > c.mostAbsent*float64(wanted)
	})
}

// best gives the maps of a cohort of the run that had just these features, or else those that suit them most.
func (c coverage) best(m *model.Model, assay string) []model.Map {
	mapsOf := func(known model.Cohort) []model.Map { return m.MapsFor(known.Name, assay) }
	alike, found := pick.First(m.Cohorts, func(known model.Cohort) bool {
		return mapsOf(known) != nil && len(known.Inputs) == len(c.usable.Blocks) && !slices.ContainsFunc(c.usable.Blocks, func(b *cohort.Block) bool {
			return known.Input(b.Assay) == nil || !slices.Equal(known.Input(b.Assay).Columns, b.Columns)
		})
	})
	if found {
		return mapsOf(alike)
	}
	return slices.MaxFunc(pick.Each(m.Cohorts, mapsOf), c.compare)
}

// compare prefers many inputs and few absent ones.
func (c coverage) compare(a, b []model.Map) int {
	worth := func(maps []model.Map) (total float64) {
		for _, p := range maps {
			present := float64(c.usable.Has(p.Inputs...))
			total += float64(len(p.Targets.Columns)) * present * present / float64(cohort.Count(p.Inputs))
		}
		return total
	}
	enough := map[bool]int{true: 1}
	return cmp.Or(enough[c.suffices(a)]-enough[c.suffices(b)], cmp.Compare(worth(a), worth(b)), len(a)-len(b))
}

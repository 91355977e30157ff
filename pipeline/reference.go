package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/reference"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func isReference(source study.Source) bool { return source.Spec.IsReference() }

func isOwn(source study.Source) bool { return !source.Spec.IsReference() }

// loadReferences reads them after the user's own studies and apart from those, so that they decide nothing for them.
func (in *inputs) loadReferences(reader *study.Reader, store *cache.Store, sources []study.Source) error {
	if len(sources) == 0 {
		return nil
	}
	names := map[string][]string{}
	for _, m := range pick.Flat(in.studies, func(s *study.Study) []*study.Matrix { return s.Matrices }) {
		names[m.Assay] = pick.Distinct(slices.Concat(names[m.Assay], m.Features))
	}
	studies, err := reader.Load(sources, study.Settings{
		References: true, Features: names,
		AllSamples: in.settings.Anchor == "", NoSurvival: in.settings.Survival == nil,
	})
	in.references.Studies = studies
	if err != nil {
		return err
	}
	set, err := reference.New(studies, in.studies, store)
	if err != nil {
		return err
	}
	in.references = set
	return nil
}

// resolvedStudies lists the user's studies and the references with what was detected, in the order of the config.
func (in *inputs) resolvedStudies() []config.Study {
	declared := pick.Places(pick.Each(in.settings.Studies, func(s config.Study) string { return s.Name }))
	resolved := study.Resolved(slices.Concat(in.studies, in.references.Studies))
	slices.SortStableFunc(resolved, func(a, b config.Study) int { return declared[a.Name] - declared[b.Name] })
	return resolved
}

func (in *inputs) usesAuto() bool {
	return slices.ContainsFunc(in.methods().Kept, func(method impute.Method) bool {
		_, isAuto := method.(impute.Auto)
		return isAuto
	})
}

// teachersWithoutDonors lists the references that may impute an assay which no study measured. Only auto can do that.
func (in *inputs) teachersWithoutDonors() []*study.Study {
	if _, isAuto := in.chosenMethod(in.settings.Seed).(impute.Auto); !isAuto {
		return nil
	}
	return in.references.Teachers()
}

// matchReferences finds the design's features in the references, and gives it their lessons if auto is to learn them.
func (in *inputs) matchReferences(d *plan.Design) error {
	set := in.references
	if set.Cohorts == nil {
		return nil
	}
	if err := set.Match(d, in.settings.Scale); err != nil {
		return err
	}
	d.Warnings = append(d.Warnings, set.Warnings...)
	if d.Links == nil && in.settings.Survival == nil {
		return fault.Errorf("nothing can be imputed: no reference has both your features and another assay; " +
			"add such a reference, or a survival section")
	}
	if d.Links == nil && len(in.settings.AllAssays()) == 1 {
		return nil // they are there for the survival models
	}
	if !in.usesAuto() {
		d.Warn("references teach no imputer but auto, so %s ignores them; "+
			"to impute with them, add --set impute.method=auto", in.settings.Impute.Method)
		return nil
	}
	if err := set.Teach(d); err != nil {
		return err
	}
	return in.checkLessons(d)
}

// checkLessons tells of each assay of which the references teach nothing. That is a fault if they teach nothing else.
func (in *inputs) checkLessons(d *plan.Design) error {
	untaught := pick.Where(d.Targets(), func(assay string) bool {
		return !slices.ContainsFunc(d.LinksOf(assay), func(k int) bool { return d.Links[k].Lesson != nil })
	})
	if untaught == nil {
		return nil
	}
	problem := fmt.Sprintf("no reference has patients with both %s and the inputs that it is imputed from",
		strings.Join(untaught, " or "))
	records := pick.Flat(in.references.Cohorts, func(c *reference.Cohort) []study.Record { return c.Records })
	_, events := study.Outcomes(records)
	if len(untaught) == len(d.Targets()) && (events == 0 || in.settings.Survival == nil) {
		return fault.Errorf("%s, so the references teach nothing; add that assay to them, or remove them", problem)
	}
	d.Warn("%s, so the references do not help to impute it", problem)
	return nil
}

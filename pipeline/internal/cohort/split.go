package cohort

import (
	"errors"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Split divides each study by what its samples measured: NAME has every assay,
// NAME-without-ASSAY some, NAME-unmeasured only the main one, and NAME-holdout is held out.
func Split(studies []*study.Study) (groups []Group, notes study.Notes, err error) {
	for _, s := range studies {
		own, fault := split(s, &notes)
		groups, err = append(groups, own...), errors.Join(err, fault)
	}
	for i, g := range groups {
		first, _ := pick.First(groups, func(other Group) bool { return other.Study == g.Study })
		switch {
		case slices.ContainsFunc(groups[:i], func(other Group) bool { return strings.EqualFold(other.Name, g.Name) }):
			err = errors.Join(err, fault.Errorf("two cohorts would be called %s; rename the study of that name", g.Name))
		case len(g.Rows) == 1 && first.Name == g.Name:
			err = errors.Join(err, fault.Errorf("cohort %s has one sample, %s, which cannot be centred on itself; leave it out, and score it with integrate predict --centre-as", g.Name, g.Study.Samples[g.Rows[0]]))
		case len(g.Rows) == 1:
			notes.Warn("cohort %s has one sample, so it is centred as cohort %s of the same study", g.Name, first.Name)
		case len(g.Rows) < FewestToCentre:
			notes.Warn("cohort %s has only %d samples; centring on so few adds noise to all their values", g.Name, len(g.Rows))
		}
	}
	warnOfSharedPatients(studies, &notes)
	return groups, notes, err
}

func split(s *study.Study, notes *study.Notes) ([]Group, error) {
	name := s.Spec.Name
	whole := Group{Name: name, Study: s, Matrices: s.Matrices}
	holdout := Group{Name: name + "-holdout", Study: s, Matrices: s.Matrices, Holdout: true}
	unmeasured := Group{Name: name + "-unmeasured", Study: s, Matrices: s.Matrices[:1]}
	if s.Spec.Holdout != nil && s.Spec.Holdout.Take == "all" {
		holdout.Name = name
	}
	var partial []Group
	for _, alike := range pick.Groups(pick.All(len(s.Samples)), func(i int) string { return assayNames(s.Measured(i), "\n") }) {
		has := s.Measured(alike[0])
		held, others := pick.Where(alike, func(i int) bool { return s.HeldOut[i] }), pick.Where(alike, func(i int) bool { return !s.HeldOut[i] })
		switch {
		case len(has) == len(s.Matrices):
			whole.Rows, holdout.Rows = others, held
			continue
		case slices.Equal(has, unmeasured.Matrices):
			unmeasured.Rows = pick.Union(unmeasured.Rows, alike)
			continue
		case len(others) > 1:
			lacks := pick.Where(s.Matrices, func(m *study.Matrix) bool { return !slices.Contains(has, m) })
			partial = append(partial, Group{Name: name + "-without-" + assayNames(lacks, "-"), Study: s, Rows: others, Matrices: has})
			alike = held
		}
		reason := "lacks " + s.Main().Assay + " and is held out or alone in that"
		if has[0] == s.Main() {
			unmeasured.Rows, has = pick.Union(unmeasured.Rows, alike), has[1:]
			reason = "lacks another target assay and is held out or alone in that, so all are imputed"
		}
		for _, i := range alike {
			notes.SetAside(name, assayNames(has, ", "), "sample", s.Samples[i], reason)
		}
	}
	if s.Spec.Holdout != nil && len(holdout.Rows) < 2 {
		return nil, fault.Errorf("study %s: the holdout has %d of the %d samples with every assay, too few to centre; hold out more, or remove holdout",
			name, len(holdout.Rows), len(holdout.Rows)+len(whole.Rows))
	}
	return pick.Where(slices.Concat([]Group{whole}, partial, []Group{holdout, unmeasured}), func(g Group) bool { return len(g.Rows) > 0 }), nil
}

func assayNames(matrices []*study.Matrix, separator string) string {
	return strings.Join(pick.Each(matrices, func(m *study.Matrix) string { return m.Assay }), separator)
}

func warnOfSharedPatients(studies []*study.Study, notes *study.Notes) {
	home := map[string]int{}
	for i, s := range studies {
		shared := make([][]string, i)
		for k, id := range s.Patients {
			if len(id) < len("C3L-0001") { // every study has a patient 1, so a short id says less than the sample's
				id = s.Samples[k]
			}
			for _, key := range pick.Distinct([]string{id, study.PatientKey(s.Samples[k])}) {
				if other, seen := home[key]; !seen {
					home[key] = i
				} else if other < i {
					shared[other] = append(shared[other], s.Samples[k])
					break
				}
			}
		}
		for other, samples := range shared {
			if len(samples) > 0 {
				notes.Warn("studies %s and %s share %s (%s); the same patient in two studies breaks their independence, so keep each in one",
					studies[other].Spec.Name, s.Spec.Name, words.Count(len(samples), "patient id"), words.Some(samples))
			}
		}
	}
}

package cohort

import (
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// split divides a study by what its samples measured: NAME has every target
// assay, NAME-without-ASSAY some, NAME-unmeasured none, and NAME-holdout is held out.
func (d *Design) split(s *study.Study) (Cohorts, error) {
	assays := s.TargetNames()
	has := make([][]string, len(s.Anchor.Samples))
	held, alike := s.HeldOut, map[string]int{}
	for i := range has {
		if has[i] = s.Measured(i); !held[i] {
			alike[strings.Join(has[i], "\n")]++
		}
	}

	main := &Cohort{Name: s.Spec.Name, assays: assays}
	holdout := &Cohort{Name: s.Spec.Name + "-holdout", assays: assays, holdout: true}
	unmeasured := &Cohort{Name: s.Spec.Name + "-unmeasured"}
	var partial Cohorts
	for i, sample := range s.Anchor.Samples {
		var into *Cohort
		switch {
		case len(has[i]) == len(assays) && held[i]:
			into = holdout
		case len(has[i]) == len(assays):
			into = main
		case len(has[i]) == 0:
			into = unmeasured
		case held[i] || alike[strings.Join(has[i], "\n")] == 1:
			into = unmeasured
			d.setAside(s, strings.Join(has[i], ", "), "sample", sample, "lacks another target assay and is held out or alone in that, so all are imputed")
		default:
			into = partialCohort(&partial, s.Spec.Name, assays, has[i])
		}
		into.Study, into.rows = s, append(into.rows, i)
		into.Samples, into.Records = append(into.Samples, sample), append(into.Records, s.Records[i])
	}
	if s.Spec.Holdout != nil && len(holdout.rows) < 2 {
		return nil, fault.Errorf("study %s: the holdout has %d of the %d samples with every assay, too few to centre; hold out more, or remove holdout",
			s.Spec.Name, len(holdout.rows), len(holdout.rows)+len(main.rows))
	}
	all := slices.Concat(Cohorts{main}, partial, Cohorts{holdout, unmeasured})
	return all.Where(func(c *Cohort) bool { return len(c.rows) > 0 }), nil
}

func partialCohort(known *Cohorts, name string, assays, has []string) *Cohort {
	for _, c := range *known {
		if slices.Equal(c.assays, has) {
			return c
		}
	}
	lacks := slices.DeleteFunc(slices.Clone(assays), func(assay string) bool { return slices.Contains(has, assay) })
	c := &Cohort{Name: name + "-without-" + strings.Join(lacks, "-"), assays: has}
	*known = append(*known, c)
	return c
}

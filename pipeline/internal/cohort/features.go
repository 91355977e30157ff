package cohort

import (
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// view is one cohort's samples in one of its study's matrices.
type view struct {
	cohort  *Cohort
	matrix  *study.Matrix
	samples []int
}

func (c *Cohort) anchorView() view { return view{c, c.Study.Anchor, c.rows} }

func (c *Cohort) targetView(assay string) view {
	target := c.Study.Targets[assay]
	samples := make([]int, len(c.rows))
	for i, row := range c.rows {
		samples[i] = target.Position[row]
	}
	return view{c, target.Matrix, samples}
}

// positions finds each name among the matrix's features, or gives -1.
func (v view) positions(names []string) []int { return ident.Lookup(names, v.matrix.Features) }

// commonFeatures gives the features that every view has with at most 20% missing
// and that listed allows (nil allows all), and sets the others aside.
func (d *Design) commonFeatures(views []view, listed []string) ([]string, error) {
	first := views[0]
	kept := slices.Clone(first.matrix.Features)
	reasons := map[string]string{}
	narrow := func(reason string, keep func(i int) bool) {
		var left []string
		for i, name := range kept {
			if keep(i) {
				left = append(left, name)
			} else {
				reasons[name] = reason
			}
		}
		kept = left
	}
	for _, v := range views {
		at, taken := v.positions(kept), make([]bool, len(v.matrix.Features))
		narrow("not in study "+v.cohort.Study.Spec.Name, func(i int) bool {
			found := at[i] >= 0 && !taken[at[i]]
			if found {
				taken[at[i]] = true
			}
			return found
		})
		if len(kept) == 0 {
			return nil, nothingShared(v, first)
		}
	}
	if listed != nil {
		shared, wanted := kept, map[int]bool{}
		for _, at := range ident.Lookup(listed, kept) {
			wanted[at] = true
		}
		if narrow("not in the features lists", func(i int) bool { return wanted[i] }); len(kept) == 0 {
			return nil, fault.Errorf("features: none of the %s (%s) is among the %s that all studies share (%s); list ids of that kind, or remove features",
				words.Count(len(listed), "listed id"), words.Some(listed), words.Number(len(shared)), words.Some(shared))
		}
	}
	for _, v := range views {
		gaps, err := v.matrix.Gaps(v.samples, v.positions(kept))
		if err != nil {
			return nil, err
		}
		if narrow("over 20% missing in cohort "+v.cohort.Name, func(i int) bool { return 5*gaps[i] <= len(v.samples) }); len(kept) == 0 {
			return nil, fault.Errorf("%s: every shared feature is over 20%% missing in cohort %s; set missing: zero if missing means undetected", v.matrix.Spec.Path, v.cohort.Name)
		}
	}
	d.setAsideFeatures(views, kept, reasons)
	return kept, nil
}

func (d *Design) setAsideFeatures(views []view, kept []string, reasons map[string]string) {
	notInFirst := "not in study " + views[0].cohort.Study.Spec.Name
	for i, v := range views {
		if i > 0 && v.matrix == views[i-1].matrix {
			continue
		}
		used := make([]bool, len(v.matrix.Features))
		for _, at := range v.positions(kept) {
			used[at] = true
		}
		for j, name := range v.matrix.Features {
			if reason, known := reasons[name]; known {
				d.setAside(v.cohort.Study, v.matrix.Assay, "feature", name, reason)
			} else if !used[j] {
				d.setAside(v.cohort.Study, v.matrix.Assay, "feature", name, notInFirst)
			}
		}
	}
}

func nothingShared(v, first view) error {
	name, firstName := v.cohort.Study.Spec.Name, first.cohort.Study.Spec.Name
	if study.Found(v.positions(first.matrix.Features)) > 0 {
		return fault.Errorf("%s: study %s has none of the %s features that the studies before it share; remove the study with the fewest features",
			v.matrix.Spec.Path, name, v.matrix.Assay)
	}
	own, other := typical(v.matrix.Features), typical(first.matrix.Features)
	return fault.Errorf("%s: study %s shares 0 of its %s with %s: %q looks like %s and %q like %s; set map: to the platform's annotation file, or samples: rows if those are samples",
		v.matrix.Spec.Path, name, words.Count(len(v.matrix.Features), "feature"), firstName, own, ident.Describe(own), other, ident.Describe(other))
}

// typical avoids the control probes and unnamed genes that files begin with.
func typical(ids []string) string { return ids[len(ids)/2] }

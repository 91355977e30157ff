// Package reference holds the studies that only teach, such as the other cancers of TCGA. They take no part in the
// design: they are matched to its features afterwards, and so narrow nobody's.
package reference

import (
	"errors"
	"fmt"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/naming"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Set is all of a run's references. It may be empty.
type Set struct {
	Studies []*study.Study // as they were read
	Cohorts []*Cohort      // one for each study that has enough patients of its own
	// Overlap counts the patients who were left out for being in the user's studies, or in an earlier reference.
	Overlap int
	// Fingerprint changes whenever the values that the cohorts give would. It does not cover their outcomes.
	Fingerprint cache.Key
	Warnings    []string

	store *cache.Store
}

// New makes cohorts of the reference studies, without the patients who are also in the user's own.
func New(references, own []*study.Study, store *cache.Store) (*Set, error) {
	set := &Set{Studies: references, store: store}
	if len(references) == 0 {
		return set, nil
	}
	kept, err := withoutOverlap(references, own, store)
	if err != nil {
		return nil, err
	}
	for i, s := range references {
		set.Overlap += len(s.Samples) - len(kept[i])
		set.Warnings = append(set.Warnings, s.Warnings...)
		if len(kept[i]) >= cohort.FewestToCentre {
			whole := &Cohort{Name: s.Spec.Name, study: s}
			set.Cohorts = append(set.Cohorts, whole.only(kept[i]))
		}
	}
	set.Warnings = pick.Distinct(set.Warnings) // the parts of a split study have the same to say of its files
	return set, set.checkSizes(kept)
}

// checkSizes refuses a study of the config that has no cohort left, and warns of parts that never had enough patients.
func (set *Set) checkSizes(kept [][]int) error {
	var faults []error
	var small []string
	for _, parts := range pick.Groups(pick.All(len(kept)), func(i int) string { return set.Studies[i].Key() }) {
		var read, left, largest int
		for _, i := range parts {
			s := set.Studies[i]
			read += len(s.Samples)
			left += len(kept[i])
			largest = max(largest, len(kept[i]))
			if len(s.Samples) < cohort.FewestToCentre {
				small = append(small, s.Spec.Name)
			}
		}
		key := set.Studies[parts[0]].Key()
		switch {
		case largest >= cohort.FewestToCentre:
		case left < read:
			faults = append(faults, fault.Errorf("%s: %s of this reference's %s are also in your other studies, "+
				"which leaves no cohort of %d to learn from; give a reference of other patients, or remove it",
				key, words.Number(read-left), words.Count(read, "patient"), cohort.FewestToCentre))
		default:
			faults = append(faults, fault.Errorf("%s: a reference needs a cohort of %d patients, "+
				"and the largest here has %d; check its where and split_by, or remove it",
				key, cohort.FewestToCentre, largest))
		}
	}
	if small != nil {
		set.Warnings = append(set.Warnings, fmt.Sprintf("references of under %d patients are not used: %s",
			cohort.FewestToCentre, words.Some(small)))
	}
	return errors.Join(faults...)
}

// Teachers lists the studies that have a cohort.
func (set *Set) Teachers() []*study.Study {
	return pick.Each(set.Cohorts, func(c *Cohort) *study.Study { return c.study })
}

// Match finds the design's features in the cohorts. It refuses a reference whose names are of another kind.
func (set *Set) Match(d *plan.Design, scale bool) error {
	parts := []any{scale}
	for _, c := range set.Cohorts {
		c.scale = scale
		c.at = map[string][]int{}
		for _, assay := range d.Assays() {
			if m := c.study.Matrix(assay); m != nil {
				c.at[assay], _ = m.Find(d.Features[assay])
				samples := pick.At(m.Position, c.rows)
				parts = append(parts, c.Name, assay, m.Fingerprint(), samples, c.at[assay], c.study.Batches(m))
			}
		}
	}
	set.Fingerprint = cache.NewKey(parts...)
	var faults []error
	for _, cohorts := range set.byStudy() {
		faults = append(faults, set.checkNames(cohorts, d))
	}
	return errors.Join(faults...)
}

// byStudy groups the cohorts by the study of the config that they come from.
func (set *Set) byStudy() [][]*Cohort {
	return pick.Groups(set.Cohorts, func(c *Cohort) string { return c.study.Key() })
}

// checkNames is for the cohorts of one study of the config, which share their files.
func (set *Set) checkNames(cohorts []*Cohort, d *plan.Design) error {
	key := cohorts[0].study.Key()
	sharesAssay := false
	for _, assay := range d.Assays() {
		c, measured := pick.First(cohorts, func(c *Cohort) bool { return c.at[assay] != nil })
		if !measured {
			continue
		}
		sharesAssay = true
		theirs, ours := c.study.Matrix(assay), d.Features[assay]
		advice := "set map: to the platform's annotation file, or samples: rows if those are samples"
		if ident.Describe(middle(ours)) == miRNAName {
			advice = "set match: mirna-stem if both are miRNAs, named in different ways"
			if found, helps := naming.Suggest(theirs.Features, ours); helps && theirs.Spec.Match == "" {
				set.Warnings = append(set.Warnings, fmt.Sprintf(
					"%s.assays.%s: the reference shares %s with your studies: %s",
					key, assay, words.Count(found.Shared, "feature"), found.Advice()))
			}
		}
		if pick.Found(c.at[assay]) == 0 {
			return fault.Errorf("%s.assays.%s: the reference shares 0 of its %s with your studies: "+
				"it has names such as %q, and they have %q; %s",
				key, assay, words.Count(len(theirs.Features), "feature"),
				middle(theirs.Features), middle(ours), advice)
		}
	}
	if !sharesAssay {
		return fault.Errorf("%s.assays: the reference has none of your studies' assays (%s); "+
			"name its assays as they do, or remove it", key, words.Some(d.Assays()))
	}
	return nil
}

// miRNAName is how ident.Describe calls one.
const miRNAName = "a miRNA name"

// middle avoids the control probes and unnamed genes that files begin with.
func middle(names []string) string { return names[len(names)/2] }

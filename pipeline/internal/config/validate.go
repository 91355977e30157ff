package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/words"
)

// Validate checks what no single key shows, and fills in what follows from other keys.
func (c *Config) Validate() error {
	if i := slices.IndexFunc(c.Studies, func(s Study) bool { return len(s.Assays) == 0 }); i >= 0 {
		return c.Faultf(fmt.Sprint("studies.", i), "studies.%d.assays is missing; add the study's matrices, as in assays: {mrna: FILE}", i)
	}
	if err := c.validateReferences(); err != nil {
		return err
	}
	c.keepFirstRelease()
	if err := c.settleInputs(); err != nil {
		return err
	}
	if c.Anchor != "" && c.studiesWith(c.Anchor) == 0 {
		return c.Faultf("anchor", "no study has an assay called %q; did you mean %q?", c.Anchor, words.Nearest(c.Anchor, c.assays()))
	}
	var faults []error
	for i := range c.Studies {
		faults = append(faults, c.validateStudy(i), c.validateClinical(i))
	}
	assays := c.assays()
	switch {
	case len(assays) > 1 || c.Survival != nil:
	case len(c.AllAssays()) > 1 && c.Impute.Method != "auto":
		faults = append(faults, c.Faultf("impute.method", "no donors: only references have an assay beside %s, "+
			"and they teach no imputer but auto; write \"method: auto\" under impute", assays[0]))
	case len(c.AllAssays()) == 1:
		faults = append(faults, c.Faultf("studies", "no donors: no study has an assay beside %s, so there is nothing to impute; add the target assay to the study that measured it, or a survival section", assays[0]))
	}
	if name, found := repeated(c.AllAssays()); found {
		faults = append(faults, c.Faultf("studies", "two assays are both called %q but for case; spell them alike", name))
	}
	if c.Impute.C == 0 {
		faults = append(faults, c.Faultf("impute.c", "impute.c must be above 0; the paper uses 2"))
	}
	if c.Impute.Neighbours == 0 {
		faults = append(faults, c.Faultf("impute.k", "impute.k must be 1 or more"))
	}
	if name, found := repeated(c.Impute.Compare); found {
		faults = append(faults, c.Faultf("impute.compare", "impute.compare lists %s twice; keep one", name))
	}
	if c.Survival != nil {
		faults = append(faults, c.validateSurvival())
	}
	return errors.Join(faults...)
}

func (c *Config) validateReferences() error {
	for i, study := range c.Studies {
		if study.IsReference() && study.Holdout != nil {
			return c.Faultf(fmt.Sprintf("studies.%d.holdout", i),
				"study %s is a reference, which only teaches and is never judged; remove its holdout, or its role", study.Name)
		}
	}
	if len(c.Studies) > 0 && c.ownStudies() == nil {
		return c.Faultf("studies", "every study is a reference, so there is nobody to analyse; add your own study, without role")
	}
	return nil
}

// ReservedName reports whether the result tables use a name, so that no study can have it.
func ReservedName(name string) bool {
	return slices.Contains([]string{"all", "pooled", "cross-validation", "NA"}, name)
}

// repeated finds a name that occurs twice, ignoring case as some file systems do.
func repeated(names []string) (string, bool) {
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(other string) bool { return strings.EqualFold(other, name) }) {
			return name, true
		}
	}
	return "", false
}

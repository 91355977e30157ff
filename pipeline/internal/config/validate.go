package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/integrate/integrate/internal/words"
)

// Validate checks what no single key shows, and fills in what follows from other keys.
func (c *Config) Validate() error {
	if i := slices.IndexFunc(c.Studies, func(s Study) bool { return len(s.Assays) == 0 }); i >= 0 {
		return c.Faultf(fmt.Sprint("studies.", i), "studies.%d.assays is missing; add the study's matrices, as in assays: {mrna: FILE}", i)
	}
	c.keepFirstRelease()
	if err := c.settleInputs(); err != nil {
		return err
	}
	if c.Anchor != "" && !slices.ContainsFunc(c.Studies, func(s Study) bool { return s.Assays[c.Anchor].Path != "" }) {
		return c.Faultf("anchor", "no study has an assay called %q; did you mean %q?", c.Anchor, words.Nearest(c.Anchor, c.assays()))
	}
	var faults []error
	for i := range c.Studies {
		faults = append(faults, c.validateStudy(i), c.validateClinical(i))
	}
	assays := c.assays()
	if len(assays) == 1 {
		faults = append(faults, c.Faultf("studies", "no donors: no study has an assay beside %s, so there is nothing to impute; add the target assay to the study that measured it", assays[0]))
	}
	if name, found := repeated(assays); found {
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

// ReservedName reports whether the result tables use a name, so that no study can have it.
func ReservedName(name string) bool {
	return slices.Contains([]string{"all", "pooled", "cross-validation", "NA"}, name)
}

func (c *Config) validateStudy(i int) error {
	study, key := c.Studies[i], fmt.Sprintf("studies.%d", i)
	assays := slices.Sorted(maps.Keys(study.Assays))
	_, hasAnchor := study.Assays[c.Anchor]
	switch {
	case slices.ContainsFunc(c.Studies[:i], func(other Study) bool { return strings.EqualFold(other.Name, study.Name) }):
		return c.Faultf(key+".name", "two studies are called %q; give each its own name", study.Name)
	case ReservedName(study.Name):
		return c.Faultf(key+".name", "%q has a meaning of its own in the result tables; choose another name", study.Name)
	case strings.ContainsFunc(study.Name+strings.Join(assays, ""), unicode.IsControl):
		return c.Faultf(key+".name", "the name of study %q or of one of its assays holds a control character; remove it", study.Name)
	case assays[0] == "":
		return c.Faultf(key+".assays", "an assay of study %s has no name; give it one, as in mirna: FILE", study.Name)
	case c.Anchor != "" && !hasAnchor:
		return c.Faultf(key+".assays", "study %s has no %s, the anchor assay, only %s; add it, or remove anchor to impute each study from what it has", study.Name, c.Anchor, strings.Join(assays, ", "))
	case study.Holdout == nil:
		return nil
	case len(assays) == 1:
		return c.Faultf(key+".holdout", "study %s measured no target assay, so it has nothing to hold out; remove holdout", study.Name)
	case *study.Holdout == Holdout{Take: "all"}:
		return nil
	case study.Holdout.Take != "", (study.Holdout.Samples == "") == (study.Holdout.Fraction == 0), study.Holdout.Fraction >= 1:
		return c.Faultf(key+".holdout", "holdout needs one of a fraction between 0 and 1, a file of samples, and all, as in {fraction: 0.5}, {samples: holdout.txt} or holdout: all")
	}
	return nil
}

func (c *Config) validateSurvival() error {
	s := c.Survival
	if s.Score == (Score{}) {
		s.Score.Method = "trained"
	}
	slices.Sort(s.Horizons)
	s.Horizons = slices.Compact(s.Horizons)
	column, twice := repeated(c.ClinicalColumns())
	switch {
	case s.Score != Score{Method: s.Score.Method} && s.Score != Score{Weights: s.Score.Weights} && s.Score != Score{Column: s.Score.Column}:
		return c.Faultf("survival.score", "survival.score takes one of trained, none, {weights: FILE} and {column: NAME}; keep one")
	case s.ScreenP == 0 || s.ScreenP > 1:
		return c.Faultf("survival.screen_p", "survival.screen_p must be above 0 and at most 1; the paper uses 0.05")
	case s.Components == 0:
		return c.Faultf("survival.components", "survival.components must be 1 or more; the paper uses 2")
	case slices.Contains(s.Horizons, 0):
		return c.Faultf("survival.horizons", "a horizon must be above 0; write days, as in [1095, 1825]")
	case s.Bootstrap == 1 || s.Bootstrap > 100_000:
		return c.Faultf("survival.bootstrap", "survival.bootstrap must be 0, or from 2 to 100000; 200 is a usual choice")
	case slices.ContainsFunc(s.Covariates, Covariate.reserved):
		return c.Faultf("survival.covariates", "a covariate cannot be called cohort, sample, time, event, score or risk, as columns of scores.tsv are; give it another name, and its column's under clinical.columns")
	case twice:
		return c.Faultf("survival.covariates", "column %q would enter the model twice; list it once", column)
	case !slices.ContainsFunc(c.Studies, func(study Study) bool { return study.Clinical != nil }):
		return c.Faultf("survival", "no study has a clinical table; add clinical to the studies, or remove survival to integrate only")
	}
	return nil
}

func (c Covariate) reserved() bool {
	return slices.Contains([]string{"cohort", "sample", "time", "event", "score", "risk"}, c.Name)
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

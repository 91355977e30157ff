package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// Study is one set of samples, measured together.
type Study struct {
	Name        string           `yaml:"name" required:"true" help:"Name in tables and file names."`
	Role        string           `yaml:"role,omitempty" oneof:"reference" help:"reference makes the study only teach auto and the ridge models."`
	Assays      map[string]Assay `yaml:"assays" required:"true" help:"One matrix per assay."`
	Clinical    *Clinical        `yaml:"clinical,omitempty" help:"Outcomes. Without them the study is imputed but not modelled."`
	SampleSheet *SampleSheet     `yaml:"sample_sheet,omitempty" help:"A table that says whose each sample is."`
	Holdout     *Holdout         `yaml:"holdout,omitempty" help:"Samples whose measured targets serve only to judge the imputation."`

	Where   map[string]Condition `yaml:"where,omitempty" help:"Keeps the samples with these values in columns of the clinical table or sample sheet."`
	SplitBy string               `yaml:"split_by,omitempty" help:"A column whose every value makes a study, NAME-VALUE."`
	Batch   string               `yaml:"batch,omitempty" help:"A column of batches, within which the values are centred."`
}

// Holdout picks samples by list or by seeded fraction, or takes them all.
type Holdout struct {
	Take     string  `yaml:"take,omitempty" short:"true" oneof:"all" help:"all lets the whole study judge."`
	Fraction float64 `yaml:"fraction,omitempty" help:"Share of the samples, drawn with the seed."`
	Samples  string  `yaml:"samples,omitempty" help:"File with one sample id a line."`
}

func (c *Config) validateStudy(i int) error {
	study, key := c.Studies[i], fmt.Sprintf("studies.%d", i)
	assays := slices.Sorted(maps.Keys(study.Assays))
	_, hasAnchor := study.Assays[c.Anchor]
	if err := c.validateWhere(i); err != nil {
		return err
	}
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

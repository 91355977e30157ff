package config

import (
	"cmp"
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/pick"
)

// The values of impute.inputs.
const (
	Shared = "shared"
	Own    = "own"
)

// settleInputs fills in impute.inputs, and the anchor where the inputs are shared.
func (c *Config) settleInputs() error {
	common := pick.Where(c.assays(), c.EveryStudyHas)
	if c.Impute.Inputs == "" {
		c.Impute.Inputs = Shared
		if c.Impute.Method == "auto" && len(c.AllAssays()) > 1 || c.Anchor == "" && len(common) == 0 {
			c.Impute.Inputs = Own
		}
	}
	switch {
	case c.Anchor != "" || c.Impute.Inputs == Own:
	case len(common) == 0:
		return c.Faultf("impute.inputs", "no assay is common to all studies, so they have no shared inputs; write inputs: own")
	case len(common) > 1 && !slices.Contains(common, "mrna"):
		return c.Faultf("studies", "anchor is missing; name the assay that every study has and that predicts the others, as in anchor: mrna")
	default:
		c.Anchor = c.commonest(common)
	}
	return nil
}

// IsReference reports whether the study only teaches.
func (s Study) IsReference() bool { return s.Role == "reference" }

// ownStudies lists those that are not references. Only they decide the main assay and the inputs.
func (c *Config) ownStudies() []Study {
	return pick.Where(c.Studies, func(s Study) bool { return !s.IsReference() })
}

// assays lists those of the user's own studies, in alphabetical order.
func (c *Config) assays() []string { return assaysOf(c.ownStudies()) }

// AllAssays also lists those that only references have.
func (c *Config) AllAssays() []string { return assaysOf(c.Studies) }

// imputesWithoutDonors reports whether references have an assay that no other study has, unless it holds all of it out.
func (c *Config) imputesWithoutDonors() bool {
	mayDonate := pick.Where(c.ownStudies(), func(s Study) bool { return s.Holdout == nil || s.Holdout.Take == "" })
	measured := append(assaysOf(mayDonate), c.MainAssay())
	inReferences := assaysOf(pick.Where(c.Studies, Study.IsReference))
	return c.Impute.Method == "auto" &&
		slices.ContainsFunc(inReferences, func(assay string) bool { return !slices.Contains(measured, assay) })
}

func assaysOf(studies []Study) []string {
	var names []string
	for _, study := range studies {
		names = slices.AppendSeq(names, maps.Keys(study.Assays))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (c *Config) studiesWith(assay string) int {
	return pick.Count(c.ownStudies(), func(s Study) bool { _, has := s.Assays[assay]; return has })
}

// EveryStudyHas reports whether an assay is common to all studies but the references.
func (c *Config) EveryStudyHas(assay string) bool { return c.studiesWith(assay) == len(c.ownStudies()) }

// MainAssay is the anchor, or without one the assay that most studies have. It makes the gene score.
func (c *Config) MainAssay() string { return c.commonest(c.assays()) }

// MainAssayOf is that among one study's assays. It names the study's samples, and is never held out.
func (c *Config) MainAssayOf(s Study) string { return c.commonest(slices.Sorted(maps.Keys(s.Assays))) }

func (c *Config) commonest(assays []string) string {
	if c.Anchor != "" || len(assays) == 0 {
		return c.Anchor
	}
	genesFirst := map[string]int{"mrna": 1}
	return slices.MaxFunc(assays, func(a, b string) int {
		return cmp.Or(c.studiesWith(a)-c.studiesWith(b), genesFirst[a]-genesFirst[b])
	})
}

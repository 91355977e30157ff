package config

import "fmt"

// keepFirstRelease recognises a resolved config that has no written_by. It spelt out
// every default of its day, so the keys that came later must not change its run.
func (c *Config) keepFirstRelease() {
	if len(c.Checksums) == 0 || c.WrittenBy != "" {
		return
	}
	if c.Impute.Inputs == "" && c.Anchor != "" {
		c.Impute.Inputs = Shared
	}
	if !c.source.Has("duplicates") {
		c.Duplicates = "ignore"
	}
	for i, study := range c.Studies {
		for name, assay := range study.Assays {
			if !c.source.Has(fmt.Sprintf("studies.%d.assays.%s.normalise", i, name)) {
				assay.Normalise = "none"
				study.Assays[name] = assay
			}
		}
	}
}

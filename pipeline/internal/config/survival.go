package config

import "slices"

// Survival sets the screen, the components and the Cox models.
type Survival struct {
	Model      string      `yaml:"model" oneof:"paper genes imputed combined" help:"The model that is saved, and used by predict."`
	Score      Score       `yaml:"score" help:"The gene score of the base model."`
	Covariates []Covariate `yaml:"covariates,omitempty" help:"Clinical columns in both the base and the full model."`
	ScreenP    float64     `yaml:"screen_p" help:"Target features are kept below this marginal p. 1 keeps them all."`
	Components int         `yaml:"components" help:"Principal components per target assay."`
	Ties       string      `yaml:"ties" oneof:"efron breslow" help:"Handling of tied event times."`
	Tau        float64     `yaml:"tau" help:"Day up to which Uno's C counts events. 0 is each cohort's 90th percentile."`
	Horizons   []float64   `yaml:"horizons,omitempty" help:"Days at which the Brier score and calibration are taken."`
	Ridge      float64     `yaml:"ridge" help:"Ridge penalty of the Cox models, for separated data."`
	Bootstrap  int         `yaml:"bootstrap" help:"Replicates that repeat imputation, screen and fit."`
}

// Score says where the gene score comes from. Exactly one field is set.
type Score struct {
	Method  string `yaml:"method,omitempty" short:"true" oneof:"trained none" help:"Train the score on the donors, or use none."`
	Weights string `yaml:"weights,omitempty" help:"Table of genes and weights."`
	Column  string `yaml:"column,omitempty" help:"Clinical column that holds the score."`
}

// Covariate is one clinical variable.
type Covariate struct {
	Name      string `yaml:"name" short:"true" required:"true" help:"The column's name."`
	Type      string `yaml:"type" oneof:"auto numeric categorical" help:"auto is numeric where every value is a number."`
	Reference string `yaml:"reference,omitempty" help:"Reference level. The default is the first in alphabetical order."`
}

// SetDefaults leaves the type to detection.
func (c *Covariate) SetDefaults() { c.Type = "auto" }

// SetDefaults is the paper's analysis.
func (s *Survival) SetDefaults() {
	*s = Survival{Model: "paper", ScreenP: 0.05, Components: 2, Ties: "efron"}
}

// ClinicalColumns lists the columns that the survival analysis needs beside the outcome.
func (c *Config) ClinicalColumns() []string {
	if c.Survival == nil {
		return nil
	}
	var names []string
	if c.Survival.Score.Column != "" {
		names = append(names, c.Survival.Score.Column)
	}
	for _, covariate := range c.Survival.Covariates {
		names = append(names, covariate.Name)
	}
	return names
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

package config

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/integrate/integrate/pipeline/internal/risk"
)

// DefaultSignatureSize is in the middle of what journals publish.
const DefaultSignatureSize = 20

// Fill is the value of survival.missing_covariates that keeps every patient.
const Fill = "fill"

// Survival sets the screen, the components and the Cox models.
type Survival struct {
	Model             risk.Kind         `yaml:"model,omitempty" help:"The model that is saved, and used by predict. The default is paper, with one assay genes, and without donors combined."`
	Score             Score             `yaml:"score" help:"The gene score of the base model."`
	Covariates        []Covariate       `yaml:"covariates,omitempty" help:"Clinical columns in every model."`
	MissingCovariates string            `yaml:"missing_covariates" oneof:"drop fill" help:"fill keeps a patient who lacks a covariate, with the cohort's mean."`
	SignatureSize     int               `yaml:"signature_size,omitempty" help:"Most features in the signature. The default is 20, or as many as the data allow."`
	Signatures        map[string]string `yaml:"signatures,omitempty" help:"Published signatures to judge beside the models: for each name a table of genes and weights."`
	ScreenP           float64           `yaml:"screen_p" help:"Target features are kept below this marginal p. 1 keeps them all."`
	Components        int               `yaml:"components" help:"Principal components per target assay."`
	Ties              string            `yaml:"ties" oneof:"efron breslow" help:"Handling of tied event times."`
	Tau               float64           `yaml:"tau" help:"Day up to which Uno's C counts events. 0 is each cohort's 90th percentile."`
	Horizons          []Horizon         `yaml:"horizons,omitempty" help:"Times at which the AUC, Brier score and calibration are taken: 3y, 36m or a number of days."`
	Ridge             float64           `yaml:"ridge" help:"Ridge penalty of the Cox models, for separated data."`
	Bootstrap         int               `yaml:"bootstrap" help:"Replicates that repeat imputation, screen and fit."`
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
	*s = Survival{MissingCovariates: "drop", ScreenP: 0.05, Components: 2, Ties: "efron"}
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
	var err error
	if s.Horizons, err = SortHorizons(s.Horizons); err != nil {
		return c.Faultf("survival.horizons", "survival.horizons: %w", err)
	}
	if err := errors.Join(c.settleModel(), c.validateSignatures()); err != nil {
		return err
	}
	column, twice := repeated(c.ClinicalColumns())
	switch {
	case s.Score != Score{Method: s.Score.Method} && s.Score != Score{Weights: s.Score.Weights} && s.Score != Score{Column: s.Score.Column}:
		return c.Faultf("survival.score", "survival.score takes one of trained, none, {weights: FILE} and {column: NAME}; keep one")
	case s.ScreenP == 0 || s.ScreenP > 1:
		return c.Faultf("survival.screen_p", "survival.screen_p must be above 0 and at most 1; the paper uses 0.05")
	case s.Components == 0:
		return c.Faultf("survival.components", "survival.components must be 1 or more; the paper uses 2")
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

// settleModel chooses the model to save where the config does not. With one assay nothing
// is imputed, so that the combined model is the genes model and the paper's has no components.
func (c *Config) settleModel() error {
	s := c.Survival
	switch {
	case c.imputesWithoutDonors():
		s.Model = cmp.Or(s.Model, risk.Combined)
	case len(c.assays()) > 1:
		if s.Model == "" {
			s.Model = risk.Paper
		}
	case s.Model == "" || s.Model == risk.Combined:
		s.Model = risk.Genes
	case s.Model == risk.Paper || s.Model == risk.Imputed:
		return c.Faultf("survival.model", "the %s model needs an imputed assay, and no study has one beside %s; "+
			"write \"model: genes\" or \"model: signature\", or add the target assay to the study that measured it",
			s.Model, c.assays()[0])
	}
	return nil
}

func (c *Config) validateSignatures() error {
	s := c.Survival
	if s.SignatureSize == 0 && c.source.Has("survival.signature_size") {
		return c.Faultf("survival.signature_size", "survival.signature_size must be 1 or more; leave it out for %d",
			DefaultSignatureSize)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Signatures)) {
		isModel := slices.ContainsFunc(risk.Models, func(d risk.Definition) bool { return string(d.Kind) == name })
		switch {
		case isModel || ReservedName(name) || name == "" || strings.ContainsFunc(name, unicode.IsControl):
			return c.Faultf("survival.signatures",
				"%q cannot name a signature in the result tables; choose another name", name)
		case s.Signatures[name] == "":
			return c.Faultf("survival.signatures",
				"signature %s has no file; write %[1]s: FILE, a table of genes and weights", name)
		}
	}
	return nil
}

func (c Covariate) reserved() bool {
	return slices.Contains([]string{"cohort", "sample", "time", "event", "score", "risk"}, c.Name)
}

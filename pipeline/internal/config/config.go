// Package config reads, checks and writes the YAML file that describes an analysis.
//
// The struct tags are the single description of the keys: the decoder, its
// error messages and the JSON Schema are all made from them.
package config

import (
	"github.com/integrate/integrate/internal/keys"
)

// Version is the newest config version that this program reads.
const Version = 1

// Config describes one analysis. After Load its paths no longer depend on where the file lay.
type Config struct {
	Version      int               `yaml:"version" help:"Version of the config format."`
	Seed         uint64            `yaml:"seed" help:"Seed of every random choice."`
	Output       string            `yaml:"output" help:"Folder for the results."`
	OutputFormat string            `yaml:"output_format" oneof:"tsv arrow" help:"Format of the imputed and the integrated matrices."`
	Outputs      []string          `yaml:"outputs" oneof:"imputed integrated" help:"The folders of matrices to write."`
	Anchor       string            `yaml:"anchor,omitempty" help:"The one assay that predicts the others. Every study must have it."`
	Features     []string          `yaml:"features,omitempty" help:"Lists of ids whose union narrows the anchor features."`
	Scale        bool              `yaml:"scale" help:"Also divide each feature by its standard deviation in the cohort."`
	Duplicates   string            `yaml:"duplicates" oneof:"warn drop ignore" help:"What to do about samples that seem to be one patient under two ids."`
	Studies      []Study           `yaml:"studies" required:"true" help:"The studies to integrate."`
	Impute       Impute            `yaml:"impute" help:"How the missing block is filled."`
	Survival     *Survival         `yaml:"survival,omitempty" bare:"true" help:"The survival analysis. Leave out to integrate only."`
	Limits       keys.Limits       `yaml:"limits" help:"Sizes past which an input file is refused."`
	Checksums    map[string]string `yaml:"checksums,omitempty" help:"SHA-256 of input files, by path. A run warns when one differs."`
	WrittenBy    string            `yaml:"written_by,omitempty" help:"The version that resolved this config. A run by another warns if its numbers may differ."`

	source keys.Source
}

// Study is one set of samples, measured together.
type Study struct {
	Name        string           `yaml:"name" required:"true" help:"Name in tables and file names."`
	Assays      map[string]Assay `yaml:"assays" required:"true" help:"One matrix per assay."`
	Clinical    *Clinical        `yaml:"clinical,omitempty" help:"Outcomes. Without them the study is imputed but not modelled."`
	SampleSheet *SampleSheet     `yaml:"sample_sheet,omitempty" help:"A table that says whose each sample is."`
	Holdout     *Holdout         `yaml:"holdout,omitempty" help:"Samples whose measured targets serve only to judge the imputation."`
}

// Assay is one matrix of a study.
type Assay struct {
	Path        string `yaml:"path" short:"true" required:"true" help:"The matrix, or a GDC download folder."`
	Log         string `yaml:"log" oneof:"auto none log2 log2p1 mvalue" help:"Transform. auto is log2(x + 1) where the values are too large to be logarithms."`
	Normalise   string `yaml:"normalise" oneof:"auto none cpm tmm quantile rank" help:"Makes whole samples comparable, before the log. auto is cpm for raw counts of unequal depth."`
	Samples     string `yaml:"samples" oneof:"auto columns rows" help:"Where the samples are."`
	Missing     string `yaml:"missing" oneof:"gap zero" help:"zero reads a missing cell as undetected."`
	Map         string `yaml:"map,omitempty" help:"Table from probes or ids to the names that the other studies use."`
	Aliases     string `yaml:"aliases,omitempty" help:"HGNC's complete set, miRBase's aliases or two columns, to rename old symbols and accessions."`
	Match       string `yaml:"match,omitempty" oneof:"mirna-stem" help:"Join precursor, mature and older miRNA names by rule."`
	Value       string `yaml:"value,omitempty" help:"Which measure to take where a file has several per sample."`
	SampleSheet string `yaml:"sample_sheet,omitempty" help:"Sample sheet of a GDC download, if not in its folder."`
	Sheet       string `yaml:"sheet,omitempty" help:"Sheet of a workbook."`
	Decimal     string `yaml:"decimal,omitempty" oneof:"point comma" help:"Decimal mark, where the file leaves it open."`
}

// Holdout picks samples by list or by seeded fraction, or takes them all.
type Holdout struct {
	Take     string  `yaml:"take,omitempty" short:"true" oneof:"all" help:"all lets the whole study judge."`
	Fraction float64 `yaml:"fraction,omitempty" help:"Share of the samples, drawn with the seed."`
	Samples  string  `yaml:"samples,omitempty" help:"File with one sample id a line."`
}

// Impute chooses the estimator.
type Impute struct {
	Method     string   `yaml:"method" short:"true" oneof:"smc ridge nnm knn mean auto" help:"The estimator."`
	Inputs     string   `yaml:"inputs,omitempty" oneof:"shared own" help:"Impute from the anchor features that all cohorts share, or from all that each cohort has."`
	Threshold  string   `yaml:"threshold" oneof:"row column" help:"SMC's thresholding rule."`
	C          float64  `yaml:"c" help:"SMC's threshold constant."`
	Rank       int      `yaml:"rank" help:"A fixed rank for SMC. 0 lets the threshold choose."`
	Neighbours int      `yaml:"k" help:"Donors that knn averages."`
	Compare    []string `yaml:"compare,omitempty" oneof:"smc ridge nnm knn mean auto" help:"Further methods to take through the survival analysis."`
}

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

// SetDefaults gives the keys their values where a config leaves them out.
func (c *Config) SetDefaults() {
	*c = Config{Version: Version, Seed: 1, Output: "results", OutputFormat: "tsv", Outputs: []string{"imputed"}, Duplicates: "warn", Impute: DefaultImpute()}
}

// DefaultImpute is the paper's estimator: SMC with row thresholding at c = 2.
func DefaultImpute() Impute { return Impute{Method: "smc", Threshold: "row", C: 2, Neighbours: 10} }

// DefaultAssay is the matrix at path with everything left to detection.
func DefaultAssay(path string) Assay {
	return Assay{Path: path, Log: "auto", Normalise: "auto", Samples: "auto", Missing: "gap"}
}

// SetDefaults is the paper's estimator.
func (i *Impute) SetDefaults() { *i = DefaultImpute() }

// SetDefaults leaves everything to detection.
func (a *Assay) SetDefaults() { *a = DefaultAssay("") }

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

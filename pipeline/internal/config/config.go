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

// SetDefaults gives the keys their values where a config leaves them out.
func (c *Config) SetDefaults() {
	*c = Config{Version: Version, Seed: 1, Output: "results", OutputFormat: "tsv", Outputs: []string{"imputed"}, Duplicates: "warn", Impute: DefaultImpute()}
}

// DefaultImpute is the paper's estimator: SMC with row thresholding at c = 2.
func DefaultImpute() Impute { return Impute{Method: "smc", Threshold: "row", C: 2, Neighbours: 10} }

// SetDefaults is the paper's estimator.
func (i *Impute) SetDefaults() { *i = DefaultImpute() }

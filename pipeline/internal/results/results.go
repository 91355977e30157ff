// Package results holds what an analysis found, as plain values. The pipeline
// fills them; the tables, the terminal summary and the report only present them.
// NaN stands for a figure that is not defined. Times are in days.
package results

import (
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Run is everything that one analysis found.
type Run struct {
	Answer   []string // a few plain sentences: what was integrated, is it trustworthy, does it help
	Warnings []string
	Cautions []string // what holds for every such analysis and must be told

	Version string
	Config  *config.Config // resolved: every default and detected choice spelt out
	Inputs  []Input

	Main          string  // the anchor assay, or that which most studies have
	Anchors       int     // its features that all cohorts have
	Mosaic        []Strip // one for each assay, the main one first
	Studies       []Study
	Cohorts       []Cohort
	Before, After Projection // anchors before and after centring
	Exclusions    []Exclusion
	Renamings     []study.Renaming
	Twins         []study.Twins

	ReferenceOverlap int // patients left out of the references, since another study has them

	Assays   []Assay
	Survival *Survival  // nil when the config has none
	Compared []Compared // the methods of impute.compare

	Associations []Associations // by assay; empty without survival
}

// Input is one file that was read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// Study describes one study as it was read.
type Study struct {
	Name             string
	Samples          int
	Outcomes, Events int     // samples with an outcome, and the events among them
	FollowUp         float64 // median, by reverse Kaplan-Meier
	Files            []File
	SamplesSetAside  int
	FeaturesSetAside int
}

// File describes one matrix of a study.
type File struct {
	Assay, Layout        string
	Normalise, Transform string // as in the resolved config
	Samples, Features    int
}

// Cohort is a group of one study's samples that is centred together.
type Cohort struct {
	Name, Study      string
	Samples          int
	Outcomes, Events int
	Roles            map[string]plan.Role // by assay
	Features         map[string]int       // by assay: how many it measured, or else has imputed
	AnchorGaps       int                  // cells filled with the cohort's mean
	TargetGaps       int
}

// Strip is one assay's part of the layout, with its features sorted by who has them.
type Strip struct {
	Assay    string
	Features int
	Tiles    []Tile
}

// Tile is a run of features that a cohort measured or has imputed. From and To are shares of the strip.
type Tile struct {
	Cohort   string
	Role     plan.Role
	From, To float64
}

// Projection places samples, thinned to a few thousand, on two principal components.
type Projection struct {
	Points    []Point
	Explained [2]float64 // share of the variance
}

// Point is one sample of a cohort in a scatter plot.
type Point struct {
	Cohort string
	X, Y   float64
}

// Exclusion is a sample, feature or column that was set aside.
type Exclusion = study.Exclusion

// Compared is the analysis repeated with another imputation method.
type Compared struct {
	Method   string
	Assays   []Assay
	Survival *Survival
}

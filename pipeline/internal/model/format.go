package model

import (
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// The types here are model.json. Saved models must open in every later release:
// to change their meaning, raise formatVersion and keep reading the old one.
const (
	formatName    = "integrate-model"
	formatVersion = 3

	indexFile     = "model.json"
	checksumsFile = "SHA256SUMS"
)

// Keys marked "version 1" are all that such a model has. They are still written
// wherever they hold, for the scripts that read them.
type index struct {
	Format    string          `json:"format"`
	Version   int             `json:"version"`
	WrittenBy string          `json:"written_by"`
	Anchor    string          `json:"anchor"`
	Anchors   []string        `json:"anchors"`
	Means     string          `json:"means,omitempty"` // version 1
	SDs       string          `json:"sds,omitempty"`   // version 1
	Scale     bool            `json:"scale"`
	Cohorts   []cohortIndex   `json:"cohorts"`
	Assays    []assayIndex    `json:"assays"`           // those that are imputed
	Inputs    []assayIndex    `json:"inputs,omitempty"` // the others
	Survival  *prognosisIndex `json:"survival,omitempty"`
	Endpoints []string        `json:"endpoints,omitempty"`
	Rosters   []rosterIndex   `json:"patients,omitempty"`
}

type cohortIndex struct {
	Name     string         `json:"name"`
	Log      string         `json:"log,omitempty"`     // version 1
	Missing  string         `json:"missing,omitempty"` // version 1
	Inputs   []blockIndex   `json:"inputs"`
	Baseline *baselineIndex `json:"baseline,omitempty"`
}

type blockIndex struct {
	Assay  string       `json:"assay"`
	Centre string       `json:"centre"`
	Usual  cohort.Usual `json:"usual"`
	study.Treatment
}

type baselineIndex struct {
	Time       []float64 `json:"time"`
	Cumulative []float64 `json:"cumulative_hazard"`
	Centre     float64   `json:"at_risk_score"`
	End        float64   `json:"last_follow_up"`
}

type assayIndex struct {
	Name          string     `json:"name"`
	Features      []string   `json:"features"`
	Donors        string     `json:"donors"`
	Maps          []mapIndex `json:"maps,omitempty"`
	*ImputerIndex            // version 1
	Components    []string   `json:"components,omitempty"`
	Loadings      string     `json:"loadings,omitempty"`
}

type mapIndex struct {
	Inputs  []selectionIndex `json:"inputs"`
	Targets []int            `json:"targets,omitempty"` // from 1; all if absent
	ImputerIndex
	Cohorts map[string]*ImputerIndex `json:"cohorts"` // null where the imputer serves unchanged
}

type selectionIndex struct {
	Assay    string `json:"assay"`
	Features []int  `json:"features,omitempty"` // from 1; all if absent
}

// ImputerIndex is exported only because JSON cannot fill an embedded pointer otherwise.
type ImputerIndex struct {
	Method      string             `json:"method"`
	Rank        int                `json:"rank"`
	Explanation string             `json:"explanation"`
	Kind        string             `json:"kind"`
	Numbers     map[string]float64 `json:"numbers,omitempty"`
	Matrices    map[string]string  `json:"matrices"`
}

type prognosisIndex struct {
	Weights     string             `json:"score_weights,omitempty"`
	ScoreColumn string             `json:"score_column,omitempty"`
	Covariates  []covariate.Coding `json:"covariates,omitempty"`
	Terms       []string           `json:"terms"`
	Coef        []float64          `json:"coefficients"`
	BaseCoef    []float64          `json:"base_coefficients"`
	Cutpoints   [2]float64         `json:"risk_cutpoints"`
	Horizons    []float64          `json:"horizons"`
	Tau         float64            `json:"tau"`
	Ridge       *ridgeIndex        `json:"ridge,omitempty"`
}

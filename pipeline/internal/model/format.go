package model

import "github.com/integrate/integrate/survival"

// The types here are model.json. Saved models must open in every later release:
// to change their meaning, raise formatVersion and keep reading the old one.
const (
	formatName    = "integrate-model"
	formatVersion = 1

	indexFile     = "model.json"
	checksumsFile = "SHA256SUMS"
)

type index struct {
	Format    string          `json:"format"`
	Version   int             `json:"version"`
	WrittenBy string          `json:"written_by"`
	Anchor    string          `json:"anchor"`
	Anchors   []string        `json:"anchors"`
	Means     string          `json:"means"`
	SDs       string          `json:"sds,omitempty"`
	Cohorts   []cohortIndex   `json:"cohorts"`
	Assays    []assayIndex    `json:"assays"`
	Survival  *prognosisIndex `json:"survival,omitempty"`
}

type cohortIndex struct {
	Name     string         `json:"name"`
	Log      string         `json:"log"`
	Missing  string         `json:"missing"`
	Baseline *baselineIndex `json:"baseline,omitempty"`
}

type baselineIndex struct {
	Time       []float64 `json:"time"`
	Cumulative []float64 `json:"cumulative_hazard"`
	Centre     float64   `json:"at_risk_score"`
	End        float64   `json:"last_follow_up"`
}

func (b *baselineIndex) hazard() *survival.Hazard { return (*survival.Hazard)(b) }

type assayIndex struct {
	Name        string             `json:"name"`
	Features    []string           `json:"features"`
	Method      string             `json:"method"`
	Rank        int                `json:"rank"`
	Explanation string             `json:"explanation"`
	Kind        string             `json:"kind"`
	Numbers     map[string]float64 `json:"numbers,omitempty"`
	Matrices    map[string]string  `json:"matrices"`
	Components  []string           `json:"components,omitempty"`
	Loadings    string             `json:"loadings,omitempty"`
}

type prognosisIndex struct {
	Weights     string      `json:"score_weights,omitempty"`
	ScoreColumn string      `json:"score_column,omitempty"`
	Covariates  []Covariate `json:"covariates,omitempty"`
	Terms       []string    `json:"terms"`
	Coef        []float64   `json:"coefficients"`
	BaseCoef    []float64   `json:"base_coefficients"`
	Cutpoints   [2]float64  `json:"risk_cutpoints"`
	Horizons    []float64   `json:"horizons"`
	Tau         float64     `json:"tau"`
}

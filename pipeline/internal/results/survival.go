package results

import (
	"math"

	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Names of the rows that stand for several cohorts.
const (
	All    = "all"
	Pooled = "pooled"
)

// The Cox models.
const (
	Integrated = "integrated" // all recipients, stratified by cohort
	Imputed    = "imputed"    // one cohort
	Observed   = "observed"   // one holdout, with components from its measured values
)

// Where the coefficients that are judged come from.
const (
	Apparent       = risk.Apparent
	CrossStudy     = risk.CrossStudy
	CrossValidated = risk.CrossValidated
	External       = risk.External
)

// The concordance statistics.
const (
	Harrell = "harrell"
	Uno     = "uno"
)

// StatisticNames gives them in words.
var StatisticNames = map[string]string{Harrell: "Harrell's C", Uno: "Uno's C"}

// RiskGroups names the thirds of risk, lowest first.
var RiskGroups = []string{"low", "middle", "high"}

// Survival is the survival analysis of the recipients.
type Survival struct {
	Score      string   // one sentence on the gene score: its source, size and coverage
	References []string // one "stage: I" for each categorical covariate
	Filled     []string // one "age in 12" for each covariate whose gaps were filled
	Screens    []Screen
	Scores     Scores

	Saved      risk.Kind // the model that gives the risks, the curves, the Brier score and the calibration
	Scoreboard Scoreboard
	Signature  *Signature // nil if the cohorts have no measured feature in common
	Published  []Published
	AUC        []AUC
	ROC        []ROC
	Slopes     []Slope
	RiskGroups []RiskGroup

	// From Models to Pooling is the paper's analysis, which a run lacks if no donors can teach it.
	Models      []Model
	Concordance []Concordance
	OutOfSample string // CrossStudy or CrossValidated: the fit to lead with; empty if there is none
	Pooling     []Pooling
	Curves      []Curves
	Brier       []Brier
	Calibration []Calibration
	Bootstrap   *Bootstrap
}

// Screen is the marginal screen of one target assay among the donors.
type Screen = learn.Screen

// Scores is a table with a row for each recipient sample.
type Scores struct {
	Columns []string // the numeric columns after the outcome
	Rows    []ScoreRow
}

// ScoreRow is one sample's outcome and predictors.
type ScoreRow struct {
	Cohort, Sample string
	Time, Event    float64 // NaN without an outcome
	Values         []float64
	Group          string // of the model's risk; empty when a covariate is missing
}

// Interval is an estimate with its 95% interval and the p-value of zero.
type Interval struct {
	Value, SE, Low, High, P float64
}

// Around is the Wald interval.
func Around(value, se float64) Interval {
	const z = 1.959963984540054
	p := math.NaN()
	if se > 0 {
		p = survival.NormalP(value / se)
	}
	return Interval{Value: value, SE: se, Low: value - z*se, High: value + z*se, P: p}
}

// Test is a chi-square test.
type Test struct {
	survival.Test
	Name string
}

// Model is one fitted Cox model.
type Model struct {
	Kind, Cohort    string // Integrated with All, or Imputed or Observed with a cohort
	Samples, Events int
	Ridge           float64 // the penalty: the config's, or that which separation called for
	Terms           []Term
	Tests           []Test // wald, likelihood-ratio, components, proportional-hazards
}

// Term is one coefficient.
type Term struct {
	Name         string
	LogHR        Interval
	RobustSE     float64
	Proportional float64 // p-value of the test of proportional hazards
}

// Concordance compares the base model with the full one in a cohort, or Pooled.
type Concordance struct {
	Cohort, Statistic, Fit string
	Cohorts                []string // those that the row covers
	Base, Full             float64
	BaseSE, FullSE         float64
	SE                     float64  // of the gain, for fixed coefficients
	Gain                   Interval // its SE also allows for cohorts that train each other
}

// BelowChance reports whether the base model's C, to three decimals, is below 0.5, which inflates the gain.
func (c Concordance) BelowChance() bool { return c.Base < 0.4995 }

// Pooling sets the fixed-effect summary of a per-cohort quantity beside the random-effects one.
type Pooling struct {
	Quantity      string // a term, or "gain"
	Statistic     string // "log_hr", Harrell or Uno
	Fit           string
	Cohorts       int
	Fixed, Random Interval
	Tau2, I2      float64 // I2 in percent
}

// Curves are Kaplan-Meier curves by third of risk.
type Curves struct {
	Fit     string
	Groups  []Curve
	LogRank Test // stratified by cohort
}

// Curve is that of one third.
type Curve struct {
	survival.Curve
	Group   string
	Samples int
}

// Brier is the prediction error at one horizon in a cohort, or All. Null is that of Kaplan-Meier alone.
type Brier struct {
	Cohort, Fit      string
	Horizon          float64
	Null, Base, Full float64
}

// Calibration is one bin of predicted survival at a horizon, with its Kaplan-Meier estimate.
type Calibration struct {
	survival.CalibrationBin
	Fit     string // Apparent, CrossValidated or External
	Horizon float64
}

// Bootstrap holds intervals that include the uncertainty of imputing and screening.
type Bootstrap struct {
	Replicates, Failed int
	Quantities         []Resampled
}

// Resampled is one quantity's percentile interval.
type Resampled struct {
	Quantity                string // such as "gain harrell cross-study"
	Estimate, SE, Low, High float64
	Replicates              int // those in which it was defined
}

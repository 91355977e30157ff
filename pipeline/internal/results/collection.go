package results

// The measures that are collected from each run.
const (
	MeasureR2   = "r2"     // R² of an imputation
	MeasureBase = "c_base" // C of the base model
	MeasureFull = "c_full" // C of the full model
	MeasureGain = "gain"   // the full model's C less the base model's

	MeasureC         = "c"               // C of a model of the scoreboard
	MeasureOverGenes = "gain_over_genes" // that less the genes model's
)

// Collection is what many runs found.
type Collection struct {
	Answer   []string // a few plain sentences
	Warnings []string
	Version  string // of the program that collected
	Groups   []Group
}

// Group is a set of runs that differ only in their seed.
type Group struct {
	Label    string         // what sets it apart from the other groups, such as "impute.method=auto"
	Distinct [][2]string    // each key on which the groups differ, with this group's value
	Runs     []CollectedRun // in order of seed
	Spreads  []Spread       // the leading ones first
}

// CollectedRun is one result folder.
type CollectedRun struct {
	Folder, Version string
	Seed            uint64
	Figures         []Figure
}

// Quantity names one figure of a run. R² has an assay and a method; the paper's figures have a
// statistic and a fit; the scoreboard's have a model.
type Quantity struct {
	Measure        string
	Cohort         string // or CrossValidation, or Pooled
	Assay, Method  string
	Statistic, Fit string
	Model          string
}

// Signed reports whether the quantity's being above zero means anything.
func (q Quantity) Signed() bool {
	return q.Measure != MeasureBase && q.Measure != MeasureFull && q.Measure != MeasureC
}

// Figure is one quantity in one run.
type Figure struct {
	Quantity
	Value, SE float64
}

// Spread is how one quantity varies over the runs of a group.
type Spread struct {
	Quantity
	Label string // such as "Held-out R², mirna in TCGA-holdout"; the same in every group, and without the method
	// Leading marks what to show first: the R² of the configured method in the holdouts (else
	// cross-validated), each model's pooled C with the combined one's gain over the genes, and the paper's
	// pooled out-of-sample Harrell's C of both models with its gain.
	Leading bool

	Values   []float64 // one for each of the group's runs; NaN where it is not defined
	Defined  int
	Positive int // values above zero

	Mean, SD                 float64
	Min, Q1, Median, Q3, Max float64 // as R's quantile
}

package results

import (
	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/words"
)

// CrossValidation stands for the cohort when a method is judged among the donors.
const CrossValidation = "cross-validation"

// AllReferences stands for the cohort in the mean over the left-out references.
const AllReferences = "all references"

// Evidence says where an imputation was judged.
type Evidence string

// The kinds of evidence. The first two are across studies.
const (
	OtherStudy   Evidence = "other-study"    // a study that was held out whole
	LeftOutStudy Evidence = "left-out-study" // one donor study, imputed from the others
	SameStudy    Evidence = "holdout"        // held-out samples of a donor study
	AmongDonors  Evidence = CrossValidation

	// LeftOutReference is one reference imputed from the others, which is all the evidence that there is without donors.
	LeftOutReference Evidence = "left-out-reference"

	// Discounted is no measurement: it is one of the others, lowered for a recipient that is unlike the donors.
	Discounted Evidence = "discounted"
)

// Assay is the imputation of one target assay.
type Assay struct {
	Name               string
	Donors, Recipients int      // m1 and p1 - m1
	Anchors, Targets   int      // m2 and p2 - m2; where cohorts differ, all that any has
	Inputs             []string // the assays that it is imputed from

	Method      string
	Rank        int
	Explanation string // what the method chose, and why

	Scan        *Scan             // nil unless SMC was chosen or compared, and found a rank
	Scoreboard  []Accuracy        // every method, on the samples that were judged
	ByRecipient []Accuracy        // what each recipient can expect with its own inputs; empty if all share theirs
	Features    []FeatureAccuracy // of the chosen method
	Uncertainty []Uncertainty
	Unlike      []Unlike
	Shifts      []Shift
	Agreement   []Agreement // empty without a holdout
	References  []Reference // empty unless they taught the method
}

// Reference is one cohort of the references, as it taught an assay. Where recipients
// have different inputs, it is for those of the headline.
type Reference struct {
	Name            string
	Patients        int
	Inputs, Targets int     // the features that any of the references has
	Trust           float64 // its weight in auto's starting point; NaN without donors, when all count alike
}

// Teachers says in words who taught the imputation.
func (a Assay) Teachers() string {
	if a.Donors == 0 {
		return "the references alone"
	}
	return words.Count(a.Donors, "donor")
}

// IsLeftOut reports whether the evidence is from a study or a reference that was imputed from the others.
func (e Evidence) IsLeftOut() bool { return e == LeftOutStudy || e == LeftOutReference }

// Scan is how SMC chose its rank.
type Scan struct {
	SingularValues []float64 // of the anchor block
	Ranks          []int     // ascending; a selection
	Norms          []float64 // ‖D‖ at those ranks; +Inf where the block is singular
	Threshold      float64
	Rank           int
}

// Accuracy is one method's score for one cohort, or for CrossValidation.
type Accuracy struct {
	impute.Accuracy
	Cohort, Method  string
	JudgedOn        string // the cohort whose measured values judged it, or CrossValidation
	Evidence        Evidence
	Samples         int    // of JudgedOn
	Inputs, Targets int    // features
	Failure         string // why the method gave no estimate; the figures are then NaN
}

// FeatureAccuracy says how well one target feature was imputed.
type FeatureAccuracy struct {
	Cohort, Feature string
	R2, Correlation float64
}

// Uncertainty is what to expect of some of a cohort's imputed features.
type Uncertainty struct {
	Cohort          string
	Features        []string
	R2, HalfWidth90 []float64 // nil if the donors are too few to tell
}

// Unlike is a recipient whose inputs co-vary unlike the donors', and the R² that it can expect.
type Unlike struct {
	Cohort string
	R2     float64
}

// Shift says how unlike the donors' a recipient cohort's centred anchors are.
type Shift struct {
	Cohort   string
	Outside  float64 // share of values outside the donors' range of their feature
	Expected float64 // that share for samples just like the donors
	Spread   float64 // median over features of its standard deviation over the donors'
}

// Agreement sets one component's measured values (X) against its imputed ones (Y) in the holdouts.
type Agreement struct {
	Component   string
	Points      []Point
	Correlation float64
}

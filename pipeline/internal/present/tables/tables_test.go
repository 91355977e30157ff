package tables

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func written(t *testing.T, set Set) map[string]string {
	files := map[string]string{}
	err := set.Write(func(name string, write func(io.Writer) error) error {
		var text strings.Builder
		defer func() { files[name] = text.String() }()
		return write(&text)
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// Users' scripts read these columns by name and by place.
func TestReleasedColumnsComeFirst(t *testing.T) {
	assay := results.Assay{Name: "mirna"}
	files := written(t, Run(&results.Run{Assays: []results.Assay{assay}, Survival: new(results.Survival)}))
	for name, header := range map[string]string{
		"layout.tsv":      "assay p1 p2 m1 m2 rank selected method",
		"cohorts.tsv":     "cohort study assay role samples outcomes events anchor_gaps target_gaps",
		"imputation.tsv":  "assay cohort method r2 relative_frobenius relative_spectral left_correlation_1 left_correlation_2 right_correlation_1 right_correlation_2 samples chosen failure",
		"features.tsv":    "assay cohort method feature r2 correlation",
		"cox.tsv":         "model cohort term log_hr se p hr hr_low hr_high robust_se ph_p samples events ridge",
		"concordance.tsv": "cohort statistic fit c_base c_full delta se ci_low ci_high p c_base_se c_full_se",
		"exclusions.tsv":  "study source kind id reason",
	} {
		if !strings.HasPrefix(files[name], strings.ReplaceAll(header, " ", "\t")) {
			t.Errorf("%s begins %q", name, files[name])
		}
	}
}

func TestGapsAreNAAndNamesStayText(t *testing.T) {
	files := written(t, Set{
		uncertainty([]results.Assay{{Name: "mirna", Uncertainty: []results.Uncertainty{
			{Cohort: "=R", Features: []string{"m1"}, R2: []float64{math.NaN()}, HalfWidth90: []float64{0.5}}, {Cohort: "S", Features: []string{"m1"}},
		}}}),
		twins([]study.Twins{{Studies: [2]string{"A", "B"}, IDs: [2]string{"a", "b"}, Similarity: 0.75, Outcomes: "agree", Covariates: "unknown", Likely: true}}),
	})
	for name, rows := range map[string]string{
		"uncertainty.tsv": "'=R mirna m1 NA 0.5\nS mirna m1 NA NA\n",
		"duplicates.tsv":  "A a B b 0.75 agree unknown likely NA\n",
	} {
		if _, got, _ := strings.Cut(files[name], "\n"); got != strings.ReplaceAll(rows, " ", "\t") {
			t.Errorf("%s has %q", name, got)
		}
	}
}

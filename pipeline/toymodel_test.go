package pipeline

import (
	"math"
	"slices"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/risk"
)

// fitFirstGene is all that a new model needs beside its line in risk.Models. Its risk is the first gene, whoever trains it.
func fitFirstGene(t *risk.Training) (*risk.Fits, error) {
	genes := t.Blocks[0]
	models := make([]risk.Model, len(t.Sets))
	for set := range models {
		part := risk.Part{Assay: genes.Assay, Weights: make([]float64, genes.Features)}
		part.Weights[0] = 1
		models[set].Parts = []risk.Part{part}
	}
	return t.Score(models)
}

func TestANewModelNeedsOneLineInTheTable(t *testing.T) {
	defer func(models []risk.Definition) { risk.Models = models }(risk.Models)
	toy := risk.Definition{Kind: "toy", Fit: fitFirstGene, Savable: true, Description: "the first gene alone"}
	risk.Models = append(slices.Clip(risk.Models), toy)

	done := run(t, small+"/config.yaml", "survival.model=toy", "survival.covariates=")
	scores := done.table("scores.tsv").where("cohort", "B")
	row := done.table("prediction.tsv").where("model", "toy").where("cohort", "B")
	if got, want := number(t, row.column("c")[0]), harrell(t, scores, "risk"); math.Abs(got-want) > 1e-12 {
		t.Errorf("the scoreboard has C = %v, and the risks %v", got, want)
	}
	for _, name := range []string{"auc.tsv", "roc.tsv", "calibration_slope.tsv", "risk_groups.tsv", "weights.tsv"} {
		if len(done.table(name).where("model", "toy")) < 2 {
			t.Errorf("%s has no row for it", name)
		}
	}
	expectText(t, done.Summary, "the toy model predicts survival")
	expectText(t, done.files("report.html")["report.html"], "The toy model is the first gene alone.")
	schema, err := Schema()
	must(t, err)
	expectText(t, string(schema), `"toy"`)
	again := predict(t, PredictOptions{Model: done.dir, Name: "B", Path: small + "/B/mrna.tsv"})
	expectRows(t, "scores.tsv", again.table("scores.tsv"), scores.only("sample", "risk"), 1e-9)
}

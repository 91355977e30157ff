package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// harrell is the C of a column of scores.tsv.
func harrell(t *testing.T, scores grid, column string) float64 {
	scores = append(grid{scores[0]}, pick.Where(scores[1:], func(row []string) bool { return row[slices.Index(scores[0], column)] != "NA" })...)
	numbers := func(name string) []float64 {
		return pick.Each(scores.column(name), func(text string) float64 { return number(t, text) })
	}
	y := survival.Outcomes{Time: numbers("time"), Event: pick.Each(numbers("event"), func(e float64) bool { return e == 1 })}
	c, err := survival.Concord(y, numbers(column), survival.Weighting{})
	must(t, err)
	return c.C
}

func TestEachModelIsJudgedSavedAndApplied(t *testing.T) {
	paper := run(t, small+"/config.yaml", "impute.method=auto")
	figures := []string{"model", "cohort", "events", "c", "se", "gain", "ci_low", "ci_high"}
	if got := pick.Distinct(paper.table("prediction.tsv").column("model")); fmt.Sprint(got) != "[clinical paper genes imputed combined signature]" {
		t.Errorf("the models are %v", got)
	}
	for _, model := range []string{"paper", "genes", "imputed", "combined", "signature"} {
		done := run(t, small+"/config.yaml", "impute.method=auto", "survival.model="+model)
		expectRows(t, model, done.table("prediction.tsv"), paper.table("prediction.tsv").only(figures...), 0)
		expectSameFiles(t, done, paper, "cox.tsv", "concordance.tsv", "screen.tsv")
		scores, row := done.table("scores.tsv").where("cohort", "B"), done.table("prediction.tsv").where("model", model).where("cohort", "B")
		if got, want := number(t, row.column("c")[0]), harrell(t, scores, "risk_out_of_sample"); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: the scoreboard has C = %v, and the out-of-sample risks %v", model, got, want)
		}

		options := PredictOptions{Model: done.dir, Name: "B", Path: small + "/B/mrna.tsv", Clinical: small + "/B/clinical.tsv", Baseline: "B"}
		again := predict(t, options)
		expectRows(t, model, again.table("scores.tsv"), scores.only("sample", "risk", "risk_group"), 1e-9)
		expectRows(t, model, again.table("brier.tsv"), done.table("brier.tsv").where("cohort", "B").where("fit", "apparent").only("cohort", "brier_full"), 1e-9)
		expectText(t, fmt.Sprint(again.Warnings), "trained the model in cohort B")
		if got, want := number(t, again.table("concordance.tsv").column("c_full")[0]), harrell(t, scores, "risk"); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: the validation has C = %v, and the risks %v", model, got, want)
		}

		p := newProject(t)
		p.edit("B/mrna.tsv", func(g grid) grid { return g.only("feature", "B07") })
		one := predict(t, PredictOptions{Model: done.dir, Path: p.path("B/mrna.tsv"), Covariates: small + "/B/clinical.tsv", CentreAs: "B"})
		expectRows(t, model, one.table("scores.tsv"), again.table("scores.tsv").where("sample", "B07").only("sample", "risk", "survival_730"), 1e-9)
	}
}

func TestACohortsOutcomesChangeNoneOfItsOutOfSampleRisks(t *testing.T) {
	for _, model := range []string{"paper", "combined", "signature"} {
		p, set := newProject(t), []string{"impute.method=auto", "survival.model=" + model}
		before := p.run(set...).table("scores.tsv")
		p.edit("B/clinical.tsv", func(g grid) grid {
			j := slices.Index(g[0], "time")
			return setColumn(j, func(row []string) string { return fmt.Sprint(1 + math.Mod(7*number(t, row[j]), 1000)) })(g)
		})
		after := p.run(set...).table("scores.tsv")
		for cohort, want := range map[string]bool{"B": true, "C": false} {
			if same := slices.Equal(before.where("cohort", cohort).column("risk_out_of_sample"), after.where("cohort", cohort).column("risk_out_of_sample")); same != want {
				t.Errorf("%s: after B's times change, %s has the same risks: %v", model, cohort, same)
			}
		}
	}
}

func TestWeightsGiveTheRisk(t *testing.T) {
	done := run(t, small+"/config.yaml", "impute.method=ridge", "survival.model=imputed", "survival.covariates=")
	imputed, weights := done.table("imputed/B.mirna.tsv"), done.table("weights.tsv")
	want := make([]float64, len(imputed[0])-1)
	for _, row := range imputed[1:] {
		values := pick.Each(row[1:], func(text string) float64 { return number(t, text) })
		mean, sd := stat.MeanStdDev(values, nil)
		for i, value := range values {
			want[i] += min(max((value-mean)/sd, -2), 2) * number(t, weights.where("feature", row[0]).column("weight")[0])
		}
	}
	for i, sample := range imputed[0][1:] {
		if got := number(t, done.table("scores.tsv").where("sample", sample).column("risk")[0]); math.Abs(got-want[i]) > 1e-9 {
			t.Errorf("%s has risk %v, and by the weights %v", sample, got, want[i])
		}
	}
}

func TestAMosaicsCombinedModelServesAStudyWithoutGenes(t *testing.T) {
	p, set := mosaic(t)
	setColumn(0, func(row []string) string { return "M" + row[0] })(readGrid(t, p.path("A/clinical.tsv"))).write(t, p.path("M-clinical.tsv"))
	done := p.run(append(set, "survival={screen_p: 1, model: combined}", "studies.M.clinical={path: M-clinical.tsv, unit: days}")...)
	again := predictFrom(t, PredictOptions{Model: done.dir, Name: "M", Assay: "mirna", Path: p.path("M.tsv")})
	expectRows(t, "scores.tsv", again.table("scores.tsv"), done.table("scores.tsv").where("cohort", "M").only("sample", "risk"), 1e-9)
	if rows := done.table("prediction.tsv").where("cohort", "M"); len(rows) != 5 {
		t.Errorf("M's rows are %v", rows)
	}
}

func TestTheAbsenceOfMostOfTheWeightIsRefused(t *testing.T) {
	p := newProject(t)
	gene := readGrid(t, p.path("B/mrna.tsv"))[3][0]
	p.write("weights.tsv", "gene\tweight\n"+gene+"\t1\n")
	options := PredictOptions{Model: p.run("survival.score={weights: weights.tsv}").dir, Assay: "mrna", Path: p.path("B/mrna.tsv"), Out: p.path("out")}
	p.edit("B/mrna.tsv", func(g grid) grid { return slices.Delete(g, 3, 4) })
	if _, err := Predict(t.Context(), options); !IsInputError(err) || !strings.Contains(err.Error(), "100% of the gene score's weight") {
		t.Errorf("got %v", err)
	}
	options.MaxAbsent = 1
	expectText(t, fmt.Sprint(predict(t, options).Warnings), "100% of the gene score's weight")
}

func TestAutosBootstrapIsLikeThatOfRidge(t *testing.T) {
	spread := func(method string) float64 {
		table := run(t, small+"/config.yaml", "impute.method="+method, "survival.bootstrap=60").table("bootstrap.tsv").where("quantity", "c_full harrell cross-study")
		if failed := table.column("failed")[0]; failed != "0" {
			t.Errorf("%s: %s replicates failed", method, failed)
		}
		return number(t, table.column("se")[0])
	}
	if quick, plain := spread("auto"), spread("ridge"); math.Abs(quick/plain-1) > 0.2 {
		t.Errorf("the SE of C is %v with auto's short cuts, and %v with ridge", quick, plain)
	}
}

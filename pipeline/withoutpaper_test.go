package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
)

var genesOnly = []string{"studies.A.assays.mirna=", "studies.A.holdout="}

func TestStudiesOfOneAssayAreJudgedByEachOther(t *testing.T) {
	p := newProject(t)
	for _, survival := range []string{"{}", "{model: signature, covariates: [age]}", "{model: combined, bootstrap: 5}"} {
		done := p.run(append(genesOnly, "survival="+survival, "outputs=[imputed, integrated]", "impute.compare=ridge")...)
		rows := done.table("prediction.tsv")
		if got := fmt.Sprint(rows.where("model", "signature").column("cohort")); got != "[A B C pooled]" {
			t.Errorf("%s: the cohorts are %s", survival, got)
		}
		if got := fmt.Sprint(done.table("cohorts.tsv").column("role")); got != "[measured measured measured]" {
			t.Errorf("%s: the roles are %s", survival, got)
		}
		for _, word := range []string{"Imputing", "Imputed values", "Donors", "The paper's"} {
			if strings.Contains(done.Summary+done.files("report.html")["report.html"], word) {
				t.Errorf("%s: the summary or the report says %q", survival, word)
			}
		}
		again := predict(t, PredictOptions{Model: done.dir, Name: "B", Path: small + "/B/mrna.tsv", Clinical: small + "/B/clinical.tsv"})
		expectRows(t, survival, again.table("scores.tsv"), done.table("scores.tsv").where("cohort", "B").only("sample", "risk"), 1e-9)
		expectSameFiles(t, done, run(t, filepath.Join(done.dir, "config.resolved.yaml")), "prediction.tsv", "model/")
	}
	alone := p.run(append(genesOnly, "studies.B=", "studies.C=")...).table("prediction.tsv")
	if got := pick.Distinct(alone.column("fit")); !slices.Equal(got, []string{"cross-validated"}) {
		t.Errorf("a single study's fits are %v", got)
	}
	p.expectRefusal(append(genesOnly, "survival.model=paper"), "needs an imputed assay")
	p.edit("B/mrna.tsv", setColumn(0, func(row []string) string { return "other" + row[0] }))
	p.expectRefusal(append(genesOnly, "impute.inputs=own", "anchor="), "shares 0 of its")
}

func TestDonorsWithoutOutcomesCostOnlyThePapersModel(t *testing.T) {
	p := newProject(t)
	set := []string{"studies.A.clinical=", "studies.A.holdout=", "impute.method=ridge"}
	done := p.run(append(set, "survival.model=combined")...)
	expectText(t, fmt.Sprint(done.Warnings), "the paper's model is left out", "no events among the donors")
	withPaper := p.run(append(set, "survival.model=combined", "survival.score=none", "survival.screen_p=1")...)
	expectRows(t, "prediction.tsv", withPaper.table("prediction.tsv"), done.table("prediction.tsv"), 1e-12)
	again := predict(t, PredictOptions{Model: done.dir, Name: "B", Path: small + "/B/mrna.tsv", Covariates: small + "/B/clinical.tsv"})
	expectRows(t, "scores.tsv", again.table("scores.tsv"), done.table("scores.tsv").where("cohort", "B").only("sample", "risk"), 1e-9)
	p.expectRefusal(set, "no events among the donors", "model: combined")
}

func TestGapsInCovariatesAreFilledWithTheCohortsMean(t *testing.T) {
	p := newProject(t)
	p.edit("B/clinical.tsv", func(g grid) grid {
		for i := 1; i < len(g); i += 3 {
			g[i][slices.Index(g[0], "age")] = "NA"
			g[max(i-1, 1)][slices.Index(g[0], "stage")] = ""
		}
		return g
	})
	expectText(t, fmt.Sprint(p.run().Warnings), "missing_covariates: fill")
	done := p.run("survival.missing_covariates=fill", "survival.model=genes")
	scores := done.table("scores.tsv").where("cohort", "B")
	given := pick.Where(readGrid(t, p.path("B/clinical.tsv")).column("age"), func(age string) bool { return age != "NA" })
	if got, want := number(t, scores.where("sample", "B01").column("age")[0]), stat.Mean(numbers(t, given), nil); math.Abs(got-want) > 1e-12 {
		t.Errorf("the filled age is %v, want %v", got, want)
	}
	if slices.Contains(scores.column("risk_out_of_sample"), "NA") || strings.Contains(fmt.Sprint(done.Warnings), "leave out") {
		t.Errorf("patients are left out: %v", done.Warnings)
	}
	expectText(t, done.Summary, "Covariates filled", "age in")
	again := predict(t, PredictOptions{Model: done.dir, Name: "B", Path: small + "/B/mrna.tsv", Covariates: p.path("B/clinical.tsv")})
	expectRows(t, "scores.tsv", again.table("scores.tsv"), scores.only("sample", "risk"), 1e-9)
	expectText(t, fmt.Sprint(again.Warnings), "rests on a mean in place of their")
}

func TestASummaryGivesThePapersModelOneC(t *testing.T) {
	studies := world{donors: 100, recipients: 250, genes: 20}.studies(1)
	few := studies[2].Clinical
	few.IDs, few.Days, few.Event = few.IDs[:16], few.Days[:16], few.Event[:16]
	found, err := Analyse(t.Context(), studies, Settings{Survival: true, Set: []string{"impute.method=ridge"}})
	must(t, err)
	own, _ := pick.First(found.Concordance, func(c Concordance) bool { return c.Cohort == "pooled" && c.Fit == "cross-validated" })
	pooled, _ := pick.First(found.Scoreboard, func(p Performance) bool { return p.Cohort == "pooled" && p.Model == "paper" })
	answer := strings.Join(found.Answer, " ")
	expectText(t, answer, "in cohort R alone", fmt.Sprintf("C = %.3f", pooled.C))
	if _, sentence, _ := strings.Cut(answer, "In the paper's analysis"); strings.Contains(sentence, fmt.Sprintf("%.3f", own.Full)) {
		t.Errorf("a second C is given: %s", sentence)
	}
}

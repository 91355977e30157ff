package pipeline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestSmallStudiesMatchR(t *testing.T) {
	done := run(t, small+"/config.yaml")
	expectFolder(t, done, small+"/expected")
	expectText(t, done.Summary, "Reference levels: stage: II", "A-unmeasured")
	expectText(t, fmt.Sprint(done.table("exclusions.tsv")), "B05 no usable age", "G01 not in study B", "G29 not in study A")
}

func TestNoLeakFromHoldoutsOrRecipients(t *testing.T) {
	for _, set := range [][]string{
		{"impute.method=smc"}, {"impute.method=knn"}, {"impute.method=auto", "impute.inputs=shared"},
		{"impute.method=auto", "impute.inputs=own", "anchor="}, {"impute.method=ridge", "impute.inputs=own", "studies.A.assays.mirna.normalise=quantile"},
	} {
		p := newProject(t)
		before := p.run(set...)
		held := slices.Concat(readGrid(t, p.path("A/holdout.txt"))...)
		random := rand.New(rand.NewPCG(1, 1))
		p.edit("A/mirna.tsv", func(g grid) grid {
			for _, row := range g[1:] {
				for _, sample := range held {
					row[slices.Index(g[0], sample)] = fmt.Sprint(1000 * random.Float64()) // large enough to look unlogged
				}
			}
			return g
		})
		donors := slices.DeleteFunc(readGrid(t, p.path("A/mirna.tsv"))[0], func(id string) bool { return slices.Contains(held, id) })
		for _, study := range []string{"A", "B", "C"} {
			p.edit(study+"/clinical.tsv", func(g grid) grid {
				for _, row := range g[1:] {
					if !slices.Contains(donors, row[0]) {
						row[1], row[2] = fmt.Sprint(random.IntN(3000)), fmt.Sprint(random.IntN(2))
					}
				}
				return g
			})
		}
		after := p.run(set...)
		expectSameFiles(t, before, after, "imputed/", "screen.tsv", "layout.tsv", "uncertainty.tsv", "model/mirna.", "model/score.arrow")
		for _, judged := range []string{"imputation.tsv", "cox.tsv"} {
			if before.files(judged)[judged] == after.files(judged)[judged] {
				t.Errorf("%s: the edits did not reach %s", set, judged)
			}
		}
	}
}

func TestOrderAndOrientationChangeNothing(t *testing.T) {
	p := newProject(t)
	set := []string{"studies.A.holdout={fraction: 0.3}", "impute.rank=0"}
	before := p.run(set...)
	reversed := func(g grid) grid {
		slices.Reverse(g[1:])
		return g
	}
	for _, name := range []string{"A/mrna.tsv", "A/mirna.tsv", "C/mrna.tsv"} {
		p.edit(name, func(g grid) grid { return reversed(reversed(g).transposed()) })
	}
	p.edit("B/clinical.tsv", reversed)
	after := p.run(set...)
	for _, name := range []string{"scores.tsv", "cox.tsv", "concordance.tsv", "imputation.tsv"} {
		expectRows(t, name, after.table(name), before.table(name), 1e-8)
	}
	if held := len(before.table("scores.tsv").where("cohort", "A-holdout")) - 1; held != 27 {
		t.Errorf("0.3 of 90 samples is %d", held)
	}
	if other := p.run(append(set, "seed=2")...); slices.Equal(other.table("scores.tsv").column("sample"), after.table("scores.tsv").column("sample")) {
		t.Error("another seed holds out the same samples")
	}
}

func TestScaleUndoesAStudysUnit(t *testing.T) {
	p := newProject(t)
	before := p.run("scale=true")
	p.edit("C/mrna.tsv", func(g grid) grid {
		for _, row := range g[1:] {
			for j := range row[1:] {
				if row[j+1] != "NA" {
					row[j+1] = fmt.Sprint(number(t, row[j+1]) / 10)
				}
			}
		}
		return g
	})
	expectRows(t, "scores.tsv", p.run("scale=true").table("scores.tsv"), before.table("scores.tsv"), 1e-9)
	expectText(t, fmt.Sprint(p.run().Warnings), "cohort C's anchors have 0.1")
}

func TestEachAssayHasItsOwnDonors(t *testing.T) {
	p := newProject(t)
	alone := p.run()
	// B's own genes, renamed and logged alike, stand in for a second assay.
	methylation := readGrid(t, p.path("B/mrna.tsv"))[:9]
	for i, row := range methylation[1:] {
		row[0] = fmt.Sprintf("cg%08d", i)
	}
	methylation.write(t, p.path("B/methylation.tsv"))
	both := p.run("studies.B.assays.methylation=B/methylation.tsv", "survival.screen_p=1")

	expectRows(t, "layout.tsv", both.table("layout.tsv"), grid{{"assay", "p1", "m1", "selected"}, {"methylation", "199", "45", "8"}, {"mirna", "199", "60", "12"}}, 0)
	expectSameFiles(t, alone, both, "imputed/B.mirna.tsv", "imputed/C.mirna.tsv")
	if got := both.table("imputed/A.methylation.tsv"); len(got) != 9 || len(got[0]) != 61 {
		t.Errorf("A's imputed methylation is %d × %d", len(got), len(got[0]))
	}
	if got := slices.Compact(both.table("scores.tsv").column("cohort")); !slices.Equal(got, []string{"A-holdout", "A-unmeasured", "C"}) {
		t.Errorf("modelled %v; a donor of either assay must not be", got)
	}
	expectText(t, fmt.Sprint(both.table("cox.tsv")), "methylation_PC2", "mirna_PC2")
	if got := both.table("imputation.tsv").where("assay", "methylation").column("cohort"); got[0] != "cross-validation" {
		t.Errorf("with no holdout the scoreboard is for %v", got)
	}
}

func TestAStudyWithoutOutcomesIsImputedButNotModelled(t *testing.T) {
	p := newProject(t)
	whole := p.run()
	p.edit("C/mrna.tsv", grid.transposed) // only its genes can now tell which way it lies
	done := p.run("studies.C.clinical=")
	expectSameFiles(t, whole, done, "imputed/")
	if len(done.table("cox.tsv").where("cohort", "C")) > 1 || done.table("scores.tsv").where("cohort", "C").column("time")[0] != "NA" {
		t.Error("C was modelled")
	}
	integrated := p.run("survival=", "output_format=arrow")
	if got := integrated.table("layout.tsv").column("selected")[0]; got != "NA" || !strings.HasPrefix(integrated.files("imputed/")["imputed/B.mirna.arrow"], "ARROW1") {
		t.Errorf("selected is %s, or the matrices are not Arrow", got)
	}
}

func TestComparedMethodsGetTheTablesOfTheirOwnRuns(t *testing.T) {
	p := newProject(t)
	compared, ridge := p.run("impute.compare=[ridge, nnm]"), p.run("impute.method=ridge")
	for _, name := range []string{"cox.tsv", "concordance.tsv", "scores.tsv", "imputed/B.mirna.tsv"} {
		expectRows(t, name, compared.table("compare/ridge/"+name), ridge.table(name), 0)
	}
	if got := slices.Compact(compared.table("comparison.tsv").column("method")); !slices.Equal(got, []string{"smc", "ridge", "nnm"}) {
		t.Errorf("compared %v", got)
	}
	expectText(t, compared.Summary, "term observed smc ridge nnm")
}

func TestOneRecipientCohortIsCrossValidated(t *testing.T) {
	done := newProject(t).run("studies.A.holdout=", "studies.C=", "studies.A.clinical.id=sample", "survival.covariates=", "studies.B.clinical=")
	if got := slices.Compact(done.table("concordance.tsv").column("fit")); !slices.Equal(got, []string{"apparent", "cross-validated"}) {
		t.Errorf("fits are %v", got)
	}
	expectText(t, done.Summary, "out of sample (cross-validated)")
}

func TestScoreFromWeightsOrAColumn(t *testing.T) {
	p := newProject(t)
	p.write("weights.tsv", "gene\tweight\nG05\t2\nG01\t1\nTP53\t-1\n")
	done := p.run("survival.score={weights: weights.tsv}")
	expectText(t, done.Summary, "1 of the signature's 3 genes", "50% of the absolute weight")
	expectText(t, fmt.Sprint(done.Warnings), "not the published one")
	// Centring cancels in the difference between two patients.
	gene := readGrid(t, p.path("A/mrna.tsv")).where("feature", "G05")
	scores := done.table("scores.tsv").where("cohort", "A-holdout")
	samples, values := scores.column("sample"), scores.column("score")
	want := 2 * (number(t, gene.column(samples[0])[0]) - number(t, gene.column(samples[1])[0]))
	expectRows(t, "difference", grid{{"d"}, {fmt.Sprint(number(t, values[0]) - number(t, values[1]))}}, grid{{"d"}, {fmt.Sprint(want)}}, 1e-12)

	asScore, asCovariate := p.run("survival.covariates=", "survival.score={column: age}"), p.run("survival.covariates=[age]", "survival.score=none")
	expectSameFiles(t, asScore, asCovariate, "concordance.tsv")
}

func TestUsersNamesStayText(t *testing.T) {
	p := newProject(t)
	done := p.run(`studies.B.name="../../=<b>"`, `studies.C.name="=1+1"`)
	if got := len(done.files("imputed/")); got != 4 {
		t.Errorf("imputed/ has %d files", got)
	}
	if len(done.table("scores.tsv").where("cohort", "'=1+1")) != 41 || strings.Contains(done.files("report.html")["report.html"], "=<b>") {
		t.Error("a name is not escaped")
	}
}

func TestBootstrapIsSeededAndCountsFailures(t *testing.T) {
	p := newProject(t)
	first := p.run("survival.bootstrap=40", "impute.method=ridge")
	expectSameFiles(t, first, p.run("survival.bootstrap=40", "impute.method=ridge"), "bootstrap.tsv")
	// Imputation hardly touches the effect of age, so the bootstrap must roughly give its model-based SE.
	resampled := number(t, first.table("bootstrap.tsv").where("quantity", "log_hr age").column("se")[0])
	if ratio := resampled / number(t, first.table("cox.tsv").where("term", "age").column("se")[0]); ratio < 0.6 || ratio > 1.6 {
		t.Errorf("the bootstrap's SE is %.2f of the model's", ratio)
	}
	// A level that only two patients have is absent from some resamples.
	p.edit("B/clinical.tsv", func(g grid) grid {
		events := g.where("event", "1")
		events[1][4], events[2][4] = "IV", "IV"
		return g
	})
	failing := p.run("survival.bootstrap=40")
	if failing.table("bootstrap.tsv").column("failed")[0] == "0" {
		t.Error("no replicate is counted as failed")
	}
	expectText(t, fmt.Sprint(failing.Warnings), "of 40 bootstrap replicates failed", "stage=IV")
}

package pipeline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
)

// keepRows keeps a matrix's header and its rows from from up to to, counted from 1.
func keepRows(from, to int) func(grid) grid {
	return func(g grid) grid { return append(grid{g[0]}, g[from:to+1]...) }
}

func TestOwnInputsAreThoseOfARunWithOneRecipient(t *testing.T) {
	p := newProject(t)
	own := p.run("impute.method=ridge", "impute.inputs=own", "survival=")
	for study, other := range map[string]string{"B": "C", "C": "B"} {
		alone, file := p.run("impute.method=ridge", "studies."+other+"=", "survival="), "imputed/"+study+".mirna.tsv"
		expectRows(t, file, own.table(file), alone.table(file), 1e-9)
		// Alone, the holdout is cut to this recipient's genes.
		want := alone.table("imputation.tsv").where("method", "ridge").only("r2", "inputs")
		expectRows(t, study, own.table("imputation.tsv").where("cohort", study).only("r2", "inputs"), want, 1e-9)
	}
	expectText(t, own.Summary, "with the inputs of", "B 26", "C 27")
}

func TestDroppingARecipientChangesNoOtherWithAuto(t *testing.T) {
	p := newProject(t)
	expectSameFiles(t, p.run("impute.method=auto"), p.run("impute.method=auto", "studies.B="), "imputed/C.", "imputed/A-holdout.")
}

// mosaic adds study M, which has only miRNA: that of A's holdout, under other ids.
func mosaic(t *testing.T) (project, []string) {
	p := newProject(t)
	held := slices.Concat(readGrid(t, p.path("A/holdout.txt"))...)
	mirna := readGrid(t, p.path("A/mirna.tsv")).only(append(held, "feature")...)
	for j := 1; j < len(mirna[0]); j++ {
		mirna[0][j] = "M" + mirna[0][j]
	}
	mirna.write(t, p.path("M.tsv"))
	return p, []string{"anchor=", "survival=", "impute.method=ridge", "studies.C={name: M, assays: {mirna: M.tsv}}"}
}

func TestAStudyWithoutGenesJoins(t *testing.T) {
	p, set := mosaic(t)
	done := p.run(set...)
	expectText(t, done.files("config.resolved.yaml")["config.resolved.yaml"], "inputs: own")
	// The same imputation in the paper's layout, with miRNA as the anchor.
	paper := p.run(append(set, "studies.B=", "anchor=mirna")...)
	expectRows(t, "genes", done.table("imputed/M.mrna.tsv"), paper.table("imputed/M.mrna.tsv"), 1e-9)

	again := predictFrom(t, PredictOptions{Model: done.dir, Name: "M", Assay: "mirna", Path: p.path("M.tsv")})
	expectSameFiles(t, again, done, "imputed/M.")
}

func TestAMosaicIsModelled(t *testing.T) {
	p, set := modelledMosaic(t)
	done := p.run(set...)
	if risks := done.table("scores.tsv").where("cohort", "M").column("risk"); len(risks) != 30 || slices.Contains(risks, "NA") {
		t.Errorf("M's risks are %v", risks)
	}
}

func TestABlockThatNoDonorLinksIsNotImputed(t *testing.T) {
	p := newProject(t)
	p.edit("B/mrna.tsv", setColumn(0, func(row []string) string { return "10" + row[0][1:] + "_s_at" }))
	done := p.run("impute.method=auto", "outputs=[imputed, integrated]")
	expectText(t, fmt.Sprint(done.Warnings), "mirna is not imputed in cohort B", "looks like a probe")
	if role := done.table("cohorts.tsv").where("cohort", "B").column("role")[0]; role != "not imputed" || done.files("imputed/")["imputed/B.mirna.tsv"] != "" {
		t.Errorf("B is %s, or has a file", role)
	}
	if value := done.table("integrated/mirna.tsv").column("B01")[0]; value != "NA" {
		t.Errorf("B's miRNA is %s", value)
	}
}

func TestEachTargetIsLearntFromTheDonorsThatMeasuredIt(t *testing.T) {
	p := newProject(t)
	second := keepRows(1, 5)(readGrid(t, p.path("B/mrna.tsv")))
	for i, row := range second[1:] {
		row[0] = fmt.Sprint("miR-", 10+i) // 10 to 12 are A's too
	}
	second.write(t, p.path("B/mirna.tsv"))
	set := []string{"impute.method=ridge", "impute.inputs=own", "survival="}
	both, onlyA := p.run(append(set, "studies.B.assays.mirna=B/mirna.tsv")...), p.run(set...)
	imputed := both.table("imputed/C.mirna.tsv")
	if len(imputed) != 15 {
		t.Fatalf("imputed %v", imputed.column("feature"))
	}
	p.edit("A/mirna.tsv", keepRows(1, 9))
	expectRows(t, "A's own", imputed, p.run(set...).table("imputed/C.mirna.tsv"), 1e-9)
	if slices.Equal(imputed[10], onlyA.table("imputed/C.mirna.tsv")[10]) {
		t.Error("B's donors did not teach miR-10")
	}
	expectText(t, fmt.Sprint(both.table("imputation.tsv").column("evidence")), "left-out-study")
	expectSameFiles(t, predict(t, PredictOptions{Model: both.dir, Name: "C", Path: p.path("C/mrna.tsv")}), both, "imputed/C.")
}

func TestAStudyThatCostsEveryoneFeaturesIsNamed(t *testing.T) {
	p := newProject(t)
	p.edit("C/mrna.tsv", keepRows(1, 8))
	expectText(t, fmt.Sprint(p.run().Warnings), "study C cuts the shared mrna features from 26 to 6", "G30")
	if warnings := fmt.Sprint(p.run("impute.inputs=own").Warnings); strings.Contains(warnings, "cuts") {
		t.Error(warnings)
	}
}

func TestAWholeStudyJudges(t *testing.T) {
	p := newProject(t)
	listed := p.run("impute.method=ridge", "studies.B=", "studies.C=", "survival=")
	// The holdout as a study of its own, with two miRNAs fewer.
	held := append(slices.Concat(readGrid(t, p.path("A/holdout.txt"))...), "feature")
	for assay, rows := range map[string]int{"mrna": 28, "mirna": 10} {
		whole := readGrid(t, p.path("A/"+assay+".tsv"))
		keepRows(1, rows)(whole.only(held...)).write(t, p.path(assay+".tsv"))
		whole.only(slices.DeleteFunc(slices.Clone(whole[0]), func(id string) bool { return id != "feature" && slices.Contains(held, id) })...).write(t, p.path("A/"+assay+".tsv"))
	}
	done := p.run("impute.method=ridge", "studies.B=", "survival=", "studies.A.holdout=", "studies.C={name: V, assays: {mrna: mrna.tsv, mirna: mirna.tsv}, holdout: all}")
	expectRows(t, "features.tsv", listed.table("features.tsv"), done.table("features.tsv").where("cohort", "V").only("feature", "r2"), 1e-9)
	expectText(t, done.Summary, "in studies held out whole", "Within a study")
	if got := done.table("imputation.tsv").where("cohort", "V").column("targets")[0]; got != "10" {
		t.Errorf("judged on %s features", got)
	}
}

func TestACovariateMayBeCalledLikeAComponent(t *testing.T) {
	p := newProject(t)
	plain := p.run("survival.covariates=[age]")
	for _, study := range []string{"A", "B", "C"} {
		p.edit(study+"/clinical.tsv", setCell(0, 3, "mirna_PC1"))
	}
	renamed := p.run("survival.covariates=[mirna_PC1]")
	expectSameFiles(t, plain, renamed, "concordance.tsv")
	if terms := renamed.table("cox.tsv").column("term")[:3]; !slices.Equal(terms, []string{"score", "clinical_mirna_PC1", "mirna_PC1"}) {
		t.Errorf("the terms are %v", terms)
	}
}

func TestOneStudyWithoutOutcomesCanBeChecked(t *testing.T) {
	result, err := Check(t.Context(), Options{Config: small + "/config.yaml", Set: []string{"studies.C.clinical=", "survival.horizons="}}, "C")
	must(t, err)
	expectText(t, result.Summary, "Study C")
}

func TestPredictRefusesOverridesThatLeaveNoStudy(t *testing.T) {
	for _, set := range []string{"assays.mrna=", "assays=", "name=", "assays.mrna.path=", "assays.other=x.tsv", "holdout=all", "clinical.unit=days"} {
		_, err := Predict(t.Context(), PredictOptions{Model: "../testdata/model-v1/smc", Assay: "mrna", Path: small + "/B/mrna.tsv", Out: t.TempDir(), Set: []string{set}})
		if !IsInputError(err) {
			t.Errorf("%s: got %v", set, err)
		}
	}
}

func TestAnAssayWithTooFewDonorsStopsNoOther(t *testing.T) {
	p := newProject(t)
	readGrid(t, p.path("A/mirna.tsv")).only("feature", "A01", "A03").write(t, p.path("rare.tsv"))
	done := p.run("impute.method=auto", "anchor=", "survival=", "studies.A.holdout=", "studies.A.assays.protein=rare.tsv")
	expectText(t, fmt.Sprint(done.Warnings), "protein is not imputed in cohort B")
	done.files("imputed/B.mirna.tsv")
}

// withGaps makes the first third of a matrix's row missing.
func withGaps(row int) func(grid) grid {
	return func(g grid) grid {
		copy(g[row][1:], slices.Repeat([]string{"NA"}, len(g[row])/3))
		return g
	}
}

// modelledMosaic gives M outcomes too.
func modelledMosaic(t *testing.T) (project, []string) {
	p, set := mosaic(t)
	clinical := readGrid(t, p.path("A/clinical.tsv"))
	setColumn(0, func(row []string) string { return "M" + row[0] })(clinical).write(t, p.path("M-clinical.tsv"))
	return p, append(set, "survival={screen_p: 1}", "studies.M.clinical={path: M-clinical.tsv, unit: days}")
}

func TestPredictLeavesOutOfTheComponentsWhatTheRunDoes(t *testing.T) {
	p, set := modelledMosaic(t)
	p.edit("M.tsv", withGaps(2))
	done := p.run(set...)
	again := predictFrom(t, PredictOptions{Model: done.dir, Name: "M", Assay: "mirna", Path: p.path("M.tsv")})
	expectRows(t, "risks", again.table("scores.tsv"), done.table("scores.tsv").where("cohort", "M").only(predicted...), 1e-9)
}

func TestComponentsOfFewFeaturesAreAWarning(t *testing.T) {
	p, set := modelledMosaic(t)
	const warning = "cohort M has only 3 of the 12 mirna features"
	if warnings := fmt.Sprint(p.run(set...).Warnings); strings.Contains(warnings, "cohort M has only") {
		t.Error(warnings)
	}
	p.edit("M.tsv", keepRows(1, 3))
	done := p.run(set...)
	expectText(t, fmt.Sprint(done.Warnings), warning)
	expectText(t, fmt.Sprint(predictFrom(t, PredictOptions{Model: done.dir, Name: "M", Assay: "mirna", Path: p.path("M.tsv")}).Warnings), warning)
}

func TestPredictTakesTheMapsOfACohortWithTheSameFeatures(t *testing.T) {
	p := newProject(t)
	// Donor D has enough of C's genes to teach it, which halves C's inputs. B's map does without D, and C has nearly all its inputs.
	genes := readGrid(t, p.path("A/mrna.tsv"))
	keepRows(16, 28)(genes).write(t, p.path("D.mrna.tsv"))
	for study, kept := range map[string]grid{"B": keepRows(1, 20)(genes), "C": keepRows(3, 28)(genes)} {
		p.edit(study+"/mrna.tsv", func(g grid) grid {
			return append(g[:1:1], pick.Where(g[1:], func(row []string) bool { return slices.Contains(kept.column("feature"), row[0]) })...)
		})
	}
	readGrid(t, p.path("A/mirna.tsv")).only(append(genes[0][1:21:21], "feature")...).write(t, p.path("D.mirna.tsv"))
	p.write("mosaic.yaml", `{impute: {method: ridge, inputs: own}, duplicates: ignore, studies: [
		{name: A, assays: {mrna: A/mrna.tsv, mirna: A/mirna.tsv}}, {name: D, assays: {mrna: D.mrna.tsv, mirna: D.mirna.tsv}},
		{name: B, assays: {mrna: B/mrna.tsv}}, {name: C, assays: {mrna: C/mrna.tsv}}]}`)
	done := run(t, p.path("mosaic.yaml"))
	expectText(t, fmt.Sprint(done.Warnings), "cohort D does not teach mirna to cohort B")
	expectSameFiles(t, predict(t, PredictOptions{Model: done.dir, Name: "C", Path: p.path("C/mrna.tsv")}), done, "imputed/C.")
}

func TestPredictAsksLittleOfAnAssayThatItImputesNothingFrom(t *testing.T) {
	p, set := mosaic(t)
	done := p.run(set...)
	keepRows(1, 3)(readGrid(t, p.path("A/mirna.tsv"))).write(t, p.path("few.tsv"))
	got := predict(t, PredictOptions{Model: done.dir, Path: p.path("A/mrna.tsv"), MoreAssays: map[string]string{"mirna": p.path("few.tsv")}, Integrated: true})
	expectText(t, fmt.Sprint(got.Warnings), "9 of the model's 12 anchor features are absent")
}

func TestCheckAndRunAgreeOnWhatStopsAModel(t *testing.T) {
	for want, set := range map[string][]string{
		"the model has no score, covariate or component": {"impute.method=mean", "survival={score: none}"},
		"cohort B lacks mirna":                           {"impute.method=auto", "studies.C.clinical=", "studies.B.assays.mrna=probes.tsv", "studies.A.clinical=", "survival={score: none, screen_p: 1}"},
	} {
		p := newProject(t)
		setColumn(0, func(row []string) string { return "10" + row[0][1:] + "_s_at" })(readGrid(t, p.path("B/mrna.tsv"))).write(t, p.path("probes.tsv"))
		options := Options{Config: p.path("config.yaml"), Set: set}
		_, runErr := Run(t.Context(), options)
		_, checkErr := Check(t.Context(), options, "")
		if expectText(t, fmt.Sprint(runErr), want); fmt.Sprint(checkErr) != fmt.Sprint(runErr) {
			t.Errorf("check says %v, and run %v", checkErr, runErr)
		}
	}
}

func TestManyGapsInARecipientsInputsAreAWarning(t *testing.T) {
	p := newProject(t)
	if warnings := fmt.Sprint(p.run().Warnings); strings.Contains(warnings, "less accurate") {
		t.Error(warnings)
	}
	p.edit("B/mrna.tsv", func(g grid) grid {
		for i, row := range g[1:] {
			copy(row[1+i:], slices.Repeat([]string{"NA"}, 5)) // of 45 samples
		}
		return g
	})
	expectText(t, fmt.Sprint(p.run().Warnings), "cohort B lacks 11% of its mrna values", "less accurate")
}

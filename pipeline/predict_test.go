package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func predict(t *testing.T, options PredictOptions) outcome {
	t.Helper()
	options.Assay = "mrna"
	return predictFrom(t, options)
}

func predictFrom(t *testing.T, options PredictOptions) outcome {
	t.Helper()
	options.Out = filepath.Join(t.TempDir(), "out")
	result, err := Predict(t.Context(), options)
	must(t, err)
	return outcome{Result: result, t: t, dir: options.Out}
}

var predicted = []string{"sample", "score", "mirna_PC1", "mirna_PC2", "risk"}

func TestPredictRepeatsTheRunWithEveryMethod(t *testing.T) {
	for _, set := range [][]string{{"impute.method=ridge"}, {"impute.method=knn"}, {"impute.method=nnm"}, {"impute.method=auto", "scale=true"}} {
		done := run(t, small+"/config.yaml", set...)
		got := predict(t, PredictOptions{Model: done.dir + "/model", Name: "C", Path: small + "/C/mrna.tsv", Covariates: small + "/C/clinical.tsv"})
		expectRows(t, set[0], got.table("scores.tsv"), done.table("scores.tsv").where("cohort", "C").only(append(predicted, "risk_group")...), 1e-9)
		expectSameFiles(t, got, done, "imputed/C.")
	}
}

func TestReleasedModelsStillOpen(t *testing.T) {
	cohort := PredictOptions{Name: "B", Path: small + "/B/mrna.tsv", Clinical: small + "/B/clinical.tsv", Baseline: "B"}
	cohort.Model = "../testdata/model-v1/smc"
	got := predict(t, cohort)
	expectRows(t, "scores.tsv", got.table("scores.tsv"), readGrid(t, small+"/expected/scores.tsv").where("cohort", "B").only(predicted...), 1e-6)
	brier := readGrid(t, small+"/expected/brier.tsv").where("cohort", "B").only("cohort", "brier_full")
	expectRows(t, "brier.tsv", got.table("brier.tsv"), brier, 1e-6)
	expectText(t, got.Summary, "On patients that trained it")

	// The other forms of map, against what they gave when they were saved.
	for _, name := range []string{"v1/auto", "v1/knn", "v1/mean", "v2/combined", "v3/signature"} {
		cohort.Model = "../testdata/model-" + name
		expectRows(t, name, predict(t, cohort).table("scores.tsv"), readGrid(t, cohort.Model+".scores.tsv"), 1e-9)
	}
}

func TestOnePatientIsCentredAsACohort(t *testing.T) {
	p := newProject(t)
	whole := predict(t, PredictOptions{Model: "../testdata/model-v1/smc", Path: p.path("B/mrna.tsv"), Covariates: p.path("B/clinical.tsv"), Baseline: "B"})
	p.edit("B/mrna.tsv", func(g grid) grid { return g.only("feature", "B07") })
	options := PredictOptions{Model: "../testdata/model-v1/smc", Assay: "mrna", Path: p.path("B/mrna.tsv"), Covariates: p.path("B/clinical.tsv"), Out: p.path("out")}
	_, err := Predict(t.Context(), options)
	expectText(t, fmt.Sprint(err), "--centre-as COHORT", "A-holdout")

	options.CentreAs = "B"
	expectRows(t, "scores.tsv", predict(t, options).table("scores.tsv"), whole.table("scores.tsv").where("sample", "B07").only(append(predicted, "survival_730")...), 1e-12)
}

func TestPredictSaysWhatItCannotDo(t *testing.T) {
	cohort := PredictOptions{Model: "../testdata/model-v1/smc", Assay: "mrna", Path: small + "/B/mrna.tsv", Out: t.TempDir()}
	donors, reserved := cohort, cohort
	donors.CentreAs, donors.Times, reserved.Name = "A", []float64{365}, "pooled"
	for want, options := range map[string]PredictOptions{"add --baseline COHORT": donors, "--name pooled": reserved} {
		_, err := Predict(t.Context(), options)
		expectText(t, fmt.Sprint(err), want)
	}
	cohort.Model, cohort.Clinical = run(t, small+"/config.yaml", "impute.method=mean").dir, small+"/B/clinical.tsv"
	expectText(t, predict(t, cohort).Summary, "no gain to report")
}

func TestAbsentGenesAreCountedOrRefused(t *testing.T) {
	p := newProject(t)
	options := PredictOptions{Model: "../testdata/model-v1/smc", Assay: "mrna", Path: p.path("B/mrna.tsv"), Out: p.path("out")}
	dropThree := func(g grid) grid { return slices.Delete(g, 1, 4) }
	p.edit("B/mrna.tsv", dropThree)
	expectText(t, fmt.Sprint(predict(t, options).Warnings), "3 of the model's 26 anchor features are absent", "--covariates")
	p.edit("B/mrna.tsv", dropThree)
	if _, err := Predict(t.Context(), options); !IsInputError(err) || !strings.Contains(err.Error(), "6 of the model's 26") {
		t.Errorf("got %v", err)
	}
}

func TestDamagedAndNewerModelsAreRefused(t *testing.T) {
	const saved = "../testdata/model-v1/smc"
	refusal := func(name string, change func(string) string) string {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(saved)))
		content, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(change(string(content))), 0o600))
		_, err = Predict(t.Context(), PredictOptions{Model: dir, Assay: "mrna", Path: small + "/B/mrna.tsv", Out: t.TempDir()})
		if !IsInputError(err) {
			t.Fatalf("%s: got %v", name, err)
		}
		return err.Error()
	}
	files, err := os.ReadDir(saved)
	must(t, err)
	for _, file := range files {
		expectText(t, refusal(file.Name(), func(text string) string { return text[:len(text)/2] }), "damaged")
	}
	expectText(t, refusal("model.json", func(text string) string { return strings.Replace(text, "0.7062", "0.8062", 1) }), "damaged", "model.json")
	expectText(t, refusal("model.json", func(text string) string { return strings.Replace(text, `"version": 1`, `"version": 4`, 1) }), "version 4", "upgrade")
}

package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// withComputed adds a column to a table. value is given the row, counted from 0 below the header.
func (g grid) withComputed(name string, value func(row int) string) grid {
	g[0] = append(g[0], name)
	for i := range g[1:] {
		g[i+1] = append(g[i+1], value(i))
	}
	return g
}

// changeSamples changes every value of the samples of a matrix that are picked by their place, counted from 0.
func (p project) changeSamples(name string, picked func(sample int) bool, change func(float64) float64) {
	p.edit(name, func(g grid) grid {
		for _, row := range g[1:] {
			for j := range row[1:] {
				if picked(j) && row[j+1] != "NA" {
					row[j+1] = fmt.Sprint(change(number(p.t, row[j+1])))
				}
			}
		}
		return g
	})
}

// twoSites puts two patients in five of study A at site "north side", whose genes are not logged, and the
// others at south.
func twoSites(t *testing.T) project {
	p := newProject(t)
	isNorth := func(i int) bool { return i%5 < 2 }
	genes := readGrid(t, p.path("A/mrna.tsv"))
	north := map[string]bool{}
	for j, id := range genes[0][1:] {
		north[id] = isNorth(j)
	}
	p.changeSamples("A/mrna.tsv", isNorth, math.Exp2)
	p.edit("A/clinical.tsv", func(g grid) grid {
		return g.withComputed("site", func(row int) string {
			if north[g[row+1][0]] {
				return "north side"
			}
			return "South"
		})
	})
	return p
}

// cutByHand writes the files of A for some of its patients, and gives the study that names them.
func (p project) cutByHand(name string, table grid) string {
	ids := table.column("sample")
	table.write(p.t, p.path(name+".clinical.tsv"))
	for _, assay := range []string{"mrna", "mirna"} {
		whole := readGrid(p.t, p.path("A/"+assay+".tsv"))
		whole.only(append([]string{whole[0][0]}, ids...)...).write(p.t, p.path(name+"."+assay+".tsv"))
	}
	held := slices.DeleteFunc(readGrid(p.t, p.path("A/holdout.txt")), func(row []string) bool {
		return !slices.Contains(ids, row[0])
	})
	held.write(p.t, p.path(name+".txt"))
	return strings.ReplaceAll("{name: @, assays: {mrna: @.mrna.tsv, mirna: @.mirna.tsv}, "+
		"clinical: {path: @.clinical.tsv, unit: days}, holdout: {samples: @.txt}}", "@", name)
}

const studyB = "{name: B, assays: {mrna: B/mrna.tsv}, clinical: {path: B/clinical.tsv, unit: days}}"

var numbersOfARun = []string{"imputed/", "imputation.tsv", "scores.tsv", "cox.tsv", "concordance.tsv", "prediction.tsv"}

func (o outcome) rerun() outcome { return run(o.t, filepath.Join(o.dir, "config.resolved.yaml")) }

func TestWhereGivesTheNumbersOfFilesCutByHand(t *testing.T) {
	p := twoSites(t)
	table := readGrid(t, p.path("A/clinical.tsv")).where("site", "South")
	kept := slices.DeleteFunc(table, func(row []string) bool {
		return row[0] != "sample" && (row[3] == "NA" || number(t, row[3]) < 45)
	})
	byHand := p.run("studies=["+p.cutByHand("A", kept)+", "+studyB+"]", "survival.screen_p=1")
	got := p.run("studies.C=", "studies.A.where={site: south, age: {min: 45}}", "survival.screen_p=1")

	expectSameFiles(t, got, byHand, numbersOfARun...)
	if len(got.Warnings) != len(byHand.Warnings) {
		t.Errorf("warnings %q, by hand %q", got.Warnings, byHand.Warnings)
	}
	listed := got.table("exclusions.tsv").where("source", "mrna").where("id", "A01")
	expectText(t, fmt.Sprint(listed), "left out by where: site is north side")
	expectSameFiles(t, got, got.rerun(), append(numbersOfARun, "exclusions.tsv")...)
}

func TestSplitByGivesTheNumbersOfFilesCutByHand(t *testing.T) {
	p := twoSites(t)
	table := readGrid(t, p.path("A/clinical.tsv"))
	north := p.cutByHand("A-north_side", table.where("site", "north side"))
	south := p.cutByHand("A-South", table.where("site", "South"))
	byHand := p.run("studies=["+north+", "+south+", "+studyB+"]", "survival.screen_p=1")
	got := p.run("studies.C=", "studies.A.split_by=site", "survival.screen_p=1")

	expectSameFiles(t, got, byHand, numbersOfARun...)
	expectSameFiles(t, got, got.rerun(), append(numbersOfARun, "exclusions.tsv")...)
}

func TestStudiesInMemoryAreSelectedAsFilesAre(t *testing.T) {
	keys := []string{"studies.A.where={stage: [I, II], age: {max: 75}}", "studies.B.batch=stage", "survival.screen_p=1"}
	settings := smallSettings
	settings.Set = slices.Concat(settings.Set, keys)
	analysis, err := Analyse(t.Context(), smallInMemory(t), settings)
	must(t, err)
	written := outcome{t: t, dir: t.TempDir()}
	must(t, analysis.Write(t.Context(), written.dir))
	expectSameFiles(t, written, run(t, small+"/config.yaml", keys...), "imputed/", "scores.tsv")
}

func TestASelectionThatCannotBeMeantIsRefused(t *testing.T) {
	for set, want := range map[string]string{
		"where={stag: I}": `there is no column "stag"; ` +
			`did you mean "stage"? The columns are "age", "stage"`,
		"where={stage: IV}":               `stage is never "IV"; write a value or a list from "I", "II", "III"`,
		"where={stage: {not: [I, 2]}}":    `stage is never "2"`,
		"where={stage: {min: 2}}":         `min and max need numbers, but stage has "I", "II", "III"`,
		"where={age: {min: 200}}":         "keeps none of the",
		"where={age: {min: 60, max: -1}}": "swap min and max",
		"where={age: {}}":                 "where asks nothing of age",
		"where={age: {least: 3}}":         `unknown key "least"`,
		"split_by=age":                    "one patient makes no study",
		"split_by=site":                   `split_by: there is no column "site"`,
		"batch=site":                      `batch: there is no column "site"`,
		"batch=sample":                    "every sample has its own value",
	} {
		_, err := Check(t.Context(), Options{Config: small + "/config.yaml", Set: []string{"studies.B." + set}}, "")
		if !IsInputError(err) {
			t.Fatalf("%s: %v", set, err)
		}
		expectText(t, err.Error(), want)
	}
}

func TestPredictSelectsAndCentresAsTheRunDoes(t *testing.T) {
	done := run(t, small+"/config.yaml", "studies.B.where.age.min=50", "studies.B.batch=stage")
	options := PredictOptions{Model: done.dir + "/model", Name: "B", Assay: "mrna", Path: small + "/B/mrna.tsv",
		Covariates: small + "/B/clinical.tsv"}
	options.Set = []string{"where.age.min=50", "batch=stage"}
	got := predict(t, options)
	expectRows(t, "scores", got.table("scores.tsv").only(predicted...),
		done.table("scores.tsv").where("cohort", "B").only(predicted...), 1e-9)

	options.Out, options.CentreAs = t.TempDir(), "B"
	_, err := Predict(t.Context(), options)
	expectText(t, fmt.Sprint(err), "batch centres the new samples on their own batches")
	options.Set = []string{"split_by=stage"}
	_, err = Predict(t.Context(), options)
	expectText(t, fmt.Sprint(err), "split_by has no meaning in predict")
}

func TestATableWithoutOutcomesOrPatientsServes(t *testing.T) {
	p := newProject(t)
	kinds := []string{"tumor", "tumor", "tumor", "tumor", "adjacentnormal"}
	table := readGrid(t, p.path("B/clinical.tsv")).only("sample", "stage")
	table = table.withComputed("sample_type", func(row int) string { return kinds[row%len(kinds)] })
	table.write(t, p.path("B/samples.tsv"))
	want := table.where("sample_type", "tumor").where("stage", "II").column("sample")

	for _, keys := range [][]string{
		{"studies.B.clinical=", "studies.B.sample_sheet=B/samples.tsv"},
		{"studies.B.clinical=B/samples.tsv"},
		{"studies.B.clinical=B/samples.tsv", "survival="},
	} {
		got := p.run(append(keys, "studies.B.where.stage=II")...)
		if samples := got.table("imputed/B.mirna.tsv")[0][1:]; !slices.Equal(samples, want) {
			t.Errorf("%v: samples %v, want %v", keys, samples, want)
		}
		expectSameFiles(t, got, got.rerun(), "imputed/", "exclusions.tsv")
	}
}

func TestAnUnusedTableOfVisitsIsMentioned(t *testing.T) {
	p := newProject(t)
	alive := readGrid(t, p.path("B/clinical.tsv")).where("event", "0").column("sample")[0]
	p.write("B/visits.tsv", "sample\ttime\tevent\n"+alive+"\t99999\t1\n")
	expectText(t, fmt.Sprint(p.run().Warnings), "visits.tsv is not read", "add it to studies.B.clinical.follow_up")
	got := fmt.Sprint(p.run("studies.B.clinical.follow_up=B/visits.tsv").Warnings)
	if strings.Contains(got, "not read") {
		t.Errorf("once it is named: %s", got)
	}
}

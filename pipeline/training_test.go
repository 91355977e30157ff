package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// renamed gives a matrix's samples other ids.
func renamed(g grid) grid {
	for j := 1; j < len(g[0]); j++ {
		g[0][j] = fmt.Sprint("new", j)
	}
	return g
}

func TestPredictRecognisesAnyTrainingPatient(t *testing.T) {
	p := newProject(t)
	done := p.run()
	saved := done.files("model/")["model/model.json"] + done.files("model/")["model/patients.bin"]
	for _, id := range readGrid(t, p.path("B/mrna.tsv"))[0][1:] {
		if strings.Contains(saved, id) {
			t.Errorf("the model names %s", id)
		}
	}
	logged := mapValues(t, func(_, _ int, x float64) float64 { return math.Round(100*math.Log2(x+1)) / 100 })
	oneFewer := func(g grid) grid { return slices.Delete(g.transposed(), 1, 2).transposed() }
	onlyOne := func(g grid) grid { return renamed(g.only("feature", "C07")) }
	for _, c := range []struct {
		study, centreAs string
		change          func(grid) grid
		want            string
	}{
		{"A", "", renamed, "trained the model in cohorts A"},
		{"B", "", func(g grid) grid { return renamed(logged(g)) }, "45 of its 45 patients"},
		{"B", "", oneFewer, "44 of its 44 patients"},
		{"C", "C", onlyOne, "1 of its 1 patient (new1) trained the model in cohort C"},
	} {
		c.change(readGrid(t, p.path(c.study+"/mrna.tsv"))).write(t, p.path("new.tsv"))
		got := predict(t, PredictOptions{Model: done.dir, Path: p.path("new.tsv"), CentreAs: c.centreAs})
		expectText(t, fmt.Sprint(got.Warnings), c.want)
	}
}

func TestASignatureRecognisesPatientsByItsOwnFeatures(t *testing.T) {
	p, random := newProject(t), rand.New(rand.NewPCG(7, 8))
	p.write("config.yaml", `
studies:
  - {name: A, assays: {mrna: A/mrna.tsv}, clinical: {path: A/clinical.tsv, time: time, event: event, unit: days}}
survival: {model: signature}`)
	genes := readGrid(t, p.path("A/mrna.tsv"))[:1]
	for j := range 300 {
		genes = append(genes, slices.Repeat([]string{fmt.Sprint(j)}, len(genes[0])))
		genes[j+1][0] = fmt.Sprint("GENE", j)
	}
	noise := mapValues(t, func(_, _ int, _ float64) float64 { return 8 + random.NormFloat64() })
	noise(genes).write(t, p.path("A/mrna.tsv"))
	done := p.run()
	chosen := append(done.table("signature.tsv").column("feature"), "feature")
	short := slices.DeleteFunc(genes, func(row []string) bool { return !slices.Contains(chosen, row[0]) })
	renamed(short.only("feature", "A05", "A09")).write(t, p.path("new.tsv"))
	got := predict(t, PredictOptions{Model: done.dir, Path: p.path("new.tsv"), CentreAs: "A"})
	expectText(t, fmt.Sprint(got.Warnings), "2 of its 2 patients")
}

// A change to the hashes, the parities or the sketches would blind every saved model.
func TestAReleasedModelStillRecognisesItsPatients(t *testing.T) {
	p := newProject(t)
	options := PredictOptions{Model: "../testdata/model-v3/signature", Path: p.path("new.tsv")}
	some := readGrid(t, p.path("B/mrna.tsv")).transposed()[:41]
	renamed(some.transposed()).write(t, options.Path)
	expectText(t, fmt.Sprint(predict(t, options).Warnings), "40 of its 40 patients", "as their values show")

	// Each gene gets a level of its own, far from the next, so that every patient has one order.
	shifted := mapValues(t, func(row, _ int, x float64) float64 { return math.Log2(x+1)/10 + float64(row) })
	shifted(some.transposed()).write(t, options.Path)
	expectText(t, fmt.Sprint(predict(t, options).Warnings), "40 of its 40 patients", "as their ids show")
}

func TestOtherPatientsWithTheSameIDsAreExternal(t *testing.T) {
	p := newProject(t)
	done := p.run("studies.B=")
	theirs := readGrid(t, p.path("C/mrna.tsv"))[0]
	p.edit("B/mrna.tsv", func(g grid) grid {
		copy(g[0], theirs)
		return g
	})
	got := predict(t, PredictOptions{Model: done.dir, Path: p.path("B/mrna.tsv"), Clinical: p.path("C/clinical.tsv")})
	expectText(t, got.Summary, "Out of sample (external)", "had 40 of these ids too")
	if warnings := fmt.Sprint(got.Warnings); strings.Contains(warnings, "trained") {
		t.Error(warnings)
	}
}

func TestALogTooManyOrTooFewIsRefused(t *testing.T) {
	logged := mapValues(t, func(_, _ int, x float64) float64 { return math.Log2(x + 1) })
	unlogged := mapValues(t, func(_, _ int, x float64) float64 { return math.Exp2(x) })
	for _, c := range []struct {
		study, normalise string
		change           func(grid) grid
		want             string
	}{
		{"B", "tmm", logged, "look logged"},
		{"B", "cpm", logged, "look logged"},
		{"B", "none", logged, "look logged"},
		{"C", "none", unlogged, "look unlogged"},
		{"B", "rank", logged, "<nil>"}, // ranks are the same on either scale
		{"C", "quantile", unlogged, "<nil>"},
	} {
		p := newProject(t)
		done := p.run("studies." + c.study + ".assays.mrna.normalise=" + c.normalise)
		whole := readGrid(t, p.path(c.study+"/mrna.tsv"))
		for _, samples := range []int{1, 20} {
			options := PredictOptions{
				Model: done.dir, Assay: "mrna", Path: p.path("new.tsv"), CentreAs: c.study, Out: p.path("out"),
			}
			some := whole.transposed()[:1+samples].transposed()
			some.write(t, options.Path)
			if warnings := fmt.Sprint(predict(t, options).Warnings); strings.Contains(warnings, "scale") {
				t.Errorf("%s as it was: %s", c.normalise, warnings)
			}
			c.change(some).write(t, options.Path)
			_, err := Predict(t.Context(), options)
			expectText(t, fmt.Sprint(err), c.want)
		}
	}
}

func TestCountsAndTheirLogsGiveTheSameRisksAsTheRefusalsAdvise(t *testing.T) {
	p := newProject(t)
	logged := mapValues(t, func(_, _ int, x float64) float64 { return math.Log2(x + 1) })
	logged(readGrid(t, p.path("B/mrna.tsv"))).write(t, p.path("logged.tsv"))
	risks := func(model outcome, file string, set ...string) grid {
		options := PredictOptions{Model: model.dir, Path: p.path(file), CentreAs: "B", Set: set}
		return predict(t, options).table("scores.tsv").only("sample", "score")
	}
	ofCounts := p.run("studies.B.assays.mrna.normalise=cpm")
	want := risks(ofCounts, "B/mrna.tsv")
	got := risks(ofCounts, "logged.tsv", "assays.mrna.normalise=logged-cpm", "assays.mrna.log=none")
	expectRows(t, "logs", got, want, 1e-9)
	ofLogs := p.run("studies.B.assays.mrna={path: " + p.path("logged.tsv") + ", normalise: logged-cpm}")
	expectRows(t, "counts", risks(ofLogs, "B/mrna.tsv", "assays.mrna.normalise=cpm"), want, 1e-9)
}

func TestTheValidationLeavesOutThoseWhoTrainedTheModel(t *testing.T) {
	p := newProject(t)
	whole := readGrid(t, p.path("B/mrna.tsv")).transposed()
	whole[:13].transposed().write(t, p.path("B/mrna.tsv"))
	done := p.run()
	options := PredictOptions{Model: done.dir, Path: p.path("new.tsv"), Clinical: p.path("B/clinical.tsv")}

	whole.transposed().write(t, options.Path)
	got := predict(t, options)
	expectText(t, fmt.Sprint(got.Warnings), "12 of its 45 patients")
	expectText(t, got.Summary, "On only the 33 patients that did not train it")
	scores := got.table("scores.tsv")
	want := harrell(t, slices.Delete(scores, 1, 13), "risk")
	if c := number(t, got.table("concordance.tsv").column("c_full")[0]); math.Abs(c-want) > 1e-12 {
		t.Errorf("C is %v, and that of the new patients %v", c, want)
	}

	whole[:16].transposed().write(t, options.Path)
	got = predict(t, options) // one of the 12 lacks a covariate
	expectText(t, got.Summary, "On 14 patients of whom 11 trained it, which is no external test")
	if fits := got.table("concordance.tsv").column("fit"); slices.Contains(fits, "external") {
		t.Errorf("the fits are %v", fits)
	}
}

func TestPredictJudgesOnTheModelsEndpoint(t *testing.T) {
	p := newProject(t)
	plain := readGrid(t, p.path("B/clinical.tsv"))
	done := p.run("studies.A.clinical.endpoint=PFI", "studies.B.clinical.endpoint=PFI",
		"studies.C.clinical.endpoint=PFI")
	both := grid{{"sample", "PFI.time", "PFI", "age", "stage", "OS.time", "OS"}}
	for i, row := range plain[1:] {
		both = append(both, append(slices.Clone(row), fmt.Sprint(3000+i), fmt.Sprint(i%2)))
	}
	both.write(t, p.path("both.tsv"))
	both.only("sample", "age", "stage", "OS.time", "OS").write(t, p.path("os.tsv"))
	options := func(table string, set ...string) PredictOptions {
		return PredictOptions{
			Model: done.dir, Assay: "mrna", Path: p.path("B/mrna.tsv"), Clinical: p.path(table),
			Set: append(set, "clinical.unit=days"), Out: p.path("out"),
		}
	}
	unnamed, named := predict(t, options("B/clinical.tsv")), predict(t, options("both.tsv"))
	expectText(t, fmt.Sprint(unnamed.Warnings), "columns time and event do not say their endpoint")
	expectText(t, named.Summary, "The model was fitted to PFI.", "The validation is on PFI (columns PFI.time and PFI)")
	expectSameFiles(t, unnamed, named, "concordance.tsv")

	_, err := Predict(t.Context(), options("os.tsv"))
	expectText(t, fmt.Sprint(err), "endpoint PFI", "set endpoint: to OS")
	other := predict(t, options("both.tsv", "clinical.endpoint=OS"))
	expectText(t, fmt.Sprint(other.Warnings), "fitted to PFI but is judged on OS")
}

func TestPredictTakesWhereAndBatchFromATableWithoutOutcomes(t *testing.T) {
	p := newProject(t)
	done := p.run("survival=", "studies.B=")
	sheet := grid{{"sample", "site"}}
	whole := readGrid(t, p.path("B/mrna.tsv")).transposed()
	for i, row := range whole[1:] {
		sheet = append(sheet, []string{row[0], []string{"north", "south"}[i/25]})
	}
	sheet.write(t, p.path("sheet.tsv"))
	whole[:26].transposed().write(t, p.path("north.tsv"))
	byHand := predict(t, PredictOptions{Model: done.dir, Path: p.path("north.tsv")})
	options := PredictOptions{Model: done.dir, Assay: "mrna", Path: p.path("B/mrna.tsv"), Out: p.path("out")}
	for _, table := range []*string{&options.Covariates, &options.Clinical} {
		*table = p.path("sheet.tsv")
		options.Set = []string{"where.site=north"}
		got := predict(t, options)
		expectSameFiles(t, got, byHand, "imputed/")
		expectText(t, got.Summary, "where keeps 25 of the file's 45 samples")
		options.Set = []string{"batch=site"}
		expectText(t, predict(t, options).Summary, "Centred on itself, within each site")
		options.Set = []string{"split_by=site"}
		_, err := Predict(t.Context(), options)
		expectText(t, fmt.Sprint(err), "--set where.site=VALUE")
		*table = ""
	}
}

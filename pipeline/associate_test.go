package pipeline

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/accuracy"
	"github.com/integrate/integrate/pipeline/internal/associate"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// imputeOnly takes some studies as far as the associations need, and fits no other survival model.
func imputeOnly(t *testing.T, settings *config.Config, sources []study.Source) associate.Data {
	t.Helper()
	work := newWorkspace(t.Context(), true, progress.Log{})
	t.Cleanup(func() { work.store.Close() })
	in, err := load(work, settings, sources)
	must(t, err)
	design, learning, err := prepare(in)
	must(t, err)
	methods := in.methods()
	methods.Baselines = nil
	imputers, err := accuracy.CompareImputers(design, methods, work.store, work.log)
	must(t, err)
	learning.Survival = nil
	fitted, err := learn.Fit(design, imputers.Imputers(0), learning)
	must(t, err)
	fitted.Model.Prognosis = new(model.Prognosis)
	return associate.Data{
		Design: design, Model: fitted.Model, OutOfFold: imputers.OutOfFold, Advance: func(int) error { return nil },
	}
}

func imputeStudies(t *testing.T, studies []Study, set ...string) associate.Data {
	t.Helper()
	settings, err := Settings{Survival: true, Set: set}.config(studies)
	must(t, err)
	sources := sourcesOf(settings)
	for i, source := range sources {
		given, _ := pick.First(studies, func(s Study) bool { return s.Name == source.Spec.Name })
		sources[i] = given.into(source)
	}
	return imputeOnly(t, settings, sources)
}

func associationsIn(t *testing.T, data associate.Data) []results.Associations {
	t.Helper()
	found, err := associate.Estimate(data)
	must(t, err)
	return found
}

func TestMeasuredAssociationsMatchR(t *testing.T) {
	got := newProject(t).run()
	table := got.table("associations.tsv")
	want := readGrid(t, "../testdata/associations/expected.tsv")
	expectRows(t, "associations.tsv", table, want, 1e-6)

	// Genes, which every cohort measured, are plainly pooled.
	genes := want.where("assay", "mrna").
		only("assay", "feature", "log_hr_measured", "se_measured", "p_measured", "q_measured")
	genes[0] = []string{"assay", "feature", "log_hr", "se", "p", "q"}
	expectRows(t, "associations.tsv", table, genes, 1e-6)

	found := func(g grid, column string) int {
		return pick.Count(g.where("assay", "mirna").column(column), func(q string) bool { return number(t, q) < 0.05 })
	}
	var summary struct{ Associations []map[string]any }
	must(t, json.Unmarshal([]byte(got.files("summary.json")["summary.json"]), &summary))
	entry := summary.Associations[0]
	if entry["found"] != float64(found(table, "q")) || entry["found_measured"] != float64(found(want, "q_measured")) {
		t.Errorf("summary.json has %v", entry)
	}
	expectText(t, got.Summary, "Of 12 tested mirna features", "the donors alone")
}

func TestAssociationsReadNothingThatIsHeldOut(t *testing.T) {
	p := newProject(t)
	before := p.run()
	held := slices.Concat(readGrid(t, p.path("A/holdout.txt"))...)
	p.edit("A/mirna.tsv", func(g grid) grid {
		samples := g.transposed()
		for _, sample := range samples {
			if slices.Contains(held, sample[0]) {
				slices.Reverse(sample[1:])
			}
		}
		return samples.transposed()
	})
	expectSameFiles(t, before, p.run(), "associations.tsv")
}

func TestTheLibraryGivesTheAssociations(t *testing.T) {
	analysis, err := Analyse(t.Context(), smallInMemory(t), smallSettings)
	must(t, err)
	got := grid{{"assay", "feature", "log_hr_measured", "se_measured"}}
	for _, a := range analysis.Associations {
		got = append(got, []string{a.Assay, a.Feature, fmt.Sprint(a.MeasuredLogHR), fmt.Sprint(a.MeasuredSE)})
	}
	expectRows(t, "Associations", got, readGrid(t, "../testdata/associations/expected.tsv").only(got[0]...), 1e-6)
}

// wellImputed has donors D and recipients R and S, whose targets follow their genes almost exactly.
func wellImputed(targets int) []Study {
	tissue := newTissue(20, targets, 0.95)
	return []Study{tissue.study("D", 120, 1, true), tissue.study("R", 150, 2, false), tissue.study("S", 150, 3, false)}
}

func mirnaOf(t *testing.T, studies []Study, set ...string) results.Associations {
	t.Helper()
	return associationsIn(t, imputeStudies(t, studies, append([]string{"impute.method=ridge"}, set...)...))[0]
}

func TestAPatientCountsOnce(t *testing.T) {
	studies := wellImputed(10)
	once := mirnaOf(t, studies)
	// Study S is given again, and the donors come back as recipients.
	again, donors := studies[2], studies[0]
	again.Name, donors.Name = "T", "A"
	donors.Assays = map[string]*matrix.Matrix{"mrna": donors.Assays["mrna"]}
	studies = slices.Concat([]Study{donors}, studies, []Study{again})
	data := imputeStudies(t, studies, "impute.method=ridge", "duplicates=ignore")
	for _, c := range data.Design.Cohorts {
		for i, sample := range c.Samples {
			c.Records[i].Twin = sample
		}
	}
	for j, f := range associationsIn(t, data)[0].Features {
		if want := once.Features[j]; math.Abs(f.Value-want.Value)+math.Abs(f.SE-want.SE) > 1e-9 || f.Patients != 120 {
			t.Errorf("got %+v, want %+v", f, want)
		}
	}
}

func TestWithoutDonorsOutcomesThereIsOnlyAGeneSignature(t *testing.T) {
	for reason, spoil := range map[string]func(records []study.Record){
		"no patient has an outcome": func(records []study.Record) { clear(records) },
		"too few events":            func(records []study.Record) { clear(records[8:]) },
	} {
		data := imputeStudies(t, wellImputed(10), "impute.method=ridge")
		spoil(data.Design.Cohorts[0].Records)
		found := associationsIn(t, data)
		for _, f := range found[0].Features {
			tested := !math.IsNaN(f.Value) || !math.IsNaN(f.Q)
			if tested || !strings.Contains(f.Reason, reason) || !(f.GeneSignature.SE < 0.1) {
				t.Errorf("%s: got %+v", reason, f)
			}
		}
		if genes := found[1]; len(genes.Ranked) != len(genes.Features) || genes.HasGeneSignatures() {
			t.Errorf("%s: the genes should be tested in the other cohorts", reason)
		}
	}
}

func TestAPoorImputationKeepsTheDonorsEstimate(t *testing.T) {
	noise := newTissue(20, 40, 0)
	studies := []Study{noise.study("D", 60, 1, true), noise.study("R", 150, 2, false)}
	for _, method := range []string{"mean", "knn"} {
		features := mirnaOf(t, studies, "impute.method="+method).Features
		poor := pick.Where(features, func(f results.Association) bool { return f.R2 <= 0 })
		if len(poor) < 20 {
			t.Errorf("%s imputes only %d features of noise poorly", method, len(poor))
		}
		for _, f := range poor {
			if f.Estimate != f.Measured.Estimate || f.Worth != 0 {
				t.Errorf("%s: got %+v", method, f)
			}
		}
	}
}

// keepFeatures cuts a study's assay to some of its rows.
func keepFeatures(s Study, assay string, from, to int) {
	m := s.Assays[assay]
	values := m.Values[from*len(m.Columns) : to*len(m.Columns)]
	s.Assays[assay] = &matrix.Matrix{Rows: m.Rows[from:to], Columns: m.Columns, Values: values}
}

// Were any out-of-fold value set beside another patient or feature, nothing would be gained.
func TestEachFeatureOfAMosaicIsCorrectedThroughItsOwnLinks(t *testing.T) {
	tissue := newTissue(40, 12, 0.95)
	// The recipients are drawn with the donors' seeds, so that no chance difference discounts them.
	studies := []Study{
		tissue.study("R", 100, 2, false), tissue.study("D", 100, 2, true),
		tissue.study("E", 80, 3, true), tissue.study("S", 80, 3, false),
	}
	keepFeatures(studies[1], "mirna", 0, 8)
	keepFeatures(studies[2], "mirna", 4, 12)
	keepFeatures(studies[3], "mrna", 10, 40)
	data := imputeStudies(t, studies, "impute.method=ridge", "impute.inputs=own", "duplicates=ignore")
	clear(data.Design.Cohorts[1].Records[:10])
	found := associationsIn(t, data)[0]
	if len(data.Design.Links) != 6 || len(found.Features) != 12 {
		t.Fatalf("%d links and %d features", len(data.Design.Links), len(found.Features))
	}
	for j, f := range found.Features {
		if want := []int{90, 170, 80}[j/4]; f.Patients != want || f.Worth < 0.25*float64(want) {
			t.Errorf("%s has %d patients and gains %.0f; want %d and a quarter more",
				f.Feature, f.Patients, f.Worth, want)
		}
	}
}

// 9,000 targets take two panels in the donors and in each recipient.
func TestPanelsKeepTheirFeatures(t *testing.T) {
	const distinct, copies = 9, 1000
	studies := wellImputed(distinct)
	m := studies[0].Assays["mirna"]
	m.Rows = serialIDs("mir", distinct*copies)
	m.Values = slices.Repeat(m.Values, copies)
	features := mirnaOf(t, studies).Features
	for j, f := range features {
		if first := features[j%distinct]; !(math.Abs(f.Value-first.Value) < 1e-9 && f.Worth > 0) {
			t.Fatalf("%+v differs from its copy, %+v", f, first)
		}
	}
}

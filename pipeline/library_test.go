package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
)

func smallInMemory(t *testing.T) []Study {
	var studies []Study
	for _, name := range []string{"A", "B", "C"} {
		s := Study{Name: name, Assays: map[string]*matrix.Matrix{}}
		for _, assay := range map[bool][]string{true: {"mrna", "mirna"}, false: {"mrna"}}[name == "A"] {
			m, _, err := matrix.ReadFile(filepath.Join(small, name, assay+".tsv"), matrix.Options{})
			must(t, err)
			s.Assays[assay] = m
		}
		var err error
		s.Clinical, err = clinical.ReadFile(filepath.Join(small, name, "clinical.tsv"), clinical.Options{Unit: "days", Columns: []string{"age", "stage"}})
		must(t, err)
		studies = append(studies, s)
	}
	studies[0].Holdout = slices.Concat(readGrid(t, small+"/A/holdout.txt")...)
	return studies
}

var smallSettings = Settings{Method: impute.SMC{Rank: 3}, Covariates: []string{"age", "stage"}, Set: []string{"survival.covariates.stage.reference=II", "survival.horizons=730"}}

func TestStudiesInMemoryMatchR(t *testing.T) {
	studies := smallInMemory(t)
	analysis, err := Analyse(t.Context(), studies, smallSettings)
	must(t, err)
	if fmt.Sprint(studies[2].Assays["mrna"], studies[0].Holdout) != fmt.Sprint(smallInMemory(t)[2].Assays["mrna"], smallInMemory(t)[0].Holdout) {
		t.Error("the studies were changed")
	}
	terms := grid{{"term", "log_hr", "se"}}
	for _, term := range analysis.Terms {
		terms = append(terms, []string{term.Name, fmt.Sprint(term.LogHR), fmt.Sprint(term.SE)})
	}
	expectRows(t, "terms", terms, readGrid(t, small+"/expected/cox.tsv").where("model", "integrated").only(terms[0]...), 1e-6)
	written := outcome{t: t, dir: t.TempDir()}
	must(t, analysis.Write(t.Context(), written.dir))
	expectFolder(t, written, small+"/expected")

	dir := t.TempDir()
	must(t, analysis.Model.Save(t.Context(), dir))
	loaded, err := LoadModel(dir)
	must(t, err)
	later, err := loaded.Apply(studies[1], ApplyOptions{Baseline: "B"})
	must(t, err)
	imputed, err := analysis.Imputed("B", "mirna")
	must(t, err)
	want := readGrid(t, small+"/expected/scores.tsv").where("sample", "B01")
	if !slices.Equal(later.Imputed["mirna"].Values, imputed.Values) || math.Abs(later.Risk[0]-number(t, want.column("risk")[0])) > 1e-6 || len(later.Survival[0]) != 1 {
		t.Errorf("the saved model gives other values: risk %g, survival %v", later.Risk[0], later.Survival[0])
	}
}

func TestBadStudiesInMemoryAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(s []Study){
		"is empty":               func(s []Study) { s[1].Assays["mrna"] = nil },
		"give one for each":      func(s []Study) { s[1].Assays["mrna"].Rows = []string{"G01"} },
		"infinite":               func(s []Study) { s[1].Assays["mrna"].Values[3] = math.Inf(1) },
		"times":                  func(s []Study) { s[1].Clinical.Days = s[1].Clinical.Days[1:] },
		"negative or not":        func(s []Study) { s[1].Clinical.Days[0] = math.NaN() },
		`needs a column "age"`:   func(s []Study) { delete(s[1].Clinical.Columns, "age") },
		"two studies are":        func(s []Study) { s[1].Name = "A" },
		"studies.1.name":         func(s []Study) { s[1].Name = "" },
		"studies.1.assays is":    func(s []Study) { s[1].Assays = nil },
		"the holdout of A: none": func(s []Study) { s[0].Holdout = []string{"nobody"} },
	} {
		studies := smallInMemory(t)
		spoil(studies)
		_, err := Analyse(t.Context(), studies, smallSettings)
		if !IsInputError(err) {
			t.Fatalf("%s: got %v", want, err)
		}
		expectText(t, err.Error(), want)
	}
	if _, err := new(Model).Apply(Study{}, ApplyOptions{}); !IsInputError(err) {
		t.Errorf("an empty model gives %v", err)
	}
}

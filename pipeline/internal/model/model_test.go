package model

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/roster"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// times is the map from one gene to some miRNAs, each a multiple of it.
func times(t *testing.T, gene int, mirna []int, factors ...float64) Map {
	imputer, err := impute.Restore(impute.State{Method: "ridge", Rank: 1, Kind: "linear", Matrices: map[string]*mat.Dense{
		"left": mat.NewDense(1, 1, []float64{1}), "right": mat.NewDense(1, len(factors), factors),
	}})
	must(t, err)
	return Map{[]cohort.Selection{{Assay: "mrna", Columns: []int{gene}}}, cohort.Selection{Assay: "mirna", Columns: mirna}, imputer, map[string]*impute.Model{"R": imputer}, nil}
}

// In cohort R the centred genes are (-1, -10) and (1, 10), so the first sample's miRNAs are -2, -30 and -4.
func example(t *testing.T) (*Model, *cohort.Cohort) {
	genes := cohort.InMemory(cohort.Selection{Assay: "mrna", Columns: []int{0, 1}}, mat.NewDense(2, 2, []float64{1, 10, 3, 30}), false)
	genes.Treatment = study.Treatment{Log: "none", Rows: map[string]study.Row{"G1": {ID: "p_at", Repeat: 1}}}
	c := &cohort.Cohort{Name: "R", Samples: []string{"a", "b"}, Blocks: []*cohort.Block{genes},
		Records: []study.Record{{Values: []study.Value{{Text: "ii", Number: math.NaN()}}}, {}}}
	return &Model{
		Main: "mrna",
		Assays: []Assay{
			{Name: "mrna", Features: []string{"G1", "G2"}, Donors: genes.Centre},
			{Name: "mirna", Features: []string{"m1", "m2", "m3"}, Loadings: mat.NewDense(3, 1, []float64{1, 1, 0})},
		},
		Maps:    []Map{times(t, 0, []int{0, 2}, 2, 4), times(t, 1, []int{1}, 3)},
		Cohorts: []Cohort{{Name: "R", Inputs: []*cohort.Block{genes.WithoutValues()}}},
		Prognosis: &Prognosis{Weights: []float64{0, 0.5}, Covariates: []covariate.Coding{{Name: "stage", Levels: []string{"I", "II"}}},
			Coef: []float64{1, 2, 3}, BaseCoef: []float64{1, 2}},
	}, c
}

func save(t *testing.T, m *Model) string {
	dir := t.TempDir()
	must(t, m.Save(func(name string, write func(io.Writer) error) error {
		var content strings.Builder
		must(t, write(&content))
		return os.WriteFile(filepath.Join(dir, name), []byte(content.String()), 0o600)
	}))
	return dir
}

func TestMapsAreInterleavedBeforeAndAfterSaving(t *testing.T) {
	original, c := example(t)
	loaded, err := Load(save(t, original))
	must(t, err)
	if !reflect.DeepEqual(loaded.Cohorts, original.Cohorts) || !reflect.DeepEqual(loaded.Assays[0], original.Assays[0]) {
		t.Errorf("got %+v", loaded.Cohorts[0].Inputs[0])
	}
	for _, m := range []*Model{original, loaded} {
		values, err := m.Imputed(c, "mirna")
		must(t, err)
		x, err := m.Predictors(c, false)
		must(t, err)
		if all, last := values.Panel(0, 3).RawRowView(0), values.Panel(1, 3).RawRowView(0); !slices.Equal(all, []float64{-2, -30, -4}) || !slices.Equal(last, all[1:]) {
			t.Errorf("imputed %v and %v", all, last)
		}
		if !slices.Equal(x.RawRowView(0), []float64{-5, 1, -32}) || !math.IsNaN(x.At(1, 1)) {
			t.Errorf("the terms are %v", mat.Formatted(x))
		}
	}
}

func TestNoTwoTermsShareAName(t *testing.T) {
	m, _ := example(t)
	m.Prognosis.Covariates = append(m.Prognosis.Covariates, covariate.Coding{Name: "mirna_PC1"}, covariate.Coding{Name: "stage=II"}, covariate.Coding{Name: "risk_group"})
	want := []string{"score", "stage=II", "clinical_mirna_PC1", "clinical_stage=II", "clinical_risk_group", "mirna_PC1"}
	if terms := m.Terms(); !slices.Equal(terms.Names(), want) || terms.Base() != 5 {
		t.Errorf("got %v", terms)
	}
}

func TestAModelWhosePartsDoNotFitIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Model){
		"does not fit the assay":    func(m *Model) { m.Maps[1].Targets.Columns = []int{7} },
		"does not fit its features": func(m *Model) { m.Maps[1].Targets.Columns = []int{0, 1} },
		"patients.bin does not fit": func(m *Model) {
			m.Rosters = []roster.Roster{{Cohort: "R", Assay: "mrna", Groups: []roster.Group{{0, 1, 2, 3}}}}
		},
		"do not fit the terms": func(m *Model) { m.Prognosis.Coef = nil },
	} {
		m, _ := example(t)
		spoil(m)
		if _, err := Load(save(t, m)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

package matrices

import (
	"io"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func TestAStudyMovesToTheDonorsMeanAsOneBatch(t *testing.T) {
	measured := func(name, of string, column int, samples []string, values ...float64) *cohort.Cohort {
		b := cohort.InMemory(cohort.Selection{Assay: "mrna", Columns: []int{column}}, mat.NewDense(2, 1, values), false)
		return &cohort.Cohort{Name: name, Study: of, Samples: samples, Records: make([]study.Record, 2), Blocks: []*cohort.Block{b}}
	}
	cohorts := cohort.Cohorts{
		measured("A", "A", 0, []string{"a", "b"}, 1, 3),
		measured("A-holdout", "A", 0, []string{"c", "d"}, 5, 7), // moves with A, by 8
		measured("B", "B", 1, []string{"a", "e"}, 100, 104),
	}
	m := &model.Model{Assays: []model.Assay{{Name: "mrna", Features: []string{"G1", "G2"}, Donors: cohort.Centre{Mean: []float64{10, 20}}}}}
	files := map[string]*strings.Builder{}
	folder := Folder{Format: "tsv", Create: func(name string, write func(io.Writer) error) error {
		files[name] = new(strings.Builder)
		return write(files[name])
	}}
	if err := folder.Integrated(m, cohorts, nil); err != nil {
		t.Fatal(err)
	}
	const want = "feature A:a b c d B:a e G1 9 11 13 15 NA NA G2 NA NA NA NA 18 22"
	if got := strings.Join(strings.Fields(files["mrna.tsv"].String()), " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

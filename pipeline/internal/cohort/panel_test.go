package cohort

import (
	"math"
	"testing"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func TestAPanelFromDiskIsPartOfTheValues(t *testing.T) {
	store := cache.Temporary()
	defer store.Close()
	assay := config.DefaultAssay("genes")
	assay.Log = "none"
	studies, err := study.NewReader(store, keys.Limits{}, progress.Log{}).Load([]study.Source{{
		Spec: config.Study{Name: "A", Assays: map[string]config.Assay{"mrna": assay}}, Main: "mrna",
		Matrices: map[string]*matrix.Matrix{"mrna": {
			Rows: []string{"f", "g", "h", "i"}, Columns: []string{"a", "b", "c"},
			Values: []float64{1, 2, 3, 4, 6, 5, 1, math.NaN(), 7, 2, 2, 8},
		}},
	}}, study.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	group := Group{Study: studies[0], Rows: []int{0, 1, 2}}
	for _, onDisk := range []bool{false, true} {
		genes := Selection{Assay: "mrna", Columns: []int{0, 1, 2}}
		request := Request{Selection: genes, At: []int{0, 2, 3}, OnDisk: onDisk}
		c, err := Prepare(group, []Request{request}, false)
		if err != nil {
			t.Fatal(err)
		}
		panel, err := c.Blocks[0].Panel(1, 3)
		expect(t, panel, err, -3, -2, 0, -2, 3, 4)
		panel, err = c.Few(1).Blocks[0].Panel(1, 3)
		expect(t, panel, err, -3, -2)
	}
}

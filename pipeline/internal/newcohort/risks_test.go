package newcohort

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

func TestAbsentFeaturesCountByTheirWeight(t *testing.T) {
	genes := risk.Model{Kind: risk.Genes, Parts: []risk.Part{{Assay: "mrna", Weights: []float64{-6, 3, 1, 0}}}}
	m := &model.Model{Main: "mrna", Prognosis: &model.Prognosis{Ridge: &model.Ridge{Model: genes}}}
	for _, c := range []struct {
		present []int
		want    string
	}{
		{[]int{0, 1, 2}, "<nil> []"},
		{[]int{0, 2, 3}, "<nil> [new.tsv: the absent features carry 30% of the genes model's weight"},
		{[]int{1, 2, 3}, "new.tsv: the absent features carry 60% of the genes model's weight on mrna, so the risks would mean little"},
	} {
		var o Outcome
		err := o.weighAbsent(m, "new.tsv", "mrna", []int{0, 1, 2, 3}, c.present, 0.2)
		if got := fmt.Sprint(err, o.Warnings); !strings.HasPrefix(got, c.want) {
			t.Errorf("with features %v: got %s", c.present, got)
		}
	}
}

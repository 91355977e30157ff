package pipeline

import (
	"fmt"
	"math"
	"testing"
)

func TestAnUnlikeRecipientGetsItsOwnFigure(t *testing.T) {
	c, donors, _ := usualStudies()
	copy(c.genes, c.drawFeatures(len(c.genes))) // the same genes, which now go together otherwise
	p := writeStudies(t, donors, c.draw("R", 60))
	for _, method := range []string{"auto", "ridge"} {
		got := p.run("impute.method=" + method)
		expectText(t, fmt.Sprint(got.Warnings), "cohort R is unlike the mirna donors")
		expectText(t, got.Summary, "unlike the donors: expect an R² of about 0.0")
		expectText(t, got.files("report.html")["report.html"], "R² to expect in R")
		if method != "auto" {
			continue
		}
		row := got.table("imputation.tsv").where("cohort", "R")
		mean := 0.0
		for _, r2 := range got.table("uncertainty.tsv").column("r2") {
			mean += number(t, r2) / float64(len(c.mirna))
		}
		if r2 := number(t, row.column("r2")[0]); r2 > 0.05 || math.Abs(r2-mean) > 1e-9 {
			t.Errorf("R's R² is %g, and the mean in uncertainty.tsv %g; nothing can be explained", r2, mean)
		}
	}
}

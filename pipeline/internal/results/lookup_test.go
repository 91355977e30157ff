package results

import (
	"math"
	"testing"
)

func TestTheStrongestEvidenceLeadsAndIsWeightedBySize(t *testing.T) {
	a := Assay{Scoreboard: []Accuracy{
		{Method: "auto", Evidence: AmongDonors, Samples: 500},
		{Method: "auto", Evidence: OtherStudy, Samples: 30},
		{Method: "auto", Evidence: OtherStudy, Samples: 10},
	}}
	a.Scoreboard[0].R2, a.Scoreboard[1].R2, a.Scoreboard[2].R2 = 0.9, 0.25, 0.75
	if got := a.MeanR2("auto", a.Leading()); got != 0.375 || a.Within() != AmongDonors {
		t.Errorf("the leading R² is %v, and within a study the evidence is %v", got, a.Within())
	}
	if got := a.MeanR2("smc", OtherStudy); !math.IsNaN(got) {
		t.Errorf("a method that was not judged has R² %v", got)
	}
}

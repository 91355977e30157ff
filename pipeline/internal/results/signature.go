package results

import (
	"fmt"
	"math"
	"strings"

	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Signature is the short formula, as fitted to all the patients.
type Signature struct {
	Assay      string
	Robust     bool               // standardised by medians and deciles
	Features   []SignatureFeature // the largest weight first
	Covariates []Weight
}

// SignatureFeature is one of its terms.
type SignatureFeature struct {
	Name      string
	Weight    float64 // a log hazard ratio for a standard deviation
	Stability float64 // the share of half-samples whose own signature has it
}

// MeaningOfZ says how to standardise a feature for the formula.
func (s *Signature) MeaningOfZ() string {
	if s.Robust {
		return fmt.Sprintf("These features have heavy tails, so z is (x - median) / ((90th - 10th percentile) / %g) "+
			"within the cohort, cut off at ±%g; where those percentiles are equal, divide by the standard deviation.",
			risk.DecileRange, risk.Clip)
	}
	return fmt.Sprintf("z is (x - mean) / standard deviation within the cohort, on the log scale, cut off at ±%g.", risk.Clip)
}

// Formula spells out the risk, with z for a standardised feature.
func (s *Signature) Formula() string {
	var text strings.Builder
	add := func(weight float64, term string) {
		sign := "+"
		if weight < 0 {
			sign = "-"
		}
		fmt.Fprintf(&text, " %s %.3g*%s", sign, math.Abs(weight), term)
	}
	for _, f := range s.Features {
		add(f.Weight, "z("+f.Name+")")
	}
	for _, c := range s.Covariates {
		if strings.Contains(c.Feature, "=") {
			add(c.Value, "["+c.Feature+"]")
		} else {
			add(c.Value, c.Feature)
		}
	}
	if text.Len() == 0 {
		return "risk = 0"
	}
	return "risk =" + strings.TrimPrefix(text.String(), " +")
}

// Published is a signature from elsewhere, judged on the same patients as the models.
type Published struct {
	learn.Published
	C       Interval
	OverOwn Interval // its pooled C less that of the run's own signature
}

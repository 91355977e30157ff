package learn

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Signature is a table of genes and weights.
type Signature struct {
	Name, Path string
	Genes      []string
	Weights    []float64
}

// Published is a signature of survival.signatures, cut to the main assay's features that all cohorts have.
type Published struct {
	Name         string
	Genes, Found int
	WeightFound  float64 // the share of the absolute weight

	weights []float64 // by feature of the main assay
}

// matchSignature finds a signature's genes among the features that all cohorts have.
func matchSignature(d *plan.Design, signature Signature) Published {
	common := d.Common(d.Main).Columns
	p := Published{Name: signature.Name, Genes: len(signature.Genes), weights: make([]float64, len(d.Features[d.Main]))}
	for i, at := range ident.Lookup(signature.Genes, pick.At(d.Features[d.Main], common)) {
		if at >= 0 {
			p.weights[common[at]] += signature.Weights[i]
			p.Found++
			p.WeightFound += math.Abs(signature.Weights[i])
		}
	}
	if p.WeightFound > 0 {
		p.WeightFound /= floats.Norm(signature.Weights, 1)
	}
	return p
}

// settlePublished matches the signatures, warns of one that is mostly absent, and refuses one that is wholly so.
func (s *Settings) settlePublished(d *plan.Design, signatures []Signature) error {
	lacking, found := pick.First(d.Cohorts, func(c *cohort.Cohort) bool { return c.Measured(d.Main) == nil })
	if found && signatures != nil {
		return s.Faultf("survival.signatures", "cohort %s did not measure %s, so signatures cannot be judged on the "+
			"same patients as the models; remove that study or survival.signatures", lacking.Name, d.Main)
	}
	var faults []error
	for _, signature := range signatures {
		p := matchSignature(d, signature)
		switch {
		case p.WeightFound == 0:
			faults = append(faults, fault.Errorf("%s: signature %s has no gene with a weight among the %s features that "+
				"all cohorts have: it names %s, and they have %s; give it their kind of ids, or remove it from "+
				"survival.signatures",
				signature.Path, p.Name, d.Main, words.Some(signature.Genes), words.Some(d.Features[d.Main])))
		case float64(p.Found) < goodCoverage*float64(p.Genes):
			s.Warn("%s: only %d of the %s of signature %s are in all cohorts, with %s of its weight, so what is judged is "+
				"not the published signature",
				signature.Path, p.Found, words.Count(p.Genes, "gene"), p.Name, words.Percent(p.WeightFound))
		}
		s.Published = append(s.Published, p)
	}
	return errors.Join(faults...)
}

// publishedScores sums each signature's weights times the centred values, as its authors would: with no further scaling.
func publishedScores(d *plan.Design, signatures []Published) ([]risk.Published, error) {
	if signatures == nil {
		return nil, nil
	}
	weights := mat.NewDense(len(d.Features[d.Main]), len(signatures), nil)
	published := make([]risk.Published, len(signatures))
	for k, signature := range signatures {
		weights.SetCol(k, signature.weights)
		published[k].Name = signature.Name
	}
	for _, c := range d.Cohorts {
		values, err := model.Measured(c.Measured(d.Main))
		if err != nil {
			return nil, err
		}
		scores := values.Times(weights)
		for k := range published {
			published[k].Scores = append(published[k].Scores, mat.Col(nil, k, scores)...)
		}
	}
	return published, nil
}

package learn

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

const (
	scoreP       = 0.01 // anchors below this marginal p enter a trained score
	goodCoverage = 0.8  // of a signature's genes
)

// GeneScore is the first term of the base model. It sums the main assay's features that all cohorts have.
type GeneScore struct {
	Weights     []float64 // by feature of the main assay; nil unless it is made from them
	Description string
}

// givenScore is the gene score, unless it is to be trained.
func (s *Settings) givenScore(d *plan.Design, studies []*study.Study, signature Signature) (*GeneScore, error) {
	switch source := s.Survival.Score; {
	case source.Weights != "":
		return s.scoreFromSignature(d, studies, signature)
	case source.Column != "":
		return &GeneScore{Description: fmt.Sprintf("The score is the clinical column %q.", source.Column)}, nil
	case source.Method == "none":
		return &GeneScore{Description: "There is no gene score."}, nil
	}
	return nil, nil
}

// geneScore is the given one, or else sums β·x over the genes that pass a marginal screen,
// and divides by that sum's SD in the donors.
func (s Settings) geneScore(d *plan.Design) (*GeneScore, error) {
	if s.GivenScore != nil {
		return s.GivenScore, nil
	}
	if s.WithoutPaper {
		return new(GeneScore), nil
	}
	genes, donors := d.Common(d.Main), scoreTrainers(d)
	values, err := donors.Stack(genes)
	if err != nil {
		return nil, err
	}
	marginals, err := marginalModels(donors, values, s)
	if err != nil {
		return nil, s.Faultf("survival.score", "training the gene score: %w; check the donors' clinical table, "+
			"or set score to {weights: FILE} or none", err)
	}
	best := slices.MinFunc(marginals, func(a, b survival.Marginal) int { return cmp.Compare(a.P, b.P) }).P
	weights, used := make([]float64, len(marginals)), 0
	for j, m := range marginals {
		if m.P < scoreP || m.P == best {
			weights[j] = m.Coef
			used++
		}
	}
	spread := stat.StdDev(risk.Cox{Coef: weights}.Risks(values), nil)
	if spread == 0 {
		return nil, s.Faultf("survival.score", "no anchor feature has a finite hazard ratio among the donors; "+
			"set score to {weights: FILE} or none")
	}
	score := &GeneScore{Weights: make([]float64, len(d.Features[d.Main]))}
	for j, column := range genes.Columns {
		score.Weights[column] = weights[j] * (1 / spread)
	}
	score.Description = fmt.Sprintf("The gene score is trained on the donors, from %s with marginal p < %g.",
		words.Count(used, "anchor feature"), scoreP)
	if best >= scoreP {
		score.Description = fmt.Sprintf("The gene score is the donors' best anchor feature (p = %.2g), "+
			"since none has marginal p < %g.",
			best, scoreP)
	}
	return score, nil
}

func scoreTrainers(d *plan.Design) cohort.Cohorts {
	return pick.Where(d.Cohorts, func(c *cohort.Cohort) bool { return d.Donates(c) && c.Measured(d.Main) != nil })
}

// scoreFromSignature sums weight·x over those of a signature's genes that all cohorts have.
func (s *Settings) scoreFromSignature(d *plan.Design, studies []*study.Study, signature Signature) (*GeneScore, error) {
	matched := matchSignature(d, signature)
	coverage := fmt.Sprintf("%d of the signature's %s are among the %s", matched.Found,
		words.Count(matched.Genes, "gene"), words.Count(len(d.Common(d.Main).Columns), "shared anchor feature"))
	cause := poorestStudy(studies, d.Main, signature.Genes)
	if matched.WeightFound == 0 {
		return nil, fault.Errorf("%s: %s (%s); use weights for genes that every study has, or score: trained",
			signature.Path, coverage, cause)
	}
	if float64(matched.Found) < goodCoverage*float64(matched.Genes) {
		s.Warn("%s: only %s (%s), so the score is not the published one", signature.Path, coverage, cause)
	}
	description := fmt.Sprintf("The gene score has given weights: %s, with %s of the absolute weight.",
		coverage, words.Percent(matched.WeightFound))
	return &GeneScore{Weights: matched.weights, Description: description}, nil
}

// poorestStudy names the one with the fewest of some genes.
func poorestStudy(studies []*study.Study, assay string, genes []string) string {
	found := func(s *study.Study) int { return pick.Found(ident.Lookup(genes, s.Matrix(assay).Features)) }
	measured := pick.Where(studies, func(s *study.Study) bool { return s.Matrix(assay) != nil })
	poorest := slices.MinFunc(measured, func(a, b *study.Study) int { return found(a) - found(b) })
	return fmt.Sprintf("study %s has the fewest of them, %d", poorest.Spec.Name, found(poorest))
}

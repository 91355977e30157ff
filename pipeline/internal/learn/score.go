package learn

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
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
	Warnings    []string
}

// Signature is a table of genes and weights.
type Signature struct {
	Genes   []string
	Weights []float64
}

// givenScore is the gene score, unless it is to be trained.
func givenScore(d *plan.Design, studies []*study.Study, source config.Score, signature Signature) (*GeneScore, error) {
	switch {
	case source.Weights != "":
		return scoreFromSignature(d, studies, source.Weights, signature)
	case source.Column != "":
		return &GeneScore{Description: fmt.Sprintf("The score is the clinical column %q.", source.Column)}, nil
	case source.Method == "none":
		return &GeneScore{Description: "There is no gene score."}, nil
	}
	return nil, nil
}

// geneScore is the given one, or else sums β·x over the genes that pass a marginal screen, and divides by that sum's SD in the donors.
func (s Settings) geneScore(d *plan.Design) (*GeneScore, error) {
	if s.GivenScore != nil {
		return s.GivenScore, nil
	}
	genes, donors := d.Common(d.Main), scoreTrainers(d)
	values, err := donors.Stack(genes)
	if err != nil {
		return nil, err
	}
	fit := survival.Screen
	if s.Replicate != nil {
		fit = screenShortlist
	}
	marginals, err := marginalModels(donors, values, s, fit)
	if err != nil {
		return nil, s.Faultf("survival.score", "training the gene score: %w; check the donors' clinical table, or set score to {weights: FILE} or none", err)
	}
	best := slices.MinFunc(marginals, func(a, b survival.Marginal) int { return cmp.Compare(a.P, b.P) }).P
	weights, used := make([]float64, len(marginals)), 0
	for j, m := range marginals {
		if m.P < scoreP || m.P == best {
			weights[j] = m.Coef
			used++
		}
	}
	spread := stat.StdDev(pick.Each(pick.All(donors.Rows()), func(i int) float64 { return floats.Dot(values.RawRowView(i), weights) }), nil)
	if spread == 0 {
		return nil, s.Faultf("survival.score", "no anchor feature has a finite hazard ratio among the donors; set score to {weights: FILE} or none")
	}
	score := &GeneScore{Weights: make([]float64, len(d.Features[d.Main]))}
	for j, column := range genes.Columns {
		score.Weights[column] = weights[j] * (1 / spread)
	}
	score.Description = fmt.Sprintf("The gene score is trained on the donors, from %s with marginal p < %g.", words.Count(used, "anchor feature"), scoreP)
	if best >= scoreP {
		score.Description = fmt.Sprintf("The gene score is the donors' best anchor feature (p = %.2g), since none has marginal p < %g.", best, scoreP)
	}
	return score, nil
}

func scoreTrainers(d *plan.Design) cohort.Cohorts {
	return pick.Where(d.Cohorts, func(c *cohort.Cohort) bool { return d.Donates(c) && c.Measured(d.Main) != nil })
}

// scoreFromSignature sums weight·x over those of a signature's genes that all cohorts have.
func scoreFromSignature(d *plan.Design, studies []*study.Study, path string, signature Signature) (*GeneScore, error) {
	genes, common := signature.Genes, d.Common(d.Main).Columns
	score := &GeneScore{Weights: make([]float64, len(d.Features[d.Main]))}
	found, covered := 0, 0.0
	for i, at := range ident.Lookup(genes, pick.At(d.Features[d.Main], common)) {
		if at >= 0 {
			score.Weights[common[at]] += signature.Weights[i]
			found, covered = found+1, covered+math.Abs(signature.Weights[i])
		}
	}
	coverage := fmt.Sprintf("%d of the signature's %s are among the %s", found, words.Count(len(genes), "gene"), words.Count(len(common), "shared anchor feature"))
	poorest, fewest := "", len(genes)+1
	for _, s := range pick.Where(studies, func(s *study.Study) bool { return s.Matrix(d.Main) != nil }) {
		if count := pick.Found(ident.Lookup(genes, s.Matrix(d.Main).Features)); count < fewest {
			poorest, fewest = s.Spec.Name, count
		}
	}
	cause := fmt.Sprintf("study %s has the fewest of them, %d", poorest, fewest)
	if covered == 0 {
		return nil, fault.Errorf("%s: %s (%s); use weights for genes that every study has, or score: trained", path, coverage, cause)
	}
	score.Description = fmt.Sprintf("The gene score has given weights: %s, with %s of the absolute weight.", coverage, words.Percent(covered/floats.Norm(signature.Weights, 1)))
	if float64(found) < goodCoverage*float64(len(genes)) {
		score.Warnings = append(score.Warnings, fmt.Sprintf("%s: only %s (%s), so the score is not the published one", path, coverage, cause))
	}
	return score, nil
}

package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

const (
	scoreP       = 0.01 // anchors below this marginal p enter a trained score
	goodCoverage = 0.8  // of a signature's genes
)

// geneScore is the first term of the base model.
type geneScore struct {
	weights     []float64 // by anchor; nil unless it is made from them
	description string
	warnings    []string
}

func learnScore(design *cohort.Design, in *inputs) (geneScore, error) {
	switch source := in.settings.Survival.Score; {
	case source.Weights != "":
		return scoreFromSignature(design.Anchors, in)
	case source.Column != "":
		return geneScore{description: fmt.Sprintf("The score is the clinical column %q.", source.Column)}, nil
	case source.Method == "none":
		return geneScore{description: "There is no gene score."}, nil
	default:
		return trainScore(design, in)
	}
}

// trainScore sums β·x over the anchors that pass a marginal screen, and divides by that sum's SD in the donors.
func trainScore(design *cohort.Design, in *inputs) (geneScore, error) {
	donors := design.Cohorts.Where((*cohort.Cohort).Donates)
	anchors, err := donors.StackAnchors()
	if err != nil {
		return geneScore{}, err
	}
	marginals, err := marginalModels(donors, anchors, in.settings.Survival)
	if err != nil {
		return geneScore{}, in.settings.Faultf("survival.score", "training the gene score: %w; check the donors' clinical table, or set score to {weights: FILE} or none", err)
	}
	best := slices.MinFunc(marginals, func(a, b survival.Marginal) int { return cmp.Compare(a.P, b.P) }).P
	score := geneScore{weights: make([]float64, len(marginals))}
	used := 0
	for j, m := range marginals {
		if m.P < scoreP || m.P == best {
			score.weights[j] = m.Coef
			used++
		}
	}
	sums := make([]float64, donors.Rows())
	for i := range sums {
		sums[i] = floats.Dot(anchors.RawRowView(i), score.weights)
	}
	spread := stat.StdDev(sums, nil)
	if spread == 0 {
		return score, in.settings.Faultf("survival.score", "no anchor feature has a finite hazard ratio among the donors; set score to {weights: FILE} or none")
	}
	floats.Scale(1/spread, score.weights)
	score.description = fmt.Sprintf("The gene score is trained on the donors, from %s with marginal p < %g.", words.Count(used, "anchor feature"), scoreP)
	if best >= scoreP {
		score.description = fmt.Sprintf("The gene score is the donors' best anchor feature (p = %.2g), since none has marginal p < %g.", best, scoreP)
	}
	return score, nil
}

// scoreFromSignature sums weight·x over those of a signature's genes that are anchors.
func scoreFromSignature(anchors []string, in *inputs) (geneScore, error) {
	path, genes := in.settings.Survival.Score.Weights, in.signature.genes
	score := geneScore{weights: make([]float64, len(anchors))}
	found, covered := 0, 0.0
	for i, at := range ident.Lookup(genes, anchors) {
		if at >= 0 {
			score.weights[at] += in.signature.weights[i]
			found, covered = found+1, covered+math.Abs(in.signature.weights[i])
		}
	}
	coverage := fmt.Sprintf("%d of the signature's %s are among the %s", found, words.Count(len(genes), "gene"), words.Count(len(anchors), "shared anchor feature"))
	poorest, fewest := "", len(genes)+1
	for _, s := range in.studies {
		if count := study.Found(ident.Lookup(genes, s.Anchor.Features)); count < fewest {
			poorest, fewest = s.Spec.Name, count
		}
	}
	cause := fmt.Sprintf("study %s has the fewest of them, %d", poorest, fewest)
	if covered == 0 {
		return score, fault.Errorf("%s: %s (%s); use weights for genes that every study has, or score: trained", path, coverage, cause)
	}
	score.description = fmt.Sprintf("The gene score has given weights: %s, with %s of the absolute weight.", coverage, words.Percent(covered/floats.Norm(in.signature.weights, 1)))
	if float64(found) < goodCoverage*float64(len(genes)) {
		score.warnings = append(score.warnings, fmt.Sprintf("%s: only %s (%s), so the score is not the published one", path, coverage, cause))
	}
	return score, nil
}

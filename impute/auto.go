package impute

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Auto fits whichever of four candidates does best in five-fold
// cross-validation among the donors alone:
//
//   - [SMC] with its defaults;
//   - [Ridge];
//   - ridge on standardised anchors;
//   - ridge with direct effects, which weights the anchors by their relevance,
//     lets a target follow a single anchor closely, as a miRNA does its host
//     gene, and gives each target a penalty of its own.
//
// All are linear in the anchors. With too few donors to cross-validate it fits ridge.
type Auto struct {
	Seed uint64 // of the folds
}

// Name returns "auto".
func (Auto) Name() string { return "auto" }

// candidates are in order of preference, should they tie.
var candidates = []Method{Ridge{}, standardisedRidge{}, directRidge{}, SMC{}}

// Fit returns the best candidate's model, whose explanation gives every candidate's R².
func (a Auto) Fit(p *Problem) (*Model, error) {
	if !p.canCrossValidate() {
		return a.adopt(p, Ridge{}, fmt.Sprintf("as %d donors are too few to cross-validate", p.donors))
	}
	if sumOfSquares(p.a12) == 0 {
		return a.adopt(p, Ridge{}, "as no target varies between the donors")
	}
	ranked, summary := rankCandidates(p, a.Seed)
	reason := "with the highest R² in cross-validation among the donors"
	for _, c := range ranked {
		model, err := a.adopt(p, c, fmt.Sprintf("%s (%s)", reason, summary))
		// SMC may find a rank in the folds and none with the real recipients.
		if noRank := (*NoRankError)(nil); !errors.As(err, &noRank) {
			return model, err
		}
		reason = "the next best in cross-validation among the donors, as smc finds no rank for these recipients"
	}
	return a.adopt(p, Ridge{}, "as no candidate could be cross-validated")
}

func (a Auto) adopt(p *Problem, method Method, reason string) (*Model, error) {
	model, err := method.Fit(p)
	if err != nil {
		return nil, err
	}
	model.Method = a.Name()
	model.Explanation = fmt.Sprintf("Chose %s, %s. %s", method.Name(), reason, model.Explanation)
	return model, nil
}

// rankCandidates returns those that could be cross-validated, best first, and all their figures.
func rankCandidates(p *Problem, seed uint64) (ranked []Method, summary string) {
	measured, imputed, failures := crossValidate(p, candidates, seed, 0)
	losses := map[Method]float64{}
	var figures, failed []string
	for c, method := range candidates {
		if failures[c] != nil {
			failed = append(failed, method.Name()+" no fit")
			continue
		}
		ranked, losses[method] = append(ranked, method), squaredDistance(imputed[c], measured)
	}
	slices.SortStableFunc(ranked, func(a, b Method) int { return cmp.Compare(losses[a], losses[b]) })
	for _, method := range ranked {
		figures = append(figures, fmt.Sprintf("%s %.3f", method.Name(), 1-ratioOrNaN(losses[method], sumOfSquares(measured))))
	}
	return ranked, strings.Join(append(figures, failed...), ", ")
}

// standardisedRidge is ridge on anchors divided by their root mean square in the donors.
type standardisedRidge struct{}

func (standardisedRidge) Name() string { return "ridge on standardised anchors" }

func (standardisedRidge) Fit(p *Problem) (*Model, error) {
	weights := anchorPowers(p)
	for j, power := range weights {
		if power > 0 {
			weights[j] = 1 / math.Sqrt(power)
		}
	}
	s, err := newWeightedRegression(p, weights)
	if err != nil {
		return nil, err
	}
	return s.ridge(), nil
}

// anchorPowers returns each anchor's mean square in the donors, and 0 where
// that is only the rounding left by centring a constant.
func anchorPowers(p *Problem) []float64 {
	powers := columnSquares(p.a11)
	noise := flat * flat * floats.Max(powers)
	for j, power := range powers {
		if powers[j] = power / float64(p.donors); power <= noise {
			powers[j] = 0
		}
	}
	return powers
}

// columnSquares returns each column's sum of squares.
func columnSquares(a *mat.Dense) []float64 {
	rows, columns := a.Dims()
	squares := make([]float64, columns)
	for i := range rows {
		for j, value := range a.RawRowView(i) {
			squares[j] += value * value
		}
	}
	return squares
}

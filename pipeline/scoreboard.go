package pipeline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// contest is what each entrant imputed for some measured samples, or why it could not.
type contest struct {
	cohort   string
	measured *mat.Dense
	imputed  []*mat.Dense
	failures []error
}

// scoreboard judges all entrants, and the first few also feature by feature,
// on each holdout or else by cross-validation among the donors.
func scoreboard(design *cohort.Design, assay cohort.Assay, problem *impute.Problem, entrants []entrant, byFeature int, seed uint64) (
	board []results.Accuracy, features map[string][]results.FeatureAccuracy, err error,
) {
	var contests []contest
	for _, c := range design.Cohorts.With(results.Holdout, assay.Name) {
		anchors, err := c.Anchors()
		if err != nil {
			return nil, nil, err
		}
		contests = append(contests, onHoldout(c.Name, anchors, c.Measured[assay.Name], entrants))
	}
	if contests == nil {
		methods := make([]impute.Method, len(entrants))
		for i, e := range entrants {
			methods[i] = e.Method
		}
		measured, imputed, failures := impute.CrossValidate(problem, methods, seed)
		contests = []contest{{results.CrossValidation, measured, imputed, failures}}
	}
	features = map[string][]results.FeatureAccuracy{}
	for _, c := range contests {
		board = append(board, c.score(entrants)...)
		for i, e := range entrants[:byFeature] {
			if c.failures[i] != nil {
				continue
			}
			r2, correlation := impute.ScoreFeatures(c.measured, c.imputed[i])
			for j, name := range assay.Features {
				features[e.Name()] = append(features[e.Name()], results.FeatureAccuracy{Cohort: c.cohort, Feature: name, R2: r2[j], Correlation: correlation[j]})
			}
		}
	}
	return board, features, nil
}

func onHoldout(name string, anchors, measured *mat.Dense, entrants []entrant) contest {
	c := contest{name, measured, make([]*mat.Dense, len(entrants)), make([]error, len(entrants))}
	for i, e := range entrants {
		if c.failures[i] = e.err; e.err == nil {
			c.imputed[i], c.failures[i] = e.model.Predict(anchors)
		}
	}
	return c
}

func (c contest) score(entrants []entrant) []results.Accuracy {
	var scores []impute.Accuracy
	var scoreErr error
	samples := 0
	if made := slices.DeleteFunc(slices.Clone(c.imputed), func(m *mat.Dense) bool { return m == nil }); len(made) > 0 {
		scores, scoreErr = impute.Score(c.measured, made...)
		samples, _ = c.measured.Dims()
	}
	rows := make([]results.Accuracy, len(entrants))
	for i, e := range entrants {
		nan := math.NaN()
		score := impute.Accuracy{R2: nan, Frobenius: nan, Spectral: nan, Left: [2]float64{nan, nan}, Right: [2]float64{nan, nan}}
		failure := ""
		switch {
		case c.failures[i] != nil:
			failure = c.failures[i].Error()
		case scoreErr != nil:
			failure = scoreErr.Error()
		default:
			if score, scores = scores[0], scores[1:]; math.IsNaN(score.R2) {
				failure = "the measured values do not vary"
			}
		}
		rows[i] = results.Accuracy{
			Cohort: c.cohort, Method: e.Name(), Samples: samples, Failure: failure,
			R2: score.R2, Frobenius: score.Frobenius, Spectral: score.Spectral, Left: score.Left, Right: score.Right,
		}
	}
	return rows
}

// describeScan takes exact norms at few ranks, since each costs a solve: the
// smallest, those around the chosen one, and a geometric series of the rest.
func describeScan(smc *impute.Model) *results.Scan {
	if smc == nil || smc.Scan == nil {
		return nil
	}
	largest := smc.Scan.MaxRank
	ranks := []int{smc.Rank - 1, smc.Rank, smc.Rank + 1, smc.Rank + 2}
	for rank := 1; rank <= largest; rank += 1 + rank/4 {
		ranks = append(ranks, rank)
	}
	slices.Sort(ranks)
	ranks = slices.DeleteFunc(slices.Compact(ranks), func(rank int) bool { return rank < 1 || rank > largest })
	return &results.Scan{SingularValues: smc.Scan.SingularValues, Ranks: ranks, Norms: smc.Scan.Norms(ranks), Threshold: smc.Scan.Threshold, Rank: smc.Rank}
}

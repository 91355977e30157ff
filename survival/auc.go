package survival

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
)

// AUC is the area under the ROC curve at a horizon: the chance that a case, who has the
// event by then, has a higher risk than a control, who outlives it.
type AUC struct {
	Value, SE       float64
	Cases, Controls int
	// Influence is the derivative of Value by each patient's case weight. Differences
	// between two models' influences give the standard error of their difference.
	Influence []float64

	placements []placement
}

// A placement is where one case falls among the controls of its stratum.
type placement struct {
	pairs       float64 // its share of the weighted pairs
	above, tied float64 // the shares of the controls with a higher and with an equal risk
}

// DynamicAUC returns the cumulative/dynamic AUC at the horizon h, in O(n log n):
//
//	Σᵢ Σⱼ wᵢ · (1[rᵢ > rⱼ] + ½·1[rᵢ = rⱼ]) / Σᵢ Σⱼ wᵢ,   wᵢ = 1/G(tᵢ−)
//
// over the events i at tᵢ ≤ h and the patients j of the same stratum with tⱼ > h. G is the
// Kaplan-Meier probability of being uncensored, from all the patients together (Uno, Cai,
// Tian and Wei, JASA 2007). The standard error allows for G being estimated (Blanche,
// Dartigues and Jacqmin-Gadda, Stat Med 2013), and is that of R's riskRegression::Score.
//
// The error is ErrNoEvents with no case, ErrHorizon with no control, and ErrNoPairs
// if no stratum has both.
func DynamicAUC(y Outcomes, risk []float64, horizon float64) (AUC, error) {
	if err := cmp.Or(y.check(), y.checkValues("risk", risk)); err != nil {
		return AUC{}, err
	}
	if !finite(horizon) || horizon < 0 {
		return AUC{}, fmt.Errorf("the horizon is %v (expected a finite time, 0 or more)", horizon)
	}
	line, err := newTimeline(y.unstratified())
	if err != nil {
		return AUC{}, err
	}
	caseWeights, isControl := casesAndControls(line, horizon)
	auc := AUC{
		Cases:    pick.Count(caseWeights, func(weight float64) bool { return weight > 0 }),
		Controls: pick.Count(isControl, func(control bool) bool { return control }),
	}
	switch {
	case auc.Cases == 0:
		return AUC{}, fmt.Errorf("%w by the horizon", ErrNoEvents)
	case auc.Controls == 0:
		return AUC{}, ErrHorizon
	}

	each := make([]pairs, len(risk))
	for _, patients := range pick.Groups(pick.All(len(risk)), y.stratum) {
		countCasePairs(patients, risk, caseWeights, isControl, each)
	}
	var all pairs
	for i, own := range each {
		if !isControl[i] {
			all.add(1, own)
		}
	}
	if all.total() == 0 {
		return AUC{}, ErrNoPairs
	}
	auc.Value = all.agreeing() / all.total()
	auc.Influence = make([]float64, len(risk))
	for i, own := range each {
		auc.Influence[i] = (own.agreeing() - auc.Value*own.total()) / all.total()
		if !isControl[i] && own.total() > 0 {
			auc.placements = append(auc.placements, placement{
				pairs: own.total() / all.total(),
				above: own.discordant / own.total(),
				tied:  own.tied / own.total(),
			})
		}
	}
	addCensoringInfluence(line, horizon, auc.Influence)
	n := float64(len(risk))
	auc.SE = math.Sqrt(dot(auc.Influence, auc.Influence) * n / (n - 1))
	return auc, nil
}

// Sensitivity returns the height of the ROC curve at a false positive rate.
func (a AUC) Sensitivity(falsePositiveRate float64) float64 {
	const rounding = 1e-12
	sensitivity := 0.0
	for _, p := range a.placements {
		switch passed := falsePositiveRate - p.above; {
		case passed >= p.tied-rounding:
			sensitivity += p.pairs
		case passed > 0:
			sensitivity += p.pairs * passed / p.tied
		}
	}
	return min(sensitivity, 1)
}

// casesAndControls gives each patient's weight as a case, which is 0 for the others. The line has one stratum.
func casesAndControls(line *timeline, horizon float64) (caseWeights []float64, isControl []bool) {
	caseWeights = make([]float64, len(line.patients))
	isControl = make([]bool, len(line.patients))
	uncensored, _ := line.strata[0].uncensored()
	for k, m := range line.strata[0].moments {
		for at := m.start; at < m.end; at++ {
			if m.time > horizon {
				isControl[line.patients[at]] = true
			} else if at >= m.firstEvent {
				caseWeights[line.patients[at]] = 1 / uncensored[k]
			}
		}
	}
	return caseWeights, isControl
}

// countCasePairs sets, for the patients of one stratum, the weighted pairs of a case and a control that each is in.
func countCasePairs(patients []int, risk, caseWeights []float64, isControl []bool, each []pairs) {
	ranks, distinct := denseRanks(pick.At(risk, patients))
	cases, controls := newRankTally(distinct), newRankTally(distinct)
	for k, i := range patients {
		cases.add(ranks[k], caseWeights[i])
		if isControl[i] {
			controls.add(ranks[k], 1)
		}
	}
	for k, i := range patients {
		if isControl[i] {
			below, equal, above := cases.split(ranks[k])
			each[i] = pairs{concordant: above, discordant: below, tied: equal}
		} else {
			below, equal, above := controls.split(ranks[k])
			each[i].add(caseWeights[i], pairs{concordant: below, discordant: above, tied: equal})
		}
	}
}

// addCensoringInfluence adds what each patient does to the AUC through G. A step in the hazard of
// censoring raises the weight of every later case; the controls share one weight, which cancels.
func addCensoringInfluence(line *timeline, horizon float64, influence []float64) {
	s := line.strata[0]
	// By moment: the influence of the cases that come later, for each patient at risk.
	perPatient := make([]float64, len(s.moments))
	later := 0.0
	for k, m := range s.moments {
		perPatient[k] = later / float64(s.atRisk(m))
		if m.time <= horizon {
			for _, i := range line.patients[m.firstEvent:m.end] {
				later += influence[i]
			}
		}
	}
	expected := 0.0
	for k, m := range slices.Backward(s.moments) {
		expected += perPatient[k] * float64(m.censored()) / float64(s.atRisk(m))
		for at := m.start; at < m.end; at++ {
			influence[line.patients[at]] -= expected
			if at < m.firstEvent {
				influence[line.patients[at]] += perPatient[k]
			}
		}
	}
}

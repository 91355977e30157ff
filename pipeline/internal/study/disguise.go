package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
)

// A table that has the outcome beside the genes gives a model that predicts the outcome from itself.
// Ranks show such a feature in any unit, coding or monotone transform, and whatever its name.
const (
	// Agreement is the rank correlation, as a share of the most that the feature's ties allow.
	// Rounding makes ties, and so costs nothing. No gene comes near either figure.
	disguisedAgreement  = 0.9
	suspiciousAgreement = 0.75

	leastCorrelation = 0.6  // a gene that is seen in a few patients, all dead, agrees fully but says little
	fewestUntied     = 5    // patients outside the commonest value; fewer can agree by chance
	falseAlarms      = 1e-3 // the chance allowed that any feature of a matrix passes by luck
)

// outcomeColumn is the time or the status of the patients who have one.
type outcomeColumn struct {
	name   string
	values []float64
}

// disguisedOutcomes finds the features that are the patients' time or status, and warns of those that come close.
func (m *Matrix) disguisedOutcomes(records []Record) ([]impostor, error) {
	samples, outcomes := m.outcomesOf(records)
	if len(samples) < 2*fewestUntied {
		return nil, nil
	}
	suspects, err := m.suspects(samples, outcomes)
	if err != nil {
		return nil, err
	}
	_, features := m.axes()
	var found []impostor
	err = m.eachFeature(suspects, samples, func(feature int, values []float64) {
		var closest string
		var most float64
		for _, outcome := range outcomes {
			if agreement := rankAgreement(values, outcome.values, len(features.IDs)); agreement > most {
				closest = outcome.name
				most = agreement
			}
		}
		switch {
		case most >= disguisedAgreement:
			found = append(found, impostor{feature: feature, what: "the patients' " + closest})
		case most >= suspiciousAgreement:
			m.warnings = append(m.warnings, fmt.Sprintf("%s: %q follows the patients' %s more closely than genes do "+
				"(their ranks agree by %.2f); if it is an outcome, such as another endpoint, remove it from the file, "+
				"or the models will predict survival from itself", m.Spec.Path, features.IDs[feature], closest, most))
		}
	})
	return found, err
}

// outcomesOf gives the file's samples that have an outcome, and those outcomes.
func (m *Matrix) outcomesOf(records []Record) (samples []int, outcomes []outcomeColumn) {
	outcomes = []outcomeColumn{{name: "survival time"}, {name: "event status"}}
	for i, at := range m.Position {
		if at < 0 || i >= len(records) || !records[i].Known {
			continue
		}
		days, event := records[i].Outcome()
		samples = append(samples, m.sampleAt[at])
		outcomes[0].values = append(outcomes[0].values, days)
		outcomes[1].values = append(outcomes[1].values, event)
	}
	return samples, outcomes
}

// suspects spares ranking every feature. It keeps those that, in a few pairs of patients with
// opposite outcomes, nearly always differ in one direction.
func (m *Matrix) suspects(samples []int, outcomes []outcomeColumn) ([]int, error) {
	var paired []int
	ends := []int{0}
	for _, outcome := range outcomes {
		paired = append(paired, oppositePairs(outcome.values)...)
		ends = append(ends, len(paired))
	}
	if paired == nil {
		return nil, nil
	}
	_, features := m.axes()
	var suspects []int
	err := m.eachFeature(pick.All(len(features.IDs)), pick.At(samples, paired), func(feature int, values []float64) {
		for k := range outcomes {
			if differOneWay(values[ends[k]:ends[k+1]]) {
				suspects = append(suspects, feature)
				return
			}
		}
	})
	return suspects, err
}

// oppositePairs lists positions two by two: one of the lowest outcomes, then one of the highest.
func oppositePairs(outcome []float64) (paired []int) {
	const mostPairs = 48 // few real genes then pass
	order := ascending(outcome)
	for k := range min(mostPairs, len(order)/2) {
		if low, high := order[k], order[len(order)-1-k]; outcome[low] < outcome[high] {
			paired = append(paired, low, high)
		}
	}
	return paired
}

// differOneWay takes values two by two. Where gaps hide most pairs it cannot tell, and says yes.
func differOneWay(paired []float64) bool {
	const leastLead = 0.7 // of the pairs that differ
	var net, differing, hidden float64
	for k := 0; k < len(paired); k += 2 {
		switch difference := paired[k+1] - paired[k]; {
		case math.IsNaN(difference):
			hidden++
		case difference != 0:
			differing++
			net += math.Copysign(1, difference)
		}
	}
	return 4*hidden > float64(len(paired)) || differing >= fewestUntied && math.Abs(net) >= leastLead*differing
}

// rankAgreement is the size of Spearman's correlation, over the largest that the feature's ties allow.
// It is 0 where the correlation is weak, or where the best of so many features could reach it by chance.
func rankAgreement(feature, outcome []float64, features int) float64 {
	measured := pick.Where(pick.All(len(feature)), func(i int) bool { return !math.IsNaN(feature[i]) })
	x, xUntied := meanRanks(pick.At(feature, measured))
	y, yUntied := meanRanks(pick.At(outcome, measured))
	if min(xUntied, yUntied) < fewestUntied {
		return 0
	}
	correlation := stat.Correlation(x, y, nil)
	if correlation < 0 {
		floats.Scale(-1, x)
		correlation = -correlation
	}
	chance := math.Erfc(correlation * math.Sqrt(float64(len(x)-1)/2))
	if correlation < leastCorrelation || chance*float64(features) > falseAlarms {
		return 0
	}
	slices.Sort(x)
	slices.Sort(y)
	untied := pick.Each(pick.All(len(x)), func(i int) float64 { return float64(i) })
	return correlation / max(stat.Correlation(x, y, nil), stat.Correlation(x, untied, nil))
}

// meanRanks gives ties their mean rank, and counts the values that are not the commonest.
func meanRanks(values []float64) (ranks []float64, untied int) {
	order := ascending(values)
	ranks = make([]float64, len(values))
	untied = len(values)
	for first, end := 0, 0; first < len(order); first = end {
		for end < len(order) && values[order[end]] == values[order[first]] {
			end++
		}
		for _, i := range order[first:end] {
			ranks[i] = float64(first+1+end) / 2
		}
		untied = min(untied, len(values)-(end-first))
	}
	return ranks, untied
}

func ascending(values []float64) []int {
	order := pick.All(len(values))
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) })
	return order
}

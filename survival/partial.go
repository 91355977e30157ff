package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// partial is the log partial likelihood as a function of the patients' risks, in
// timeline order, whatever gave them. It takes O(n).
type partial struct {
	*timeline
	ties    Ties
	weights [][]float64 // of an event at each moment of each stratum
}

func newPartial(line *timeline, ties Ties, gehan bool) *partial {
	l := &partial{timeline: line, ties: ties}
	var sum, squares float64
	for _, s := range line.strata {
		weights := slices.Repeat([]float64{1}, len(s.moments))
		for k, m := range s.moments {
			if gehan {
				weights[k] = float64(s.atRisk(m)) / float64(s.end-s.start)
			}
			sum += float64(m.events()) * weights[k]
			squares += float64(m.events()) * weights[k] * weights[k]
		}
		l.weights = append(l.weights, weights)
	}
	// With Σw² = Σw the information is the score's variance, as in a true likelihood.
	for _, weights := range l.weights {
		floats.Scale(sum/squares, weights)
	}
	return l
}

// evaluate returns the log likelihood and sets its derivative by each risk, which
// is the patient's events less those expected.
func (l *partial) evaluate(risk, residuals []float64) (logLik float64) {
	for k, s := range l.strata {
		top := floats.Max(risk[s.start:s.end])
		for at := s.start; at < s.end; at++ {
			residuals[at] = math.Exp(risk[at] - top)
		}
		hazards, logSizes := s.hazards(residuals, l.ties, l.weights[k])
		logLik -= logSizes
		past := 0.0
		for j, m := range slices.Backward(s.moments) {
			weight := l.weights[k][j]
			for at := m.firstEvent; at < m.end; at++ {
				logLik += weight * (risk[at] - top)
				residuals[at] = weight - residuals[at]*(past+hazards[j].own)
			}
			past += hazards[j].others
			for at := m.start; at < m.firstEvent; at++ {
				residuals[at] *= -past
			}
		}
	}
	return logLik
}

// A hazardStep is the baseline hazard of one moment. Under Efron's method its own
// events meet less of it than the others at risk.
type hazardStep struct{ others, own float64 }

// hazards returns each moment's step, given exp(risk) at each position, and the
// weighted sum of the logs of the events' risk sets.
func (s stratum) hazards(relative []float64, ties Ties, weights []float64) (steps []hazardStep, logSizes float64) {
	steps = make([]hazardStep, len(s.moments))
	survivors := 0.0
	for j, m := range s.moments {
		survivors += floats.Sum(relative[m.start:m.firstEvent])
		dying := floats.Sum(relative[m.firstEvent:m.end])
		for k := range m.events() {
			stayed := 1 - ties.departed(k, m.events())
			size := survivors + stayed*dying
			logSizes += weights[j] * math.Log(size)
			steps[j].others += weights[j] / size
			steps[j].own += weights[j] * stayed / size
		}
		survivors += dying
	}
	return steps, logSizes
}

// expected returns the events that each patient would expect if all risks were equal.
func (l *partial) expected() []float64 {
	expected := make([]float64, len(l.patients))
	l.evaluate(make([]float64, len(expected)), expected)
	floats.Scale(-1, expected)
	for k, s := range l.strata {
		for j, m := range s.moments {
			floats.AddConst(l.weights[k][j], expected[m.firstEvent:m.end])
		}
	}
	return expected
}

package survival

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/pick"
)

// Hazard is the cumulative hazard of one stratum, a step function of time.
type Hazard struct {
	Time       []float64 // the event times, increasing
	Cumulative []float64 // the cumulative hazard from each time on
	Centre     float64   // the risk at which Cumulative holds
	End        float64   // the last time of follow-up
}

// Baseline returns the cumulative hazard of a stratum's average patient:
// Breslow's estimate, with Efron's correction if the model uses it. A stratum
// with no patients has the zero Hazard.
func (c *Cox) Baseline(stratum int) Hazard {
	if !c.fitted() {
		return Hazard{}
	}
	for k, s := range c.design.strata {
		if s.label == stratum {
			risk := make([]float64, s.end)
			for at := s.start; at < s.end; at++ {
				risk[at] = dot(c.design.x.RawRowView(at), c.optimum.coef)
			}
			return s.baseline(risk, dot(c.design.centres.RawRowView(k), c.Coef), c.design.Ties)
		}
	}
	return Hazard{}
}

// FitHazard is Cox.Baseline for risks from any model, such as a Ridge. It takes
// all the patients together, ignoring strata.
func FitHazard(y Outcomes, risk []float64, ties Ties) (Hazard, error) {
	line, err := newTimeline(y.unstratified())
	if err != nil {
		return Hazard{}, err
	}
	if err := cmp.Or(ties.check(), y.checkValues("risk", risk)); err != nil {
		return Hazard{}, err
	}
	risk = pick.At(risk, line.patients)
	return line.strata[0].baseline(risk, centre(risk), ties), nil
}

// baseline overwrites the risks, from which mean has been taken.
func (s stratum) baseline(risk []float64, mean float64, ties Ties) Hazard {
	for at := s.start; at < s.end; at++ {
		risk[at] = math.Exp(risk[at])
	}
	steps, _ := s.hazards(risk, ties, slices.Repeat([]float64{1}, len(s.moments)))
	h := Hazard{Centre: mean, End: s.moments[0].time}
	for k, m := range slices.Backward(s.moments) {
		if m.events() > 0 {
			h.Time, h.Cumulative = append(h.Time, m.time), append(h.Cumulative, steps[k].others)
		}
	}
	floats.CumSum(h.Cumulative, h.Cumulative)
	return h
}

// Survival returns exp(−H(time)·exp(risk − Centre)), the probability that a
// patient with the given risk outlives time. The data say nothing of times
// after End, where the curve stays at its last value.
func (h Hazard) Survival(risk, time float64) float64 {
	if len(h.Cumulative) != len(h.Time) {
		return math.NaN()
	}
	k := countUpTo(h.Time, time)
	if k == 0 {
		return 1
	}
	return math.Exp(-h.Cumulative[k-1] * math.Exp(risk-h.Centre))
}

// countUpTo returns how many of the increasing times are at most limit.
func countUpTo(times []float64, limit float64) int {
	k, found := slices.BinarySearch(times, limit)
	if found {
		k++
	}
	return k
}

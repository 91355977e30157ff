package survival

import (
	"cmp"
	"math"
	"slices"
)

// Curve is a Kaplan-Meier estimate, with a row for each distinct time of an
// event or a censoring, in increasing order.
type Curve struct {
	Time     []float64
	Survival []float64
	SE       []float64 // Greenwood's, of Survival itself; 0 once Survival is 0
	AtRisk   []int
	Events   []int
}

// KaplanMeier estimates the survival of all patients together, ignoring strata.
func KaplanMeier(y Outcomes) (Curve, error) {
	line, err := newTimeline(y.unstratified())
	if err != nil {
		return Curve{}, err
	}
	return line.pooledCurve(), nil
}

func (line *timeline) pooledCurve() Curve {
	var moments []moment
	for _, s := range line.strata {
		moments = append(moments, s.moments...)
	}
	slices.SortFunc(moments, func(a, b moment) int { return cmp.Compare(a.time, b.time) })

	var c Curve
	atRisk := len(line.patients)
	for k, m := range moments {
		if k == 0 || m.time != moments[k-1].time {
			c.Time, c.AtRisk, c.Events = append(c.Time, m.time), append(c.AtRisk, atRisk), append(c.Events, 0)
		}
		c.Events[len(c.Events)-1] += m.events()
		atRisk -= m.end - m.start
	}
	survival, greenwood := 1.0, 0.0
	for k := range c.Time {
		n, d := float64(c.AtRisk[k]), float64(c.Events[k])
		survival *= (n - d) / n
		if d < n {
			greenwood += d / (n * (n - d))
		}
		c.Survival, c.SE = append(c.Survival, survival), append(c.SE, survival*math.Sqrt(greenwood))
	}
	return c
}

// At returns the probability of outliving time, and its standard error. After
// the last time of follow-up both stay at their last values.
func (c Curve) At(time float64) (survival, se float64) {
	if len(c.Survival) != len(c.Time) || len(c.SE) != len(c.Time) {
		return math.NaN(), math.NaN()
	}
	k := countUpTo(c.Time, time)
	if k == 0 {
		return 1, 0
	}
	return c.Survival[k-1], c.SE[k-1]
}

// AtRiskAt returns the number of patients followed until time or later.
func (c Curve) AtRiskAt(time float64) int {
	k, _ := slices.BinarySearch(c.Time, time)
	if k >= len(c.AtRisk) {
		return 0
	}
	return c.AtRisk[k]
}

// MedianFollowUp returns the median of the reverse Kaplan-Meier curve, in which
// censoring is the event. It returns false if that curve never falls to one
// half, or if y is not valid.
func MedianFollowUp(y Outcomes) (float64, bool) {
	censored := make([]bool, len(y.Event))
	for i, event := range y.Event {
		censored[i] = !event
	}
	c, err := KaplanMeier(Outcomes{Time: y.Time, Event: censored})
	if err != nil {
		return 0, false
	}
	reaches := slices.IndexFunc(c.Survival, func(s float64) bool { return s < 0.5+roundingTolerance })
	passes := slices.IndexFunc(c.Survival, func(s float64) bool { return s < 0.5-roundingTolerance })
	if reaches < 0 {
		return 0, false
	}
	// Where the curve rests at exactly one half, the median is the middle of that step.
	return (c.Time[reaches] + c.Time[max(reaches, passes)]) / 2, true
}

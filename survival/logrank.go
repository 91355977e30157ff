package survival

import (
	"errors"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
)

// LogRank tests that the groups, which may have any labels, share one hazard
// within each stratum. A group that is never at risk beside another at an event
// adds no degree of freedom.
func LogRank(y Outcomes, group []int) (Test, error) {
	line, err := newTimeline(y)
	switch {
	case err != nil:
		return Test{}, err
	case len(group) != len(y.Time):
		return Test{}, fmt.Errorf("%d times but %d group labels", len(y.Time), len(group))
	case line.events == 0:
		return Test{}, ErrNoEvents
	}
	labels := slices.Compact(slices.Sorted(slices.Values(group)))
	group = pick.At(group, line.patients)
	for at, label := range group {
		group[at], _ = slices.BinarySearch(labels, label)
	}

	k := len(labels)
	excess, covariance := make([]float64, k), make([]float64, k*k)
	for _, s := range line.strata {
		atRisk := make([]float64, k)
		for _, m := range s.moments {
			for _, g := range group[m.start:m.end] {
				atRisk[g]++
			}
			for _, g := range group[m.firstEvent:m.end] {
				excess[g]++
			}
			if m.events() > 0 {
				expectEvents(excess, covariance, atRisk, float64(m.events()), float64(s.atRisk(m)))
			}
		}
	}
	chiSquare, dependent := quadraticForm(excess, covariance)
	if len(dependent) == k {
		return Test{}, errors.New("the log-rank test needs two groups at risk in the same stratum at some event")
	}
	return newTest(chiSquare, k-len(dependent)), nil
}

// expectEvents subtracts from excess the hypergeometric mean of d events among n
// patients, and adds their covariance.
func expectEvents(excess, covariance, atRisk []float64, d, n float64) {
	spread := d * (n - d) / (max(1, n-1) * n * n)
	for g, size := range atRisk {
		excess[g] -= d * size / n
		for h, other := range atRisk {
			if h == g {
				other -= n
			}
			covariance[g*len(atRisk)+h] -= spread * size * other
		}
	}
}

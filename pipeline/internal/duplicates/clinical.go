package duplicates

import (
	"math"
	"strconv"
	"strings"
)

// Agreement says whether two records could be one patient's.
type Agreement string

// The agreements.
const (
	Agree      Agreement = "agree"
	Compatible Agreement = "compatible" // one outcome could be the other, followed for longer
	Differ     Agreement = "differ"
	Unknown    Agreement = "unknown"
)

func compareOutcomes(a, b Cohort, i, j int) Agreement {
	const slack = 45 // days: studies round to months, and count from diagnosis or from surgery
	if a.Days == nil || b.Days == nil {
		return Unknown
	}
	longer := a.Days[i] - b.Days[j]
	switch {
	case math.IsNaN(longer):
		return Unknown
	case a.Died[i] && longer < -slack, b.Died[j] && longer > slack:
		return Differ
	case a.Died[i] == b.Died[j] && math.Abs(longer) <= slack:
		return Agree
	}
	return Compatible
}

func compareCovariates(a, b Cohort, i, j int) Agreement {
	agreement := Unknown
	for name, ours := range a.Covariates {
		theirs := b.Covariates[name]
		if ours == nil || theirs == nil || ours[i] == "" || theirs[j] == "" {
			continue
		}
		if !alike(ours[i], theirs[j]) {
			return Differ
		}
		agreement = Agree
	}
	return agreement
}

func alike(a, b string) bool {
	const slack = 0.04 // a year in an adult's age, but not a step in stage or grade
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return strings.EqualFold(a, b) || errX == nil && errY == nil && math.Abs(x-y) <= slack*math.Abs(x+y)/2
}

package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/integrate/integrate/internal/pick"
)

// Horizon is a time as a user writes it: 3y, 36m, 52w, 90d, "3 years", or a bare number of days.
type Horizon string

// The lengths of the units are those by which a clinical table's times become days.
const (
	DaysInYear  = 365.25
	DaysInMonth = DaysInYear / 12
)

var unitDays = map[string]float64{
	"": 1, "d": 1, "day": 1, "w": 7, "wk": 7, "week": 7,
	"m": DaysInMonth, "mo": DaysInMonth, "month": DaysInMonth, "y": DaysInYear, "yr": DaysInYear, "year": DaysInYear,
}

// Day is the bare horizon of so many days.
func Day(days float64) Horizon { return Horizon(strconv.FormatFloat(days, 'f', -1, 64)) }

// Days gives the horizon in days, or NaN if it is not a time.
func (h Horizon) Days() float64 {
	text := strings.TrimSpace(string(h))
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit := strings.ToLower(text[len(number):])
	if len(unit) > 1 {
		unit = strings.TrimSuffix(unit, "s")
	}
	count, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if length, known := unitDays[unit]; known && err == nil && !math.IsInf(count*length, 0) {
		return count * length
	}
	return math.NaN()
}

// Bare reports whether the horizon has no unit.
func (h Horizon) Bare() bool {
	_, err := strconv.ParseFloat(string(h), 64)
	return err == nil
}

// MarshalYAML keeps a bare horizon a number.
func (h Horizon) MarshalYAML() (any, error) {
	if h.Bare() {
		return h.Days(), nil
	}
	return string(h), nil
}

// Days gives each horizon in days.
func Days(horizons []Horizon) []float64 { return pick.Each(horizons, Horizon.Days) }

// SortHorizons gives the distinct horizons in order, and refuses one that is not a time above 0.
func SortHorizons(horizons []Horizon) ([]Horizon, error) {
	for _, h := range horizons {
		if !(h.Days() > 0) {
			return nil, fmt.Errorf("%q is not a time above 0; write years, months or days, as in 3y, 36m or 1095", h)
		}
	}
	sorted := slices.SortedStableFunc(slices.Values(horizons), func(a, b Horizon) int {
		return cmp.Compare(a.Days(), b.Days())
	})
	return slices.CompactFunc(sorted, func(a, b Horizon) bool { return a.Days() == b.Days() }), nil
}

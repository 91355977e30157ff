package covariate

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Registries and SPSS files write unknown as 9, 99, 999.9, 998, 888, -1, -99 and the like.
var usualCode = regexp.MustCompile(`^-?(9+(\.9+)?|9+[678]|88+|77+)$|^-[1-8]$`)

const (
	fewestToJudge = 5 // other values

	// A usual code is suspect if its gap to the other values is larger than their whole range.
	// A spike of patients is suspect already at a smaller gap, as five ages of 99 are beside 30 to 85.
	spike    = 3
	spikeGap = 0.15
	// Any other value must be both a spike and far.
	farGap = 3.0
	// Scores and counts may skip a few numbers before 9.
	leastGapToNine  = 4.0
	leastTopOfCount = 5.0
)

// warnOfCodes finds numbers that stand for "unknown". One age of 999 outweighs all the true ones in a Cox model.
func (r *Result) warnOfCodes(name string, c Column) {
	present := pick.Where(c.Values, func(v study.Value) bool { return v.Text != "" })
	codes := unknownCodes(pick.Each(present, func(v study.Value) float64 { return parse(v.Label()).Number }))
	if codes == nil {
		return
	}
	labels := pick.Each(codes, func(code float64) string { return number(code).Label() })
	others := pick.Where(present, func(v study.Value) bool { return !slices.Contains(labels, v.Label()) })
	r.say("covariate %s is %s for %s of study %s, and otherwise %s; "+
		"if that is a code for unknown, set %s.recode: {%[1]s: {%[7]s: NA}}",
		name, strings.Join(labels, " or "), words.Count(len(present)-len(others), "patient"), c.Study,
		Describe(others), c.Key, strings.Join(labels, ": NA, "))
}

// unknownCodes picks the suspect values, in ascending order. A NaN stands for a word.
func unknownCodes(values []float64) (codes []float64) {
	counts := map[float64]int{}
	numbers := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	for _, x := range numbers {
		counts[x]++
	}
	slices.Sort(numbers)
	distinct := slices.Compact(slices.Clone(numbers))
	isUsual := func(x float64) bool { return usualCode.MatchString(number(x).Label()) }
	if 2*len(numbers) < len(values) { // among words, a long code is no level
		return pick.Where(distinct, func(x float64) bool { return isUsual(x) && (x < -1 || x >= 99) })
	}

	// Codes lie at the ends, and several may stand side by side, as 997, 998 and 999 do.
	low, high := 0, len(distinct)
	for low < high && distinct[low] < 0 && isUsual(distinct[low]) {
		low++
	}
	for high > low && distinct[high-1] > 0 && isUsual(distinct[high-1]) {
		high--
	}
	if low == 0 && high == len(distinct) {
		return farSpike(distinct, counts)
	}
	rest := distinct[low:high]
	if pick.Sum(rest, func(x float64) int { return counts[x] }) < fewestToJudge {
		return nil
	}
	least, most := rest[0], rest[len(rest)-1]
	width := most - least
	for _, x := range slices.Backward(distinct[:low]) {
		gap := least - x
		isDetached := least >= 0 && gap > 1 && (counts[x] > 1 || x <= -9 || least > 0)
		// A lone -1 below a count is a code, while a score from -2 to 2 runs through it.
		isBelowCount := low == 1 && least == 0 && most >= leastTopOfCount && counts[x] > 1
		if isDetached || isBelowCount || x <= -9 && gap > width {
			codes = slices.Insert(codes, 0, x)
		} else {
			least = x
		}
	}
	for _, x := range distinct[high:] {
		gap := x - most
		isSpike := counts[x] >= spike && x >= 99 && gap > spikeGap*width
		isNine := gap >= leastGapToNine && counts[x] > 1 && len(rest) > 1
		if gap > width && (x > 9 || isNine) || isSpike {
			codes = append(codes, x)
		} else {
			most = x
		}
	}
	return codes
}

// farSpike finds a code that is not one of the usual ones, at either end of the distinct values.
func farSpike(distinct []float64, counts map[float64]int) []float64 {
	last := len(distinct) - 1
	if last < fewestToJudge {
		return nil
	}
	if top := distinct[last]; counts[top] >= spike && top-distinct[last-1] > farGap*(distinct[last-1]-distinct[0]) {
		return []float64{top}
	}
	if bottom := distinct[0]; counts[bottom] >= spike && distinct[1]-bottom > farGap*(distinct[last]-distinct[1]) {
		return []float64{bottom}
	}
	return nil
}

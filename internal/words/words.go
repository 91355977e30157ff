// Package words formats numbers and lists for messages.
package words

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Number writes n with commas between thousands.
func Number(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count writes "1 sample" or "1,200 samples".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	if stem, found := strings.CutSuffix(noun, "y"); found && noun != "assay" && noun != "day" {
		noun = stem + "ie"
	}
	return Number(n) + " " + noun + "s"
}

// Percent writes a share as a whole percentage.
func Percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Figure formats x, or writes NA where it is not defined.
func Figure(format string, x float64) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "NA"
	}
	return fmt.Sprintf(format, x)
}

// Some lists the first few items and counts the rest.
func Some(items []string) string {
	const shown = 4
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %s more", strings.Join(items[:shown-1], ", "), Number(len(items)-shown+1))
}

// Nearest returns the candidate that is fewest edits from word.
func Nearest(word string, candidates []string) string {
	distance := func(candidate string) int {
		return levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
	}
	return slices.MinFunc(candidates, func(a, b string) int { return distance(a) - distance(b) })
}

// Agree gives the form of a word that suits a count.
func Agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

// Days writes a time in whole years or months if it is one, and else in days.
func Days(days float64) string {
	const year = 365.25
	switch months := days * 12 / year; {
	case days > 1e9:
	case days/year == math.Trunc(days/year):
		return Count(int(days/year), "year")
	case months == math.Trunc(months):
		return Count(int(months), "month")
	case days == math.Trunc(days):
		return Count(int(days), "day")
	}
	return fmt.Sprintf("%g days", days)
}

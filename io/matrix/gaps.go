package matrix

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

// leastIntensity is a smallest positive value beside which a zero is no measurement. Counts come down to 1.
const leastIntensity = 1000

// blankGaps empties those cells of the first rows that the user calls missing, lest they pass for text.
func (r *reading) blankGaps(sample [][]string) {
	if r.opt.NA == "" {
		return
	}
	style := text.Style{Gaps: r.opt.NA}
	for _, row := range sample {
		for j := 1; j < len(row); j++ {
			if style.IsGap(row[j]) && !text.IsNumber(row[j]) {
				row[j] = ""
			}
		}
	}
}

// clearNumericGaps makes the numbers that the user calls missing so, however the file writes them.
func (r *reading) clearNumericGaps() {
	for code := range strings.SplitSeq(r.opt.NA, "|") {
		gap, err := strconv.ParseFloat(strings.TrimSpace(code), 64)
		if err != nil {
			continue
		}
		for i, value := range r.matrix.Values {
			if value == gap {
				r.matrix.Values[i] = math.NaN()
			}
		}
	}
}

// warnOfLoneZeros points out zeros that lie far below all other values. They would be outliers after the log.
func (r *reading) warnOfLoneZeros() {
	values := r.matrix.Values
	isSmall := func(x float64) bool { return x != 0 && x < leastIntensity }
	isLarge := func(x float64) bool { return x >= leastIntensity }
	if !slices.ContainsFunc(values, isSmall) && slices.Contains(values, 0) && slices.ContainsFunc(values, isLarge) {
		r.warn("some values are 0 and all others are %d or more; if 0 means not measured, as in MaxQuant, set na: 0",
			leastIntensity)
	}
}

// offerNA rewords the error for a cell that holds a word, which may be this file's word for a gap.
// One with a digit, such as "(2.5)", is more likely a value.
func offerNA(cell string, err error) error {
	if !text.IsWord(cell) || strings.ContainsAny(cell, "0123456789") {
		return err
	}
	return fmt.Errorf("%s is not a number; correct it or, if it marks a missing value, set na: %[1]s", text.Show(cell))
}

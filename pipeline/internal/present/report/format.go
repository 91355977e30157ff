package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

const undefined = "–"

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// fixed rounds to a number of decimals, with a true minus sign and none on zero.
func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return undefined
	}
	text := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	switch {
	case math.IsInf(x, 0):
		text = "∞"
	case math.Abs(x) >= 1e5:
		text = strconv.FormatFloat(math.Abs(x), 'e', 1, 64)
	}
	if x < 0 && strings.Trim(text, "0.") != "" {
		return "−" + text
	}
	return text
}

// signed is a difference to three decimals.
func signed(x float64) string {
	if x >= 0.0005 {
		return "+" + fixed(x, 3)
	}
	return fixed(x, 3)
}

// precise has three decimals, or two significant digits where those would show less.
func precise(x float64) string {
	if size := math.Abs(x); size > 0 && size < 0.00095 {
		return strings.ReplaceAll(strconv.FormatFloat(x, 'g', 2, 64), "-", "−")
	}
	return fixed(x, 3)
}

func percent(share float64, decimals int) string {
	if !finite(share) {
		return undefined
	}
	return fixed(100*share, decimals) + "%"
}

func pValue(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return fixed(p, 3)
}

func pEquals(p float64) string {
	switch {
	case math.IsNaN(p):
		return "p not defined"
	case p < 0.001:
		return "p\u00a0<\u00a00.001"
	}
	return "p\u00a0=\u00a0" + fixed(p, 3)
}

// hazardRatio shows a log hazard ratio as a ratio, with a third decimal where its interval is narrow.
func hazardRatio(logHR results.Interval) string {
	return estimate(logHR, func(x float64) string {
		switch hr := math.Exp(x); {
		case hr >= 1000:
			return ">999"
		case hr >= 100:
			return fixed(hr, 0)
		case hr < 0.01:
			return "<0.01"
		case logHR.SE < 0.025:
			return fixed(hr, 3)
		default:
			return fixed(hr, 2)
		}
	})
}

func three(x float64) string { return fixed(x, 3) }

func between(low, high float64, format func(float64) string) string {
	if math.IsNaN(low) || math.IsNaN(high) {
		return undefined
	}
	return format(low) + " to " + format(high)
}

// estimate is a value and, if it has one, its interval.
func estimate(i results.Interval, format func(float64) string) string {
	if math.IsNaN(i.Value + i.Low + i.High) {
		return format(i.Value)
	}
	return fmt.Sprintf("%s (%s, %s)", format(i.Value), format(i.Low), format(i.High))
}

func withSE(value, se float64) string {
	if math.IsNaN(se) || math.IsNaN(value) {
		return precise(value)
	}
	return precise(value) + " (" + precise(se) + ")"
}

func capital(s string) string {
	letter, size := utf8.DecodeRuneInString(s)
	return when(s != "", string(unicode.ToUpper(letter))) + s[size:]
}

func list(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// prose joins the sentences that are not empty.
func prose(sentences ...string) string {
	return strings.Join(pick.Where(sentences, func(s string) bool { return s != "" }), " ")
}

// when returns the text if it applies, and otherwise nothing.
func when(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

// timeUnit is the unit in which follow-up is shown.
type timeUnit struct {
	name string
	days float64
}

func unitFor(longestDays float64) timeUnit {
	switch {
	case longestDays > 3*365.25:
		return timeUnit{"years", 365.25}
	case longestDays > 180:
		return timeUnit{"months", 365.25 / 12}
	}
	return timeUnit{"days", 1}
}

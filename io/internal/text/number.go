package text

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	missingWords = Set(`na n/a n.a. nan -nan null <na> nat -- --- '-- \n #n/a #na #num! #div/0! #value! #null! #nv missing unknown
		notreported notavailable notapplicable notevaluated [notavailable] [notapplicable] [notevaluated] [unknown] [discrepancy] [pending] [notreported] .`)
	// These can be levels of a category (treatment: none, receptor: -), but never numbers.
	missingAmongNumbers = Set("none - – — ? nd n.d. filtered")
)

func squeeze(cell string) string { return strings.ToLower(strings.ReplaceAll(cell, " ", "")) }

// IsMissing reports whether a clean cell is empty or a usual word for missing.
func IsMissing(cell string) bool { return cell == "" || missingWords[squeeze(cell)] }

// IsMissingNumber is IsMissing where a number is expected.
func IsMissingNumber(cell string) bool { return IsMissing(cell) || missingAmongNumbers[squeeze(cell)] }

// IsNumber reports whether a clean cell is a number in any style.
func IsNumber(cell string) bool {
	if isPlainDecimal(cell) {
		return true
	}
	for _, mark := range []byte(".,") {
		if _, ok := (Style{Mark: mark, Grouped: true}).number(cell); ok {
			return true
		}
	}
	return false
}

// isPlainDecimal is the quick answer for most cells: digits, with at most one point after the first.
func isPlainDecimal(cell string) bool {
	point := false
	for i := range len(cell) {
		if c := cell[i]; c == '.' && i > 0 && !point {
			point = true
		} else if c-'0' > 9 {
			return false
		}
	}
	return cell != ""
}

// IsWord reports whether a clean cell is neither a number nor missing.
func IsWord(cell string) bool { return !IsNumber(cell) && !IsMissingNumber(cell) }

// Style is a way of writing numbers.
type Style struct {
	Mark    byte // the decimal mark
	Grouped bool // the other of point and comma may group thousands
	Proven  bool // by the cells or the user
	Unsure  bool // nothing shows whether Mark groups thousands instead

	Gaps string // the user's own words for missing, as "A|B"
}

// IsGap reports whether a clean cell is one of the user's words for missing.
func (s Style) IsGap(cell string) bool {
	for word := range strings.SplitSeq(s.Gaps, "|") {
		if strings.EqualFold(cell, strings.TrimSpace(word)) {
			return true
		}
	}
	return false
}

// IsWord reports whether a clean cell is neither a number nor missing, in the user's words either.
func (s Style) IsWord(cell string) bool { return IsWord(cell) && !s.IsGap(cell) }

var (
	thousands = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	spacedThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}\x{2009}]\d{3})+([.,]\d*)?$`)
)

func otherMark(mark byte) byte { return '.' + ',' - mark }

// Parse reads a clean cell. Missing is NaN; Inf and -Inf are returned as such.
func (s Style) Parse(cell string) (float64, error) {
	value, ok := s.number(cell)
	switch {
	case ok && (!s.Unsure || strings.IndexByte(cell, s.Mark) < 0):
		return value, nil
	case IsMissingNumber(cell), s.IsGap(cell):
		return math.NaN(), nil
	case !ok && s.Proven && IsNumber(cell) && !thousands[s.Mark].MatchString(cell):
		return 0, fmt.Errorf("%s does not have the decimal mark (%c) of the other numbers; "+
			"correct it, or set decimal: point or decimal: comma", Show(cell), s.Mark)
	case IsNumber(cell):
		return 0, Ambiguous(cell)
	}
	return 0, fmt.Errorf("%s is not a number; correct it, or write NA if the value is missing", Show(cell))
}

// Ambiguous words the refusal of a cell such as 1,234.
func Ambiguous(cell string) error {
	return fmt.Errorf("%s could hold a decimal mark or a thousands separator; correct it, or set decimal: point or decimal: comma", Show(cell))
}

func (s Style) number(cell string) (float64, bool) {
	if strings.ContainsFunc(cell, func(r rune) bool { return r >= '−' }) { // or digits of full width, from an East Asian keyboard
		cell = strings.Replace(width.Fold.String(cell), "−", "-", 1)
	}
	unsigned := strings.TrimLeft(cell, "+-")
	if unsigned == "" || strings.IndexByte("0123456789.,Ii", unsigned[0]) < 0 || strings.ContainsAny(cell, "_xX") {
		return 0, false
	}
	if strings.ContainsAny(cell, " '’\u00a0\u202f\u2009") && spacedThousands.MatchString(cell) {
		cell = strings.Map(func(r rune) rune {
			if strings.ContainsRune("0123456789+-.,", r) {
				return r
			}
			return -1
		}, cell)
	}
	if other := otherMark(s.Mark); strings.IndexByte(cell, other) >= 0 {
		if !s.Grouped || !thousands[s.Mark].MatchString(cell) {
			return 0, false
		}
		cell = strings.ReplaceAll(cell, string(other), "")
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// DetectStyle returns the style that the decimal option names, else the one that
// the cells prove. A cell such as 1,234 proves nothing.
func DetectStyle(decimal string, sep Separator, cells iter.Seq[string]) Style {
	switch decimal {
	case "point":
		return Style{Mark: '.', Grouped: true, Proven: true}
	case "comma":
		return Style{Mark: ',', Grouped: true, Proven: true}
	}
	var points, commas, doubtful int
	grouped := false
	for cell := range cells {
		if !strings.ContainsAny(cell, ".,") {
			continue
		}
		_, point := Style{Mark: '.', Grouped: true}.number(cell)
		_, comma := Style{Mark: ',', Grouped: true}.number(cell)
		switch {
		case point && comma:
			doubtful++
			continue
		case point:
			points++
		case comma:
			commas++
		default:
			continue
		}
		grouped = grouped || strings.Count(cell, ".")+strings.Count(cell, ",") > 1
		if points+commas >= 1000 {
			break
		}
	}
	if commas > points || points+doubtful == 0 && sep == ';' {
		return Style{Mark: ',', Grouped: grouped, Proven: commas > 0}
	}
	return Style{Mark: '.', Grouped: grouped, Proven: points > 0, Unsure: points == 0 && sep == ';'}
}

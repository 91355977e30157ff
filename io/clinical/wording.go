package clinical

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

var (
	// These say only yes or no, so their meaning depends on the heading.
	yesWords = text.Set("1 true t yes y")
	noWords  = text.Set("0 false f no n")
)

// statusCode reduces a status for comparison: "1:DECEASED" and "1.0" become "1".
func statusCode(cell string) string {
	if code, _, ok := cutLabel(cell); ok {
		return code
	}
	if cell != "" && cell[0] <= '9' {
		if number, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil {
			return strconv.FormatFloat(number, 'g', -1, 64)
		}
	}
	return text.Key(cell)
}

// cutLabel splits a code that comes with its meaning, such as "1:DECEASED".
func cutLabel(cell string) (code, label string, ok bool) {
	if len(cell) > 1 && cell[0] >= '0' && cell[0] <= '9' {
		if rest := strings.TrimLeft(cell[1:], " "); rest != "" && strings.IndexByte(":=(-", rest[0]) >= 0 && text.IsWord(strings.TrimSpace(rest[1:])) {
			return cell[:1], rest[1:], true
		}
	}
	return "", "", false
}

var (
	codeThenMark  = regexp.MustCompile(`(?:^|[^\d])\d\s*[=:]\s*\pL`)
	markThenCode  = regexp.MustCompile(`\pL\s*(?:=|:\s*)\s*\d(?:[^\d=:]|$)`)
	codeOfHeading = regexp.MustCompile(`^(.*\pL)\s*[(\[]=?(\d)[)\]]$`) // "death (1)"
	loneDigit     = regexp.MustCompile(`\d+`)
)

// splitLegend separates a heading from what it says of its codes: "status (0=alive, 1=dead)", "Censor (alive=0; dead=1)",
// or the same with dots for punctuation, as R rewrites names. The legend maps each code to its words.
func splitLegend(heading string) (stem string, legend map[string]string) {
	heading = nameSuffix.ReplaceAllString(heading, "")
	if parts := codeOfHeading.FindStringSubmatch(heading); parts != nil && meaningOf(parts[1], true) != unknown {
		return parts[1], map[string]string{parts[2]: parts[1]}
	}
	codes := slices.DeleteFunc(loneDigit.FindAllStringIndex(heading, -1), func(at []int) bool { return at[1]-at[0] > 1 })
	before, after := len(codeThenMark.FindAllString(heading, -1)), len(markThenCode.FindAllString(heading, -1))
	if len(codes) == 0 || len(codes) == 1 && before+after == 0 {
		return heading, nil
	}
	codeFirst := before > after || before == after && text.Key(heading[codes[len(codes)-1][1]:]) != ""
	legend = map[string]string{}
	for k, at := range codes {
		from, to := at[1], len(heading)
		switch {
		case codeFirst && k+1 < len(codes):
			to = codes[k+1][0]
		case !codeFirst && k > 0:
			from, to = codes[k-1][1], at[0]
		case !codeFirst:
			from, to = phraseStart(heading[:at[0]]), at[0]
		}
		if k == 0 {
			stem = heading[:min(from, at[0])]
		}
		legend[heading[at[0]:at[1]]], _, _ = strings.Cut(heading[from:to], ")")
	}
	understood := 0
	for _, words := range legend {
		if key := text.Key(words); meaningOf(words, true) != unknown || key == "yes" || key == "no" {
			understood++
		}
	}
	if before+after == 0 && understood < 2 { // with no marks, the digits may be anything
		return heading, nil
	}
	return stem, legend
}

var lastPhrase = regexp.MustCompile(`(?i)([(\[,][^(\[,]*|(\bnot?[^\pL]+)?\pL+[^\pL]*)$`)

// phraseStart finds where the words for a legend's first code begin.
func phraseStart(before string) int {
	if at := lastPhrase.FindStringIndex(before); at != nil {
		return at[0]
	}
	return len(before)
}

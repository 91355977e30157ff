package text

import (
	"bytes"
	"strings"
	"unicode"
)

// Separator is the byte between cells. A space stands for any run of spaces.
type Separator byte

// NoSeparator makes each line one cell.
const NoSeparator Separator = '\n'

var separatorNames = map[Separator]string{
	'\t': "tabs", ',': "commas", ';': "semicolons", ' ': "spaces", '|': "bars", NoSeparator: "one column",
}

// Cut returns the first cell of a line, quotes included, and what follows its
// separator. A quote that is not closed at the end of a cell is an ordinary character.
func (sep Separator) Cut(line []byte) (cell, rest []byte, more bool) {
	for len(line) > 0 && line[0] == ' ' {
		line = line[1:]
	}
	from := 0
	if len(line) > 0 && line[0] == '"' {
		from = max(0, sep.closingQuote(line))
	}
	for i := from; i < len(line); i++ {
		if line[i] == byte(sep) {
			rest = line[i+1:]
			return line[:i], rest, sep != ' ' || len(bytes.TrimLeft(rest, " ")) > 0
		}
	}
	return line, nil, false
}

const unclosed, strayQuote = -1, -2

// closingQuote returns the index of the quote that ends the cell opened by line[0].
func (sep Separator) closingQuote(line []byte) int {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if sep == ' ' && line[i-1] == '\\' {
			continue // only R writes spaces and quotes, and it means this as an escape
		}
		if i+1 < len(line) && line[i+1] == '"' && (line[i-1] != '\\' || i+2 < len(line) && line[i+2] != byte(sep)) {
			i++
			continue
		}
		after := line[i+1:]
		if sep != ' ' {
			after = bytes.TrimLeft(after, " ")
		}
		if len(after) == 0 || after[0] == byte(sep) {
			return i
		}
		if line[i-1] != '\\' { // R's write.table escapes a quote with a backslash
			return strayQuote
		}
	}
	return unclosed
}

// EndsInsideQuotes reports whether the line stops in the middle of a quoted cell.
func (sep Separator) EndsInsideQuotes(line []byte) bool {
	for more := bytes.IndexByte(line, '"') >= 0; more; {
		line = bytes.TrimLeft(line, " ")
		if len(line) > 0 && line[0] == '"' && sep.closingQuote(line) == unclosed {
			return true
		}
		_, line, more = sep.Cut(line)
	}
	return false
}

// Split returns the cells of a line as clean text.
func (sep Separator) Split(line []byte) []string {
	cells := make([]string, 0, sep.Width(line))
	for more := true; more; {
		var cell []byte
		cell, line, more = sep.Cut(line)
		cells = append(cells, Clean(cell))
	}
	return cells
}

// Cell returns cell j of a line as clean text, which is empty if the line is shorter.
func (sep Separator) Cell(line []byte, j int) string {
	var cell []byte
	for range j + 1 {
		cell, line, _ = sep.Cut(line)
	}
	return Clean(cell)
}

// Width returns the number of cells in a line.
func (sep Separator) Width(line []byte) int {
	if sep != ' ' && bytes.IndexByte(line, '"') < 0 {
		return bytes.Count(line, []byte{byte(sep)}) + 1
	}
	cells, _ := sep.Count(line)
	return cells
}

// Count returns the number of cells in a line, and how many of them are not blank.
func (sep Separator) Count(line []byte) (cells, filled int) {
	for more := true; more; cells++ {
		var cell []byte
		if cell, line, more = sep.Cut(line); len(bytes.Trim(cell, "\" \t")) > 0 {
			filled++
		}
	}
	return cells, filled
}

// Skips reports whether a line among rows of the given width is blank or a
// comment. A full row whose id happens to start with # is neither.
func (sep Separator) Skips(line []byte, width int) bool {
	if len(line) > 0 && line[0] == '#' {
		cells, filled := sep.Count(line)
		return cells != width || filled == 1 || line[1] == ' '
	}
	return isFence(line) || len(bytes.TrimLeftFunc(line, func(r rune) bool { return r == rune(sep) || r == '"' || isPadding(r) })) == 0
}

// isFence reports whether a line opens or closes a block of Markdown, as a table pasted from a page has.
func isFence(line []byte) bool { return len(line) < 12 && bytes.HasPrefix(line, []byte("```")) }

// unescapeQuotes undoes doubling or, if some quote is not doubled, R's backslashes.
func unescapeQuotes(inner string) string {
	if 2*strings.Count(inner, `""`) == strings.Count(inner, `"`) {
		return strings.ReplaceAll(inner, `""`, `"`)
	}
	return strings.ReplaceAll(inner, `\"`, `"`)
}

// Clean returns a cell as UTF-8 without padding, quotes or a guard against formulas.
func Clean(raw []byte) string {
	cell := strings.TrimFunc(toUTF8(raw), isPadding)
	if strings.HasPrefix(cell, `="`) && strings.Count(cell, `"`) == 2 && strings.HasSuffix(cell, `"`) {
		cell = cell[1:] // ="007" keeps a spreadsheet from dropping the zeros
	}
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		cell = strings.TrimFunc(unescapeQuotes(cell[1:len(cell)-1]), isPadding)
		cell = strings.ReplaceAll(cell, string(innerBreak), "\n")
	}
	if strings.HasPrefix(cell, "'") && startsFormula(cell) {
		return cell[1:]
	}
	return cell
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// startsFormula looks past apostrophes, so that guarding can be undone exactly.
func startsFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "' \t\r\n")
	return cell != "" && strings.IndexByte("=+-@", cell[0]) >= 0
}

// AppendText appends a TSV cell that no spreadsheet takes for a formula and that Clean restores.
func AppendText(line []byte, cell string) []byte {
	if startsFormula(cell) {
		cell = "'" + cell
	}
	if strings.ContainsAny(cell, "\t\r\n\"") || strings.HasPrefix(cell, "#") {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return append(line, cell...)
}

// Key reduces a column's name to its letters and digits in lower case.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Set returns the words of a space-separated list as a set.
func Set(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var totals = Set("total totals grandtotal subtotal sum sums mean means average median summe gesamt mittelwert somme moyenne suma totale totaal")

// IsTotal reports whether a row's id marks a spreadsheet's closing row of sums.
func IsTotal(id string) bool { return totals[Key(id)] }

var idHeadings = Set(`id ids idref attribname sample samples sampleid patient patients patientid barcode
	gene genes geneid symbol genesymbol hugosymbol feature features featureid probe probeid mirna mirnaid`)

// IsIDHeading reports whether name is a usual heading for a column of ids.
func IsIDHeading(name string) bool { return idHeadings[Key(name)] }

package matrix

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/io/internal/text"
)

// role is what a column of a text file is for.
type role uint8

const (
	skipped   role = iota
	noNumbers      // skipped on the evidence of its first rows
	rowID
	rowSymbol
	rowFlag
	measured
)

// rowParser turns blocks of lines into rows. It is safe for concurrent use.
type rowParser struct {
	plan
	name      string
	roles     []role
	runs      []int // at each column, how many measured columns follow without a break
	width     int   // values in a row
	separator text.Separator
	style     text.Style
	undecided bool                      // whether a mark may yet turn out to group thousands
	isTaken   func(measure string) bool // for a plan with a column of measures
}

func (r *reading) newRowParser(p plan, separator text.Separator, style text.Style) *rowParser {
	parser := &rowParser{
		plan: p, name: r.name, width: len(p.values), separator: separator, style: style, isTaken: r.isTaken,
		roles: make([]role, len(p.header)), runs: make([]int, len(p.header)+1),
	}
	for _, j := range p.textColumns {
		parser.roles[j] = noNumbers
	}
	for _, j := range p.flags {
		parser.roles[j] = rowFlag
	}
	if p.symbol != none {
		parser.roles[p.symbol] = rowSymbol
	}
	parser.roles[p.id] = rowID
	for _, j := range slices.Backward(p.values) {
		parser.roles[j] = measured
		if !style.Unsure {
			parser.runs[j] = parser.runs[j+1] + 1
		}
	}
	return parser
}

// piece is the rows of one block.
type piece struct {
	firstRow               int // where its values start in the matrix
	ids, symbols, measures []string
	lines                  []int
	flagged                []flaggedRow
	wordy                  []wordyRow
	infinities             int
	doubts                 doubt
	ended                  bool // by GEO's end mark
	failure                error
}

// mostRows bounds the rows in a block. A row has a byte for each cell, so the
// room for a block's values is at most eight times its size.
func (p *rowParser) mostRows(block text.Block) (rows int) {
	for line := range bytes.Lines(block.Bytes) {
		if len(line) > len(p.header) {
			rows++
		}
	}
	return rows
}

// parse reads a block into values, which has room for mostRows rows.
func (p *rowParser) parse(block text.Block, values []float64, into *piece) {
	for next := range block.Lines() {
		switch line := next.Bytes; {
		case text.IsTableEnd(line):
			into.ended = true
			return
		case p.separator.Skips(line, len(p.header)):
			continue
		case len(line) < len(p.header):
			into.failure = p.ragged(line)
		case p.measure != none && p.skipOtherMeasure(line, into):
			clear(values[len(into.lines)*p.width:][:p.width])
		default:
			into.failure = p.parseRow(next, values, into)
		}
		if into.failure != nil {
			into.failure = text.Errorf(p.name, next.Number, "%w", into.failure)
			if len(into.wordy) == mostFooterRows || !p.isWordy(next.Bytes) {
				return
			}
			p.deferFailure(next.Bytes, values, into)
		}
		into.lines = append(into.lines, next.Number)
	}
}

// deferFailure keeps a row of words as one without values, until it is known whether it lies in a footer.
func (p *rowParser) deferFailure(line []byte, values []float64, into *piece) {
	row := len(into.lines)
	into.wordy = append(into.wordy, wordyRow{row: row, failure: into.failure})
	into.failure = nil
	into.ids = append(into.ids[:row], p.separator.Cell(line, p.id))
	if p.symbol != none {
		into.symbols = append(into.symbols[:row], "")
	}
	clear(values[row*p.width:][:p.width])
}

// skipOtherMeasure notes the measure of a row. If that is not the one taken, it notes the id, but reads no value.
func (p *rowParser) skipOtherMeasure(line []byte, into *piece) bool {
	measure := p.separator.Cell(line, p.measure)
	if into.measures = append(into.measures, measure); p.isTaken(measure) {
		return false
	}
	if into.ids = append(into.ids, p.separator.Cell(line, p.id)); p.symbol != none {
		into.symbols = append(into.symbols, "")
	}
	return true
}

// mayHoldMark reports whether cells could have a point or a comma within one of them.
func (p *rowParser) mayHoldMark(cells []byte) bool {
	comma := byte(',')
	if p.separator == ',' {
		comma = '"'
	}
	return bytes.IndexByte(cells, '.') >= 0 || bytes.IndexByte(cells, comma) >= 0
}

// parseRow reads a line into the next row of the piece's values.
func (p *rowParser) parseRow(line text.Line, values []float64, into *piece) (err error) {
	b, end := line.Bytes[:cap(line.Bytes)], len(line.Bytes) // the bytes after the line let the scanner look ahead
	place := len(into.ids) * p.width
	at := 0 // past end once the last cell is read
	inDoubt := false
	for j := 0; j < len(p.roles); j++ {
		if j == p.values[0] && p.undecided && !into.doubts.decimal && at <= end {
			inDoubt = p.mayHoldMark(b[at:end])
		}
		if run := p.runs[j]; run > 0 && at <= end && !inDoubt {
			var filled int
			filled, at = text.ScanRow(values[place:][:run], b, at, p.separator, p.style.Mark)
			if place, j = place+filled, j+filled; j == len(p.roles) {
				break
			}
		}
		if at > end || p.separator == ' ' && len(bytes.TrimLeft(b[at:end], " ")) == 0 {
			return p.ragged(b[:end])
		}
		cell, rest, more := p.separator.Cut(b[at:end])
		if at = end - len(rest); !more {
			at = end + 1
		}
		switch p.roles[j] {
		case rowID:
			into.ids = append(into.ids, text.Clean(cell))
		case rowSymbol:
			into.symbols = append(into.symbols, text.Clean(cell))
		case rowFlag:
			into.noteFlag(cell, j)
		case measured:
			if inDoubt {
				values[place], err = into.doubts.parse(p.style, cell, place, line.Number)
			} else {
				values[place], err = p.style.ParseRaw(cell)
			}
			if math.IsInf(values[place], 0) {
				values[place] = math.NaN()
				into.infinities++
			}
			place++
		case noNumbers:
			err = checkNoNumber(cell)
		}
		if err != nil {
			return p.cellError(b[:end], j, err)
		}
	}
	if at <= end {
		if _, filled := p.separator.Count(b[at:end]); filled > 0 {
			return p.ragged(b[:end])
		}
	}
	return nil
}

func (p *piece) noteFlag(raw []byte, column int) {
	if text.Clean(raw) == flagMark {
		p.flagged = append(p.flagged, flaggedRow{row: len(p.lines), column: column})
	}
}

// checkNoNumber keeps a column of values from being dropped for its first rows.
func checkNoNumber(raw []byte) error {
	if cell := text.Clean(raw); text.IsNumber(cell) {
		return fmt.Errorf("%s is a number, but the column's first rows hold none; give it a name and write NA for missing values, or delete it", text.Show(cell))
	}
	return nil
}

func (p *rowParser) ragged(line []byte) error {
	if p.separator.EndsInsideQuotes(line) {
		return errors.New("a quoted cell is never closed; close or remove the quote, or download the file again if it is cut short")
	}
	cells := p.separator.Width(line)
	return text.Ragged(cells, len(p.header))
}

// cellError blames the length of the row if that is wrong, since its cells are then out of place.
func (p *rowParser) cellError(line []byte, j int, err error) error {
	if len(text.TrimPadding(p.separator.Split(line), len(p.header))) != len(p.header) {
		return p.ragged(line)
	}
	err = offerNA(p.separator.Cell(line, j), err)
	return fmt.Errorf("column %d (%s): %w", j+1, text.Show(p.header[j]), err)
}

package matrix

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/integrate/integrate/io/internal/text"
)

// role is what a column of a text file is for.
type role uint8

const (
	skipped   role = iota
	noNumbers      // skipped on the evidence of its first rows
	rowID
	measured
)

// rowParser turns blocks of lines into rows. It is safe for concurrent use.
type rowParser struct {
	name      string
	header    []string
	roles     []role
	runs      []int // at each column, how many measured columns follow without a break
	width     int   // values in a row
	separator text.Separator
	style     text.Style
}

func newRowParser(name string, p plan, textColumns []int, separator text.Separator, style text.Style) *rowParser {
	parser := &rowParser{
		name: name, header: p.header, width: len(p.values), separator: separator, style: style,
		roles: make([]role, len(p.header)), runs: make([]int, len(p.header)+1),
	}
	parser.roles[p.id] = rowID
	for _, j := range textColumns {
		parser.roles[j] = noNumbers
	}
	for k := len(p.values) - 1; k >= 0; k-- {
		j := p.values[k]
		parser.roles[j] = measured
		if !style.Unsure {
			parser.runs[j] = parser.runs[j+1] + 1
		}
	}
	return parser
}

// piece is the rows of one block.
type piece struct {
	firstRow   int // where its values start in the matrix
	ids        []string
	lines      []int
	infinities int
	ended      bool // by GEO's end mark
	failure    error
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
		line, number, length := next.Bytes, next.Number, len(next.Bytes)
		if text.IsTableEnd(line) {
			into.ended = true
			return
		}
		if p.separator.Skips(line, len(p.header)) {
			continue
		}
		if length < len(p.header) {
			into.failure = text.Errorf(p.name, number, "%w", p.ragged(line))
			return
		}
		id, err := p.parseRow(line[:cap(line)], length, values[len(into.ids)*p.width:][:p.width], &into.infinities)
		if err != nil {
			into.failure = text.Errorf(p.name, number, "%w", err)
			return
		}
		into.ids, into.lines = append(into.ids, id), append(into.lines, number)
	}
}

// parseRow reads the line b[:end]. The bytes after it let the scanner look ahead.
func (p *rowParser) parseRow(b []byte, end int, values []float64, infinities *int) (id string, err error) {
	at := 0 // past end once the last cell is read
	for j := 0; j < len(p.roles); j++ {
		if run := p.runs[j]; run > 0 && at <= end {
			var filled int
			filled, at = text.ScanRow(values[:run], b, at, p.separator, p.style.Mark)
			if values, j = values[filled:], j+filled; j == len(p.roles) {
				break
			}
		}
		if at > end || p.separator == ' ' && len(bytes.TrimLeft(b[at:end], " ")) == 0 {
			return "", p.ragged(b[:end])
		}
		cell, rest, more := p.separator.Cut(b[at:end])
		if at = end - len(rest); !more {
			at = end + 1
		}
		switch p.roles[j] {
		case rowID:
			id = text.Clean(cell)
		case measured:
			if values[0], err = p.style.ParseRaw(cell); math.IsInf(values[0], 0) {
				values[0] = math.NaN()
				*infinities++
			}
			values = values[1:]
		case noNumbers:
			err = p.checkNoNumber(cell, j)
		}
		if err != nil {
			return "", p.cellError(b[:end], j, err)
		}
	}
	if at <= end {
		if _, filled := p.separator.Count(b[at:end]); filled > 0 {
			return "", p.ragged(b[:end])
		}
	}
	return id, nil
}

// checkNoNumber keeps a column of values from being dropped for its first rows.
// Annotations with a known name may hold anything.
func (p *rowParser) checkNoNumber(raw []byte, j int) error {
	if cell := text.Clean(raw); text.IsNumber(cell) && !annotations[text.Key(p.header[j])] {
		return fmt.Errorf("%s is a number, but the column's first rows hold none; give it a name and write NA for missing values, or delete it", text.Show(cell))
	}
	return nil
}

func (p *rowParser) ragged(line []byte) error {
	if p.separator.EndsInsideQuotes(line) {
		return errors.New("a quoted cell is never closed; close or remove the quote, or download the file again if it is cut short")
	}
	cells, _ := p.separator.Count(line)
	return text.Ragged(cells, len(p.header))
}

// cellError blames the length of the row if that is wrong, since its cells are then out of place.
func (p *rowParser) cellError(line []byte, j int, err error) error {
	if len(text.TrimPadding(p.separator.Split(line), len(p.header))) != len(p.header) {
		return p.ragged(line)
	}
	return fmt.Errorf("column %d (%s): %w", j+1, text.Show(p.header[j]), err)
}

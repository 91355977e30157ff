package text

import (
	"bytes"
	"iter"
)

// innerBreak stands for a line break inside a quoted cell, so that a row is always one line.
// It has no other use, as every line end has by then become \n.
const innerBreak = '\r'

// mostLinesInCell keeps a quote that is never closed from swallowing the file.
const mostLinesInCell = 100

// Line is one row without its end.
type Line struct {
	Bytes  []byte
	Number int
}

// Last is the number of the line on which the row ends.
func (l Line) Last() int { return l.Number + bytes.Count(l.Bytes, []byte{innerBreak}) }

// Lines yields the rows of a block. Each slice has the rest of the block as its capacity.
func (b Block) Lines() iter.Seq[Line] {
	return func(yield func(Line) bool) {
		hasBreaks := bytes.IndexByte(b.Bytes, innerBreak) >= 0
		for rest, number := b.Bytes[:len(b.Bytes):len(b.Bytes)], b.Line; len(rest) > 0; number++ {
			length := bytes.IndexByte(rest, '\n')
			line := Line{rest[:length], number}
			if !yield(line) {
				return
			}
			if rest = rest[length+1:]; hasBreaks {
				number = line.Last()
			}
		}
	}
}

// Rows yields the rows that are left, without blank lines and comments, up to the end of the file or of a GEO table.
func (s *Source) Rows(width int) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		for block, err := range s.blocks() {
			if err != nil {
				yield(Line{}, err)
				return
			}
			for line := range block.Lines() {
				if IsTableEnd(line.Bytes) || !s.joiner.separator.Skips(line.Bytes, width) && !yield(line, nil) {
					return
				}
			}
		}
	}
}

// joiner finds the rows that span several lines. The zero value finds none.
type joiner struct {
	separator Separator
	width     int // cells in a row
}

// join turns the line ends inside quoted cells into innerBreak, and returns how many bytes of
// lines are whole rows. With final, no lines follow, so a cell that is still open never closes.
func (j joiner) join(lines []byte, final bool) int {
	if j.width == 0 || bytes.IndexByte(lines, '"') < 0 {
		return len(lines)
	}
	for at := 0; at < len(lines); {
		end := at + bytes.IndexByte(lines[at:], '\n')
		if first := lines[at:end]; j.opensCell(first) {
			more, closed, ranOut := j.findClose(first, lines[end+1:])
			if ranOut && !final {
				return at
			}
			for end += more; closed && at < end; at++ {
				if lines[at] == '\n' {
					lines[at] = innerBreak
				}
			}
		}
		at = end + 1
	}
	return len(lines)
}

func (j joiner) opensCell(line []byte) bool {
	mayOpen := bytes.Count(line, []byte{'"'})%2 == 1 || bytes.Contains(line, []byte(`\"`))
	return mayOpen && line[0] != '#' && line[0] != '!' && j.separator.EndsInsideQuotes(line)
}

// findClose returns how many bytes of rest go on with the row that first begins.
// If the row is never closed, they are those in which no other need be looked for.
func (j joiner) findClose(first, rest []byte) (length int, closed, ranOut bool) {
	var reopened []byte
	inCell := 0
	for line := range bytes.Lines(rest) {
		line = line[:len(line)-1]
		reopened = append(append(reopened[:0], '"'), line...)
		quote := j.separator.closingQuote(reopened)
		if quote == strayQuote || length == 0 && j.isFull(first) && j.isFull(line) { // a stray quote must not swallow whole rows
			return length, false, false
		}
		length += len(line) + 1
		if inCell++; quote != unclosed {
			inCell = 0
		}
		if closed = !j.separator.EndsInsideQuotes(reopened); closed || inCell == mostLinesInCell {
			return length, closed, false
		}
	}
	return length, false, true
}

func (j joiner) isFull(line []byte) bool {
	return j.separator.Width(line) == j.width
}

// endsInsideMetadata reports whether a line of GEO's metadata stops in a quoted cell. GEO escapes no quotes.
func endsInsideMetadata(line []byte) bool {
	opening := bytes.LastIndex(line, []byte("\t\""))
	if line[0] != '!' || opening < 0 {
		return false
	}
	cell := bytes.TrimRight(line[opening+2:], " ")
	return !bytes.HasSuffix(cell, []byte{'"'}) && !bytes.Contains(cell, []byte("\"\t"))
}

package text

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// Records reads the rest of a source as rows of cells, where a quoted cell may span lines.
type Records struct {
	source    *Source
	separator Separator
	queue     []Line
	failure   error
}

// Records returns a reader of the lines that are left.
func (s *Source) Records(sep Separator) *Records { return &Records{source: s, separator: sep} }

// Next returns the next row that is not blank or a comment, and its line.
// It returns io.EOF at the end of the file or of a GEO table.
func (r *Records) Next(width int) ([]string, int, error) {
	for r.have(1) {
		line := r.queue[0]
		if IsTableEnd(line.Bytes) {
			return nil, line.Number, io.EOF
		}
		if r.separator.Skips(line.Bytes, width) {
			r.queue = r.queue[1:]
			continue
		}
		joined, lines := r.join(width)
		r.queue = r.queue[lines:]
		return r.separator.Split(joined), line.Number, nil
	}
	return nil, r.source.line, r.failure
}

// join returns the first record and how many lines it spans.
func (r *Records) join(width int) ([]byte, int) {
	const mostLines = 100
	first := r.queue[0].Bytes
	if !r.separator.EndsInsideQuotes(first) {
		return first, 1
	}
	full := func(line []byte) bool {
		cells, _ := r.separator.Count(line)
		return cells == width
	}
	if full(first) && r.have(2) && full(r.queue[1].Bytes) {
		return first, 1 // a stray quote must not swallow whole rows
	}
	joined := slices.Clone(first)
	for lines := 2; lines <= mostLines && r.have(lines); lines++ {
		joined = append(append(joined, '\n'), r.queue[lines-1].Bytes...)
		if !r.separator.EndsInsideQuotes(joined) {
			return joined, lines
		}
	}
	return first, 1
}

// have reports whether n lines could be queued.
func (r *Records) have(n int) bool {
	for len(r.queue) < n && r.failure == nil {
		var block Block
		block, r.failure = r.source.NextBlock(nil)
		for line := range bytes.Lines(block.Bytes) {
			r.queue = append(r.queue, Line{line[:len(line)-1], block.Line})
			block.Line++
		}
	}
	return len(r.queue) >= n && (r.failure == nil || errors.Is(r.failure, io.EOF))
}

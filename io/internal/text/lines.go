package text

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
)

// blockBytes is small enough for a block to stay in the processor's cache.
const blockBytes = 256 << 10

// longestJoin bounds the search for the quote that closes a cell.
const longestJoin = 8 << 20

// Block is a run of whole rows, each ending in \n.
type Block struct {
	Bytes []byte
	Line  int // the number of the first
}

// NextBlock reads the next rows into buffer, which may be nil or an earlier
// block's Bytes. It returns io.EOF after the last.
func (s *Source) NextBlock(buffer []byte) (Block, error) {
	buffer = append(buffer[:0], s.pending...)
	lines := bytes.LastIndexByte(buffer, '\n') + 1 // the bytes of whole lines
	var end int                                    // and of whole rows
	for {
		if s.done && lines < len(buffer) {
			if buffer = bytes.TrimRight(buffer, "\x1a"); lines < len(buffer) { // DOS's end-of-file mark
				buffer = append(buffer, '\n')
			}
			lines = len(buffer)
		}
		if end = s.joiner.join(buffer[:lines], s.done || len(buffer) > longestJoin); end > 0 {
			break
		}
		if s.done {
			return Block{}, io.EOF
		}
		old := len(buffer)
		err := s.checkLine(old - lines)
		if err == nil {
			buffer, err = s.fill(buffer)
		}
		if err != nil {
			return Block{}, Errorf(s.Name, s.line+1+bytes.Count(buffer, []byte{'\n'}), "%w", err)
		}
		if last := bytes.LastIndexByte(buffer[old:], '\n'); last >= 0 {
			lines = old + last + 1
		}
	}
	s.pending = append(s.pending[:0], buffer[end:]...)
	block := Block{buffer[:end], s.line + 1}
	s.handedOut += int64(end)
	var last Line
	for last = range block.Lines() {
		if err := s.checkLine(len(last.Bytes)); err != nil {
			return Block{}, Errorf(s.Name, last.Number, "%w", err)
		}
	}
	s.line = last.Last()
	if rows := s.Options.Limits.Rows; int64(s.line-1_000_000)/2 > rows { // a flood of blank lines
		return Block{}, Errorf(s.Name, s.line, "%w", PastLimit("rows", rows, "rows"))
	}
	return block, nil
}

// blocks yields the blocks that are left, each in a buffer of its own, or a failure.
func (s *Source) blocks() iter.Seq2[Block, error] {
	return func(yield func(Block, error) bool) {
		for {
			block, err := s.NextBlock(nil)
			if errors.Is(err, io.EOF) || !yield(block, err) || err != nil {
				return
			}
		}
	}
}

// from returns the rows of a block that start on the given line or later.
func (b Block) from(number int) Block {
	for line := range b.Lines() {
		if line.Number >= number {
			return Block{line.Bytes[:cap(line.Bytes)], line.Number}
		}
		b.Line = line.Last() + 1
	}
	return Block{Line: b.Line}
}

// unread puts the last lines handed out back.
func (s *Source) unread(block Block) {
	s.pending = slices.Concat(block.Bytes, s.pending)
	s.line = block.Line - 1
	s.handedOut -= int64(len(block.Bytes))
}

func (s *Source) checkLine(length int) error {
	if limit := s.Options.Limits.LineBytes; int64(length) > limit {
		return PastLimit("bytes in one line", limit, "line_bytes")
	}
	return nil
}

// fill appends about a block of input, with every line end turned into \n.
func (s *Source) fill(buffer []byte) ([]byte, error) {
	old, wanted := len(buffer), blockBytes
	if s.plain == nil && s.size > 0 {
		wanted = int(min(blockBytes, s.size+1))
	}
	buffer = slices.Grow(buffer, wanted)
	var err error
	for len(buffer) < old+wanted && err == nil {
		var n int
		n, err = s.reader.Read(buffer[len(buffer) : old+wanted])
		buffer = buffer[:len(buffer)+n]
	}
	if errors.Is(err, io.EOF) {
		s.done, err = true, nil
	}
	return buffer[:old+s.unifyLineEnds(buffer[old:])], err
}

// unifyLineEnds rewrites CRLF and CR as LF in place and returns the new length.
func (s *Source) unifyLineEnds(b []byte) int {
	length := 0
	for rest := b; len(rest) > 0; {
		if s.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var before []byte
		before, rest, s.afterCR = bytes.Cut(rest, []byte{'\r'})
		if len(before) == len(b) {
			return len(b)
		}
		length += copy(b[length:], before)
		if s.afterCR {
			b[length] = '\n'
			length++
		}
	}
	return length
}

// Explain returns the damage of a compressed source if it has any, else err:
// a flipped bit shows as a nonsensical cell long before the checksum fails.
func (s *Source) Explain(err error) error {
	if _, past := errors.AsType[*LimitError](err); past || s.plain == nil || s.plain.failure != nil || s.workbook {
		return err
	}
	const furthest = 64 << 20 // a refusal should stay quick
	_, damage := io.CopyN(io.Discard, s.reader, furthest)
	if _, past := errors.AsType[*LimitError](damage); past || damage == nil || errors.Is(damage, io.EOF) {
		return err
	}
	return Errorf(s.Name, 0, "%w", damage)
}

// SkipLines passes over the next n rows that are not empty.
func (s *Source) SkipLines(n int) error {
	if n == 0 {
		return nil
	}
	for block, err := range s.blocks() {
		if err != nil {
			return err
		}
		for line := range block.Lines() {
			if n -= min(1, len(line.Bytes)); n == 0 {
				s.unread(block.from(line.Number + 1))
				return nil
			}
		}
	}
	return nil
}

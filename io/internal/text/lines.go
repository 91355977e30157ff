package text

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// blockBytes is small enough for a block to stay in the processor's cache.
const blockBytes = 256 << 10

// Block is a run of whole lines, each ending in \n.
type Block struct {
	Bytes []byte
	Line  int // the number of the first
}

// NextBlock reads the next lines into buffer, which may be nil or an earlier
// block's Bytes. It returns io.EOF after the last.
func (s *Source) NextBlock(buffer []byte) (Block, error) {
	buffer = append(buffer[:0], s.pending...)
	end := bytes.LastIndexByte(buffer, '\n') + 1
	for end == 0 && !s.done {
		if int64(len(buffer)) > s.Options.Limits.LineBytes {
			return Block{}, s.longLine(s.line + 1)
		}
		old := len(buffer)
		var err error
		if buffer, err = s.fill(buffer); err != nil {
			return Block{}, Errorf(s.Name, s.line+1+bytes.Count(buffer, []byte{'\n'}), "%w", err)
		}
		if last := bytes.LastIndexByte(buffer[old:], '\n'); last >= 0 {
			end = old + last + 1
		}
	}
	if end == 0 {
		if buffer = bytes.TrimRight(buffer, "\x1a"); len(buffer) == 0 { // DOS's end-of-file mark
			return Block{}, io.EOF
		}
		buffer = append(buffer, '\n')
		end = len(buffer)
	}
	s.pending = append(s.pending[:0], buffer[end:]...)
	block := Block{buffer[:end], s.line + 1}
	s.handedOut += int64(end)
	for line := range bytes.Lines(block.Bytes) {
		if s.line++; int64(len(line)-1) > s.Options.Limits.LineBytes {
			return Block{}, s.longLine(s.line)
		}
	}
	if rows := s.Options.Limits.Rows; int64(s.line-1_000_000)/2 > rows { // a flood of blank lines
		return Block{}, Errorf(s.Name, s.line, "%w", PastLimit("rows", rows, "rows"))
	}
	return block, nil
}

// unread puts the last lines handed out back.
func (s *Source) unread(block Block) {
	s.pending = slices.Concat(block.Bytes, s.pending)
	s.line = block.Line - 1
	s.handedOut -= int64(len(block.Bytes))
}

func (s *Source) longLine(line int) error {
	return Errorf(s.Name, line, "%w", PastLimit("bytes in one line", s.Options.Limits.LineBytes, "line_bytes"))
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

// SkipLines passes over the next n lines that are not empty.
func (s *Source) SkipLines(n int) error {
	for n > 0 {
		block, err := s.NextBlock(nil)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for ; n > 0 && len(block.Bytes) > 0; block.Line++ {
			var line []byte
			if line, block.Bytes, _ = bytes.Cut(block.Bytes, []byte{'\n'}); len(line) > 0 {
				n--
			}
		}
		s.unread(block)
	}
	return nil
}

package text

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/integrate/integrate/internal/pick"
)

// Enough of a table to judge its layout by: sampleRows, or fewestRows if they are long.
const sampleRows, fewestRows, sampleBytes = 200, 12, 32 << 10

// Head is the start of a delimited table.
type Head struct {
	Separator Separator
	Preamble  []Line // the comments and metadata above the table
	Lines     []Line // the first lines of the table, from its header on
	Notes     []string

	read Block // everything read so far
}

// ReadHead reads past the preamble and finds the separator. Call Resume to go on reading.
func (s *Source) ReadHead() (*Head, error) {
	head := &Head{Separator: '\t'}
	if err := head.collect(s); err != nil {
		return nil, err
	}
	if !utf8.Valid(head.read.Bytes) {
		s.Traits = append(s.Traits, "Windows-1252")
	}
	if !s.workbook {
		head.chooseSeparator()
		s.Traits = append(s.Traits, separatorNames[head.Separator])
	}
	s.joiner = joiner{head.Separator, head.fullWidth()}
	if slices.ContainsFunc(head.Lines, func(line Line) bool { return s.joiner.opensCell(line.Bytes) }) {
		s.unread(head.read) // to read it again as rows
		if err := head.collect(s); err != nil {
			return nil, err
		}
	}
	for _, line := range head.Lines {
		if int64(len(line.Bytes)) < s.Options.Limits.Columns {
			continue
		}
		cells := head.Separator.Width(line.Bytes)
		if err := s.Options.Limits.Check(0, cells-1); err != nil {
			return nil, Errorf(s.Name, line.Number, "%w", err)
		}
	}
	return head, nil
}

// fullWidth returns the number of cells in a row, judged by the lines whose quotes are paired, or -1 if none are.
func (h *Head) fullWidth() int {
	paired := Head{Lines: pick.Where(h.Lines, func(line Line) bool { return bytes.Count(line.Bytes, []byte{'"'})%2 == 0 })}
	if len(paired.Lines) == 0 {
		return -1
	}
	usual, _, _ := paired.usualWidth(h.Separator)
	first := h.Separator.Width(paired.Lines[0].Bytes)
	return max(usual, first)
}

// Resume makes the source go on after the row of the head that starts on the given line.
func (s *Source) Resume(head *Head, after int) { s.unread(head.read.from(after + 1)) }

func (h *Head) collect(s *Source) error {
	h.Preamble, h.Lines, h.read = nil, nil, Block{Line: 1}
	if err := h.fill(s); err != nil || len(h.Lines) > 0 {
		return err
	}
	return Errorf(s.Name, max(1, s.line), "there is no table in the file; check the path, or download it again")
}

func (h *Head) fill(s *Source) error {
	size, unclosedFor := 0, 0 // unclosedFor counts the lines of a cell of metadata that is still open
	for block, err := range s.blocks() {
		if err != nil {
			return err
		}
		h.read.Bytes = append(h.read.Bytes, block.Bytes...)
		for line := range block.Lines() {
			line.Bytes = slices.Clip(bytes.TrimPrefix(line.Bytes, []byte(byteOrderMark)))
			switch {
			case unclosedFor > 0 && !bytes.HasPrefix(line.Bytes, []byte{'!'}):
				unclosedFor = h.continueMetadata(line.Bytes, unclosedFor)
			case len(bytes.Trim(line.Bytes, " \t,;\"")) == 0, isFence(line.Bytes):
			case len(h.Lines) == 0 && isPreamble(line.Bytes):
				if h.Preamble, unclosedFor = append(h.Preamble, line), 0; endsInsideMetadata(line.Bytes) {
					unclosedFor = 1
				}
			case IsTableEnd(line.Bytes):
				return nil
			case !bytes.HasPrefix(line.Bytes, []byte("# ")):
				h.Lines = append(h.Lines, line)
				if size += len(line.Bytes); len(h.Lines) >= sampleRows || len(h.Lines) >= fewestRows && size > sampleBytes {
					return nil
				}
			}
		}
		if limit := s.Options.Limits.LineBytes; int64(len(h.read.Bytes)-size) > max(limit, 64<<20) {
			return Errorf(s.Name, s.line, "%w", PastLimit("bytes of comments and blank lines", limit, "line_bytes"))
		}
	}
	return nil
}

// continueMetadata adds a line to the last of the preamble, and returns for how many lines a cell has then been open.
func (h *Head) continueMetadata(line []byte, unclosedFor int) int {
	last := &h.Preamble[len(h.Preamble)-1]
	last.Bytes = append(append(last.Bytes, innerBreak), line...)
	if bytes.Contains(line, []byte("\t\"")) {
		unclosedFor = 0
	}
	if unclosedFor == mostLinesInCell || !endsInsideMetadata(last.Bytes) {
		return 0
	}
	return unclosedFor + 1
}

func isPreamble(line []byte) bool {
	line = bytes.TrimPrefix(line, []byte{'"'})
	return strings.IndexByte("#!^", line[0]) >= 0 || len(line) < 12 && bytes.HasPrefix(line, []byte("sep="))
}

// IsTableEnd reports whether a line is GEO's mark for the end of a table.
func IsTableEnd(line []byte) bool {
	line = bytes.TrimPrefix(line, []byte{'"'})
	return len(line) > 0 && line[0] == '!' && bytes.Contains(line, []byte("_table_end"))
}

// Has reports whether a line of the preamble starts with prefix.
func (h *Head) Has(prefix string) bool {
	return slices.ContainsFunc(h.Preamble, func(line Line) bool {
		return bytes.HasPrefix(bytes.TrimPrefix(line.Bytes, []byte{'"'}), []byte(prefix))
	})
}

// chooseSeparator takes tabs if most lines have one, else the separator that
// gives the most lines the same number of cells.
func (h *Head) chooseSeparator() {
	h.Separator = NoSeparator
	best := 0
	for _, sep := range []Separator{'\t', ';', ',', ' ', '|'} {
		width, agreeing, split := h.usualWidth(sep)
		first := sep.Width(h.Lines[0].Bytes)
		if first == width-1 && first > 1 {
			agreeing++ // R leaves out the corner
		}
		switch {
		case sep == '\t' && (2*split >= len(h.Lines) || first > 1):
			h.Separator = sep
			return
		case sep == '|' && (first < 3 || best > 0): // TP53|7157 is one cell
		case 2*split >= len(h.Lines) && agreeing > best:
			h.Separator, best = sep, agreeing
		}
	}
}

// usualWidth returns the commonest number of cells above one (the larger on a
// tie), how many lines have it, and how many have more than one cell.
func (h *Head) usualWidth(sep Separator) (width, agreeing, split int) {
	counts := map[int]int{}
	width = 1
	for _, line := range h.Lines {
		if bytes.IndexByte(line.Bytes, byte(sep)) < 0 {
			continue
		}
		cells := sep.Width(line.Bytes)
		if cells == 1 {
			continue
		}
		split++
		if counts[cells]++; counts[cells] > agreeing || counts[cells] == agreeing && cells > width {
			width, agreeing = cells, counts[cells]
		}
	}
	return width, agreeing, split
}

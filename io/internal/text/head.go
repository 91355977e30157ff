package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Enough of a table to judge its layout by: sampleRows, or fewestRows if they are long.
const sampleRows, fewestRows, sampleBytes = 200, 8, 32 << 10

// Line is one line without its end.
type Line struct {
	Bytes  []byte
	Number int
}

// Head is the start of a delimited table.
type Head struct {
	Separator Separator
	Preamble  []Line // the comments and metadata above the table
	Lines     []Line // the first lines of the table, from its header on
	Notes     []string

	read Block // everything read so far
}

// ReadHead reads past the preamble, finds the separator and skips any title.
// Call Resume to go on reading.
func (s *Source) ReadHead() (*Head, error) {
	head := &Head{read: Block{Line: 1}}
	if err := head.collect(s); err != nil {
		return nil, err
	}
	if !utf8.Valid(head.read.Bytes) {
		s.Traits = append(s.Traits, "Windows-1252")
	}
	if len(head.Lines) == 0 {
		return nil, Errorf(s.Name, max(1, s.line), "there is no table in the file; check the path, or download it again")
	}
	head.Separator = '\t'
	if !s.workbook {
		head.chooseSeparator()
		s.Traits = append(s.Traits, separatorNames[head.Separator])
	}
	for _, line := range head.Lines {
		if int64(len(line.Bytes)) < s.Options.Limits.Columns {
			continue
		}
		cells, _ := head.Separator.Count(line.Bytes)
		if err := s.Options.Limits.Check(0, cells-1); err != nil {
			return nil, Errorf(s.Name, line.Number, "%w", err)
		}
	}
	return head, nil
}

// Resume makes the source go on after the given line of the head.
func (s *Source) Resume(head *Head, after int) {
	rest := head.read.Bytes
	for range after {
		_, rest, _ = bytes.Cut(rest, []byte{'\n'})
	}
	s.unread(Block{rest, after + 1})
}

func (h *Head) collect(s *Source) error {
	for size := 0; ; {
		block, err := s.NextBlock(nil)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		h.read.Bytes = append(h.read.Bytes, block.Bytes...)
		number := block.Line - 1
		for line := range bytes.Lines(block.Bytes) {
			number++
			line = bytes.TrimPrefix(line[:len(line)-1], []byte(byteOrderMark))
			switch {
			case len(bytes.Trim(line, " \t,;\"")) == 0:
			case len(h.Lines) == 0 && isPreamble(line):
				h.Preamble = append(h.Preamble, Line{line, number})
			case IsTableEnd(line):
				return nil
			case !bytes.HasPrefix(line, []byte("# ")):
				h.Lines = append(h.Lines, Line{line, number})
				if size += len(line); len(h.Lines) >= sampleRows || len(h.Lines) >= fewestRows && size > sampleBytes {
					return nil
				}
			}
		}
		if limit := s.Options.Limits.LineBytes; int64(len(h.read.Bytes)-size) > max(limit, 64<<20) {
			return Errorf(s.Name, number, "%w", PastLimit("bytes of comments and blank lines", limit, "line_bytes"))
		}
	}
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
		first, _ := sep.Count(h.Lines[0].Bytes)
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
		cells, _ := sep.Count(line.Bytes)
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

// FindHeader drops titles from Lines, or takes the last comment for the header
// where the table has no other, as in Xena's "#id gene ...".
func (h *Head) FindHeader() {
	width, _, _ := h.usualWidth(h.Separator)
	for len(h.Lines) > 1 && h.startsWithTitle(width) {
		h.Notes = append(h.Notes, fmt.Sprintf("line %d was skipped as a title", h.Lines[0].Number))
		h.Lines = h.Lines[1:]
	}
	if len(h.Preamble) == 0 || !h.hasNumber(h.Lines[0]) {
		return
	}
	last := h.Preamble[len(h.Preamble)-1]
	if last.Bytes[0] != '#' {
		return
	}
	last.Bytes = bytes.TrimLeft(last.Bytes, "# ")
	prose := h.Separator == ' ' || h.Separator == NoSeparator
	if cells, filled := h.Separator.Count(last.Bytes); cells == width && filled >= max(2, width-1) && !prose && !h.hasNumber(last) {
		h.Lines = slices.Insert(h.Lines, 0, last)
	}
}

func (h *Head) hasNumber(line Line) bool {
	return slices.ContainsFunc(h.Separator.Split(line.Bytes), IsNumber)
}

// startsWithTitle reports whether the first line is too sparse to be the header,
// and a line that could be follows soon.
func (h *Head) startsWithTitle(width int) bool {
	const longestTitle = 10
	cells, filled := h.Separator.Count(h.Lines[0].Bytes)
	// Commas and spaces can split prose into many cells; tabs cannot.
	ragged := cells < width-1 || cells == width-1 && filled <= 2 || cells > width && h.Separator != '\t'
	if h.HeaderSpansLines() || !ragged && filled > 2 {
		return false
	}
	for _, line := range h.Lines[1:min(len(h.Lines), longestTitle)] {
		nextCells, nextFilled := h.Separator.Count(line.Bytes)
		if nextCells != width && nextCells != width-1 || nextFilled <= filled && !ragged || 2*nextFilled <= width {
			continue
		}
		names := h.Separator.Split(line.Bytes)
		if !slices.ContainsFunc(names[1:], func(name string) bool { return name != "" && !IsWord(name) }) {
			return len(names) > 1
		}
		return filled == 1 && nextFilled > 2
	}
	return false
}

// Header returns the names on Lines[0], lined up with the rows below: with an
// empty corner where R left it out, and without the empty cells of padding.
func (h *Head) Header() []string {
	names := h.Separator.Split(h.Lines[0].Bytes)
	longer, rows := 0, 0
	used := 0 // the most cells that any row fills
	for _, line := range h.Lines[1:] {
		if h.Separator.Skips(line.Bytes, len(names)+1) && h.Separator.Skips(line.Bytes, len(names)) {
			continue
		}
		cells := h.Separator.Split(line.Bytes)
		if rows++; len(cells) == len(names)+1 {
			longer++
		}
		used = max(used, len(TrimPadding(cells, 0)))
	}
	named := len(TrimPadding(names, 0))
	// A spreadsheet pads R's short header at the wrong end.
	shifted := names[0] != "" && named == len(names)-1 && used == len(names) && len(h.Lines) > 1
	switch {
	case 2*longer > rows && used > named && !h.lostAName(names):
		names = slices.Insert(names, 0, "")
	case shifted && Resembles(names[0], names[named-1]):
		names = slices.Insert(names[:named], 0, "")
	}
	return TrimPadding(names, max(used, 1))
}

// lostAName reports whether a short header does have its corner, as when "gene" would
// head a column of numbers. To shift it would put every name over the wrong column.
func (h *Head) lostAName(names []string) bool {
	first := h.Separator.Split(h.Lines[1].Bytes)
	return IsIDHeading(names[0]) && len(first) > 1 && IsWord(first[0]) && IsNumber(first[1])
}

// Resembles reports whether two names look like ids of one series.
func Resembles(a, b string) bool {
	return strings.ContainsAny(a, "0123456789") && strings.ContainsAny(b, "0123456789") && a != b && a[0] == b[0]
}

// TrimPadding drops empty cells from the end, down to the given width.
func TrimPadding(cells []string, width int) []string {
	for len(cells) > width && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// HeaderSpansLines reports whether a name in the header holds a line break.
func (h *Head) HeaderSpansLines() bool { return h.Separator.EndsInsideQuotes(h.Lines[0].Bytes) }

package text

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// FindHeader drops titles from Lines, or takes the last comment for the header
// where the table has no other, as in Xena's "#id gene ..." or a lone
// "!Sample_geo_accession ..." that was pasted from a series matrix.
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
	pasted := len(h.Preamble) == 1 && bytes.HasPrefix(bytes.TrimPrefix(last.Bytes, []byte{'"'}), []byte("!Sample_"))
	if last.Bytes[0] != '#' && !pasted {
		return
	}
	last.Bytes = bytes.TrimLeft(last.Bytes, "# ")
	prose := h.Separator == ' ' || h.Separator == NoSeparator
	if cells, filled := h.Separator.Count(last.Bytes); cells == width && filled >= max(2, width-1) && !prose && !h.hasNumber(last) {
		h.Lines = slices.Insert(h.Lines, 0, last)
		if pasted {
			h.Preamble = nil
		}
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
	if !ragged && filled > 2 {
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
		cells := h.Separator.Width(line.Bytes)
		if rows++; cells == len(names)+1 {
			longer++
		}
		if cells > used {
			used = max(used, len(TrimPadding(h.Separator.Split(line.Bytes), 0)))
		}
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

package matrix

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// Two kinds of row show by their cells that they are not data: those that a column flags, and a footer.

// flagMark is what a column of flags holds in a row that is not to be used.
const flagMark = "+"

// mostFooterRows is more than any export puts below its table. More rows of words are a fault in the data.
const mostFooterRows = 10

// flaggedRow is a row that has the mark in one of the plan's columns of flags.
type flaggedRow struct{ row, column int }

// wordyRow is a row with words where its values should be, and the error that it is unless it lies in a footer.
type wordyRow struct {
	row     int
	failure error
}

// findFlags returns the columns that mark decoys and contaminants.
func findFlags(header []string, sample [][]string) (columns []int) {
	isOther := func(cell string) bool { return cell != flagMark && !text.IsMissing(cell) }
	for j, name := range header {
		if lettersAmong(name, flagHeadings) && !slices.ContainsFunc(column(sample, j), isOther) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (r *reading) markFlagged(row int, heading string) {
	r.notData[row] = "marked in column " + text.Show(heading)
}

// isWordy reports whether a line has all its cells, and words for most of its values.
func (p *rowParser) isWordy(line []byte) bool {
	cells := text.TrimPadding(p.separator.Split(line), len(p.header))
	if len(cells) != len(p.header) || p.measure != none {
		return false
	}
	words := pick.Count(pick.At(cells, p.values), p.style.IsWord)
	return words > 1 && 2*words > p.width
}

// markFooter takes the rows of words for a footer if no data follow them, and else gives the first one's error.
func (r *reading) markFooter(wordy []wordyRow) error {
	if len(wordy) == 0 {
		return nil
	}
	ids, first := r.matrix.Rows, wordy[0]
	if first.row == 0 || len(ids)-first.row > mostFooterRows {
		return first.failure
	}
	isSummary := summaries(ids)
	for i := first.row; i < len(ids); i++ {
		switch {
		case isSummary(ids[i]): // tidy sets it aside
		case slices.ContainsFunc(wordy, func(w wordyRow) bool { return w.row == i }):
			r.notData[i] = "a row of words below the table"
			r.warn("row %s, below the table, holds words and was set aside", text.Show(ids[i]))
		default:
			return first.failure
		}
	}
	return nil
}

// dropMarkedRows sets aside the rows that were flagged or found to be a footer.
func (r *reading) dropMarkedRows() {
	if len(r.notData) == 0 {
		return
	}
	r.keepRows(func(i int) bool {
		reason, marked := r.notData[i]
		if marked {
			r.setAside("feature", r.matrix.Rows[i], reason)
		}
		return !marked
	})
}

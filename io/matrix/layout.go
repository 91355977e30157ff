package matrix

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/integrate/integrate/io/internal/text"
)

// layout is what the head of a text file says about its body.
type layout struct {
	plan
	rows      [][]string // the first ones
	bodyAfter int        // the last line of the header
	skipRows  int        // rows of annotation that open the body
	declared  []int      // the rows and columns that a GCT file promises
	sizesLine int        // where it does
	needsEnd  bool       // GEO's end mark must follow
}

func (r *reading) readText(source *text.Source) error {
	head, err := source.ReadHead()
	if err != nil {
		return err
	}
	l, err := r.findLayout(head)
	if err == nil {
		err = r.checkPlan(l.plan, source.Options.Limits)
	}
	if err != nil {
		return text.Errorf(r.name, r.info.HeaderLine, "%w", err)
	}
	r.info.Notes = append(head.Notes, r.info.Notes...)
	style := text.DetectStyle(r.opt.Decimal, head.Separator, l.sampleValues(l.rows))
	style.Gaps = r.opt.NA
	if style.Mark == ',' && style.Proven {
		source.Traits = append(source.Traits, "decimal commas")
	}
	source.Resume(head, l.bodyAfter)
	if err := r.skipAnnotationRows(source, l.skipRows); err != nil {
		return err
	}
	parser := r.newRowParser(l.plan, head.Separator, style)
	parser.undecided = isUndecided(style, l.sampleValues(l.rows))
	ended := false
	if l.sample != none {
		err = r.readLong(source, parser)
	} else {
		ended, err = r.readBody(source, parser)
	}
	if err != nil {
		return err
	}
	r.warnOfCodePage(source)
	return r.checkComplete(l, ended)
}

// warnOfCodePage shows an id that depends on the guess that a file which is not UTF-8 is Windows-1252.
func (r *reading) warnOfCodePage(source *text.Source) {
	if !slices.Contains(source.Traits, "Windows-1252") {
		return
	}
	for _, id := range slices.Concat(r.matrix.Columns, r.matrix.Rows) {
		if utf8.RuneCountInString(id) < len(id) {
			r.warn("the file is not UTF-8 and was read as Windows-1252; if %s looks wrong, save it as UTF-8", text.Show(id))
			return
		}
	}
}

func (r *reading) findLayout(head *text.Head) (l layout, err error) {
	if head.Has("#1.2") || head.Has("#1.3") {
		if l, ok, err := r.layoutOfGCT(head); ok {
			return l, err
		}
	}
	head.FindHeader()
	header := head.Header()
	r.info.HeaderLine = head.Lines[0].Number
	l.bodyAfter = r.info.HeaderLine
	var lines []int
	l.rows, lines = splitRows(head, 1, len(header))
	r.blankGaps(l.rows)
	switch {
	case head.Has("!series_matrix_table_begin"):
		if len(head.Lines) == 1 {
			return l, errors.New("the table of this GEO series matrix is empty, as is usual for sequencing studies; take the values from the series' supplementary files, and use this file under clinical")
		}
		l.needsEnd = true
		l.plan, err = r.planColumns(heading{names: header}, l.rows, 0)
		r.info.Layout, r.info.FeaturesInRows = "GEO series matrix", true
	case r.oneSample && len(header) == 2 && !text.IsWord(header[1]):
		l.plan = newPlan([]string{"gene_id", filepath.Base(r.name)}, 0, 1)
		l.bodyAfter--
		r.nameColumns(l.plan)
	default:
		h, taken := r.readHeading(header, l.rows)
		if l.rows = l.rows[taken:]; taken > 0 {
			l.bodyAfter = lines[taken-1]
		} else if err := r.checkIsHeader(header); err != nil {
			return l, err
		}
		l.plan, err = r.planColumns(h, l.rows, none)
	}
	return l, err
}

// splitRows returns the rows of the head from the given one on, and their lines.
func splitRows(head *text.Head, from, width int) (rows [][]string, lines []int) {
	for _, line := range head.Lines[min(from, len(head.Lines)):] {
		if !head.Separator.Skips(line.Bytes, width) {
			rows, lines = append(rows, text.TrimPadding(head.Separator.Split(line.Bytes), width)), append(lines, line.Number)
		}
	}
	return rows, lines
}

// checkIsHeader refuses a row of values. Distinct whole numbers can be ids.
func (r *reading) checkIsHeader(header []string) error {
	names := header[1:]
	if len(names) == 0 || namesIDs(header[0]) || slices.ContainsFunc(names, text.IsWord) {
		return nil
	}
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] || strings.Trim(name, "0123456789") != "" {
			return errors.New("the first row holds values, not names; add a header row with the ids of the columns")
		}
		seen[name] = true
	}
	r.warn("the numbers after %s in the first row were taken as ids; if they are values, add a header row", text.Show(header[0]))
	return nil
}

func (r *reading) checkComplete(l layout, ended bool) error {
	last := l.bodyAfter
	if lines := r.info.RowLines; len(lines) > 0 {
		last = lines[len(lines)-1]
	}
	switch rows, columns := len(r.matrix.Rows), len(r.matrix.Columns); {
	case l.declared != nil && !slices.Equal(l.declared, []int{rows, columns}):
		return text.Errorf(r.name, l.sizesLine, "the GCT file declares %d rows and %d columns but has %d and %d, so it is cut short or was edited; download it again, or correct this line",
			l.declared[0], l.declared[1], rows, columns)
	case l.needsEnd && !ended:
		return text.Errorf(r.name, last, "the file stops before !series_matrix_table_end, so it is cut short; download it again")
	}
	return nil
}

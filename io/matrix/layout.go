package matrix

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/integrate/integrate/io/internal/text"
)

// layout is what the head of a text file says about its body.
type layout struct {
	plan
	sample    [][]string // the first rows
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
	if err == nil && r.opt.Value != "" && r.measure == "" {
		err = fmt.Errorf("the file has one value for each sample, so there is no %s to choose; remove value", text.Show(r.opt.Value))
	}
	if err == nil {
		err = source.Options.Limits.Check(0, len(l.values))
	}
	if err != nil {
		return text.Errorf(r.name, r.info.HeaderLine, "%w", err)
	}
	r.info.Notes = append(head.Notes, r.info.Notes...)
	style := text.DetectStyle(r.opt.Decimal, head.Separator, l.sampleValues)
	if style.Mark == ',' && style.Proven {
		source.Traits = append(source.Traits, "decimal commas")
	}
	source.Resume(head, l.bodyAfter)
	if err := r.skipAnnotationRows(source, l.skipRows); err != nil {
		return err
	}
	ended, err := r.readBody(source, newRowParser(r.name, l.plan, r.textColumns, head.Separator, style))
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
			r.info.Warnings = append(r.info.Warnings, fmt.Sprintf("the file is not UTF-8 and was read as Windows-1252; if %s looks wrong, save it as UTF-8", text.Show(id)))
			return
		}
	}
}

func (l layout) sampleValues(yield func(string) bool) {
	for _, row := range l.sample {
		for _, j := range l.values {
			if j < len(row) && !yield(row[j]) {
				return
			}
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
	l = layout{bodyAfter: r.info.HeaderLine, sample: splitRows(head, 1, len(header))}
	switch {
	case head.Has("!series_matrix_table_begin"):
		if len(head.Lines) == 1 {
			return l, errors.New("the table of this GEO series matrix is empty, as is usual for sequencing studies; take the values from the series' supplementary files, and use this file under clinical")
		}
		l.needsEnd = true
		l.plan, err = r.planColumns(header, l.sample, 0)
		r.info.Layout, r.info.FeaturesInRows = "GEO series matrix", true
	case len(l.sample) > 0 && namesMeasures(header, l.sample[0]):
		l.plan, err = r.planMeasures(header, l.sample[0])
		l.sample, l.bodyAfter = l.sample[1:], head.Lines[1].Number
	case r.oneSample && len(header) == 2 && !text.IsWord(header[1]):
		l.plan = plan{header: []string{"gene_id", filepath.Base(r.name)}, values: []int{1}}
		l.bodyAfter--
		r.nameColumns(l.plan)
	default:
		if err = r.checkIsHeader(header); err == nil {
			l.plan, err = r.planColumns(header, l.sample, -1)
		}
	}
	return l, err
}

func splitRows(head *text.Head, from, width int) (rows [][]string) {
	for _, line := range head.Lines[min(from, len(head.Lines)):] {
		if !head.Separator.Skips(line.Bytes, width) {
			rows = append(rows, text.TrimPadding(head.Separator.Split(line.Bytes), width))
		}
	}
	return rows
}

// namesMeasures recognises Firehose's second header row.
func namesMeasures(header, second []string) bool {
	known := text.Key(header[0]) == "hybridizationref" || text.Key(second[0]) == "compositeelementref"
	return known && len(header) > 1 && len(second) == len(header) &&
		!slices.ContainsFunc(second[1:], func(cell string) bool { return !text.IsWord(cell) })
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
	r.info.Warnings = append(r.info.Warnings, fmt.Sprintf("the numbers after %s in the first row were taken as ids; if they are values, add a header row", text.Show(header[0])))
	return nil
}

// layoutOfGCT reads the line of sizes: rows and columns, and in 1.3 the
// numbers of annotation columns and annotation rows.
func (r *reading) layoutOfGCT(head *text.Head) (l layout, ok bool, err error) {
	var sizes []int
	for _, field := range strings.FieldsFunc(string(head.Lines[0].Bytes), func(c rune) bool { return strings.ContainsRune("\t ,;\"", c) }) {
		size, err := strconv.ParseUint(field, 10, 62)
		if err != nil {
			return l, false, nil //nolint:nilerr // only a comment that looks like a version
		}
		sizes = append(sizes, int(size))
	}
	r.info.Layout, r.info.FeaturesInRows, r.info.HeaderLine = "GCT 1.3", true, head.Lines[0].Number
	if head.Has("#1.2") {
		r.info.Layout = "GCT 1.2"
		sizes = append(sizes, 1, 0)
	} else if len(sizes) == 2 {
		sizes = append(sizes, 0, 0)
	}
	if len(sizes) != 4 || len(head.Lines) < 2 {
		return l, true, errors.New("a GCT file needs its sizes here and a header below; download it again")
	}
	header := text.TrimPadding(head.Separator.Split(head.Lines[1].Bytes), 1)
	annotated := sizes[2]
	if annotated >= len(header)-1 {
		return l, true, errors.New("the GCT file has no columns of values; download it again, or correct this line")
	}
	l = layout{plan: plan{header: header}, declared: sizes[:2], sizesLine: r.info.HeaderLine, skipRows: sizes[3], bodyAfter: head.Lines[1].Number}
	l.sample = splitRows(head, 2+l.skipRows, len(header))
	for j := 1; j < len(header); j++ {
		if j <= annotated {
			r.setAside("column", header[j], "an annotation, not a measurement")
		} else {
			l.values = append(l.values, j)
		}
	}
	r.info.HeaderLine = l.bodyAfter
	r.nameColumns(l.plan)
	return l, true, nil
}

func (r *reading) skipAnnotationRows(source *text.Source, rows int) error {
	if rows > 0 {
		r.info.Notes = append(r.info.Notes, "skipped "+text.Count(rows, "row")+" of sample annotation")
	}
	return source.SkipLines(rows)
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

package text

import (
	"regexp"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// DateCell writes a moment as every container's dates are presented: 2014-05-02, or 2014-05-02T10:00:00.
func DateCell(moment time.Time) string {
	return strings.TrimSuffix(moment.Format("2006-01-02T15:04:05"), "T00:00:00")
}

var (
	// literals are the parts of a number format that say nothing of what the number is.
	literals  = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	dateCodes = regexp.MustCompile(`(?i)[dy]|mmm`)
)

// markDates makes every cell that a workbook shows as a date format as dateMark, and all others as
// plain numbers, since reading rows as a stream does not tell their styles. It reports whether there are any.
func markDates(book *excelize.File) (found bool) {
	const general, shortDate = 0, 14
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false
	}
	custom := map[int]bool{}
	if formats := book.Styles.NumFmts; formats != nil {
		for _, format := range formats.NumFmt {
			custom[format.NumFmtID] = dateCodes.MatchString(literals.ReplaceAllString(format.FormatCode, ""))
		}
		formats.NumFmt = nil
	}
	for i := range book.Styles.CellXfs.Xf {
		style := &book.Styles.CellXfs.Xf[i]
		if style.NumFmtID == nil {
			continue
		}
		id := *style.NumFmtID
		isDate, isCustom := custom[id]
		if !isCustom { // the built-in formats, those of East Asia included
			isDate = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
		}
		if style.NumFmtID = new(general); isDate {
			style.NumFmtID, found = new(shortDate), true
		}
	}
	return found
}

// dateMark is the number format for dates, and dateLayout reads it back.
const dateMark, dateLayout = "yyyy/mm/dd hh:mm:ss", "2006/01/02 15:04:05"

// restoreDates replaces a row's serial numbers of days by dates, given the same row as formatted.
func restoreDates(raw, formatted []string) {
	for j, cell := range formatted[:min(len(raw), len(formatted))] {
		if len(cell) != len(dateLayout) || cell == raw[j] {
			continue
		}
		if moment, err := time.Parse(dateLayout, cell); err == nil {
			raw[j] = DateCell(moment)
		}
	}
}

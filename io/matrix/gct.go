package matrix

import (
	"errors"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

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
	l = layout{plan: newPlan(header, 0), declared: sizes[:2], sizesLine: r.info.HeaderLine, skipRows: sizes[3], bodyAfter: head.Lines[1].Number}
	l.rows, _ = splitRows(head, 2+l.skipRows, len(header))
	for j := 1; j < len(header); j++ {
		if j <= annotated {
			r.setAside("column", header[j], "an annotation, not a measurement")
		} else {
			l.values = append(l.values, j)
		}
	}
	if l.findSymbols(l.rows); l.symbol > annotated {
		l.symbol = none
	}
	r.info.HeaderLine = l.bodyAfter
	r.nameColumns(l.plan)
	return l, true, nil
}

func (r *reading) skipAnnotationRows(source *text.Source, rows int) error {
	if rows > 0 {
		r.note("skipped %s of sample annotation", words.Count(rows, "row"))
	}
	return source.SkipLines(rows)
}

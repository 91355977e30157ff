package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/matrix"
)

// file is what the cache keeps of a matrix beside its values. Its two axes are
// as in the file: which holds the samples depends on the study's other files.
type file struct {
	Rows, Columns axis
	Info          matrix.Info
	Gaps          int
	Least, Most   cell
}

type axis struct {
	IDs         []string
	Least, Most []float64
	Gaps        []int
	Copies      []bool // of an earlier row or column with the same id; nil if there is none
}

type cell struct {
	Value       float64
	Row, Column int
}

func describeFile(m *matrix.Matrix, info *matrix.Info) file {
	newAxis := func(ids []string) axis {
		return axis{
			IDs:   ids,
			Least: slices.Repeat([]float64{math.Inf(1)}, len(ids)),
			Most:  slices.Repeat([]float64{math.Inf(-1)}, len(ids)),
			Gaps:  make([]int, len(ids)),
		}
	}
	f := file{Rows: newAxis(m.Rows), Columns: newAxis(m.Columns), Info: *info}
	f.Rows.Copies = findCopies(m.Rows, m.Values, len(m.Columns), 1)
	f.Columns.Copies = findCopies(m.Columns, m.Values, 1, len(m.Columns))
	f.Least.Value, f.Most.Value = math.Inf(1), math.Inf(-1)
	for i := range m.Rows {
		row := m.Values[i*len(m.Columns):][:len(m.Columns)]
		least, most := math.Inf(1), math.Inf(-1)
		columnLeast, columnMost := f.Columns.Least[:len(row)], f.Columns.Most[:len(row)]
		for j, x := range row {
			if math.IsNaN(x) {
				f.Rows.Gaps[i]++
				f.Columns.Gaps[j]++
				continue
			}
			if x < least {
				least = x
			}
			if x > most {
				most = x
			}
			if x < columnLeast[j] {
				columnLeast[j] = x
			}
			if x > columnMost[j] {
				columnMost[j] = x
			}
		}
		f.Rows.Least[i], f.Rows.Most[i], f.Gaps = least, most, f.Gaps+f.Rows.Gaps[i]
		if least < f.Least.Value {
			f.Least = cell{least, i, slices.Index(row, least)}
		}
		if most > f.Most.Value {
			f.Most = cell{most, i, slices.Index(row, most)}
		}
	}
	return f
}

// constant reports whether the i-th row or column has one value throughout, gaps aside.
func (a axis) constant(i int) bool { return a.Least[i] == a.Most[i] }

func (f *file) cells() int { return len(f.Rows.IDs) * len(f.Columns.IDs) }

func (f *file) bothAxes() []string { return slices.Concat(f.Rows.IDs, f.Columns.IDs) }

// atRow is the path, with the row's line where the file has lines.
func (m *Matrix) atRow(row int) string {
	if lines := m.file.Info.RowLines; lines != nil {
		return fmt.Sprintf("%s:%d", m.Spec.Path, lines[row])
	}
	return m.Spec.Path
}

func (m *Matrix) atCell(c cell) string {
	return fmt.Sprintf("%s: row %q, column %q", m.atRow(c.Row), m.file.Rows.IDs[c.Row], m.file.Columns.IDs[c.Column])
}

// placed puts the file's path before each of a reader's warnings.
func placed(path string, warnings []string) []string {
	return pick.Each(warnings, func(warning string) string { return path + ": " + warning })
}

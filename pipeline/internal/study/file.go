package study

import (
	"fmt"
	"math"
	"slices"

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
	IDs  []string
	Most []float64 // the largest value, or 0
	Gaps []int
}

type cell struct {
	Value       float64
	Row, Column int
}

func describeFile(m *matrix.Matrix, info *matrix.Info) file {
	newAxis := func(ids []string) axis { return axis{ids, make([]float64, len(ids)), make([]int, len(ids))} }
	f := file{Rows: newAxis(m.Rows), Columns: newAxis(m.Columns), Info: *info}
	f.Least.Value, f.Most.Value = math.Inf(1), math.Inf(-1)
	for i := range m.Rows {
		most := 0.0
		for j, x := range m.Values[i*len(m.Columns):][:len(m.Columns)] {
			if math.IsNaN(x) {
				f.Gaps++
				f.Rows.Gaps[i]++
				f.Columns.Gaps[j]++
				continue
			}
			if x > most {
				most = x
			}
			if x > f.Columns.Most[j] {
				f.Columns.Most[j] = x
			}
			if x < f.Least.Value {
				f.Least = cell{x, i, j}
			}
			if x > f.Most.Value {
				f.Most = cell{x, i, j}
			}
		}
		f.Rows.Most[i] = most
	}
	return f
}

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
func placed(path string, warnings []string) (withPath []string) {
	for _, warning := range warnings {
		withPath = append(withPath, path+": "+warning)
	}
	return withPath
}

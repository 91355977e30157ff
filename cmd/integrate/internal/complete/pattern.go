package complete

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/matrix"
)

// block is a set of rows and a set of columns, each in ascending order.
type block struct{ rows, columns []int }

func (b block) area() int { return len(b.rows) * len(b.columns) }

// pattern is where a matrix's gaps lie.
type pattern struct {
	gaps      [][]int32 // the missing columns of each row
	columns   int
	total     int
	missing   block // the largest that is missing throughout
	observed  block // the other rows and the other columns
	scattered int   // gaps outside the missing block
}

func findPattern(m *matrix.Matrix) pattern {
	p := pattern{gaps: make([][]int32, len(m.Rows)), columns: len(m.Columns)}
	parallel.For(len(m.Rows), func(i int) {
		for j, value := range m.Values[i*p.columns:][:p.columns] {
			if math.IsNaN(value) {
				p.gaps[i] = append(p.gaps[i], int32(j))
			}
		}
	})
	for _, row := range p.gaps {
		p.total += len(row)
	}
	p.missing = largestBlock(p.gaps, p.columns)
	p.observed = block{others(p.missing.rows, len(m.Rows)), others(p.missing.columns, p.columns)}
	p.scattered = p.total - p.missing.area()
	return p
}

func gapsByColumn(gaps [][]int32, columns int) []int {
	counts := make([]int, columns)
	for _, row := range gaps {
		for _, j := range row {
			counts[j]++
		}
	}
	return counts
}

// largestBlock tries the k columns with most gaps, for each k, with the rows that lack them all.
func largestBlock(gaps [][]int32, columns int) block {
	counts, order := gapsByColumn(gaps, columns), others(nil, columns)
	slices.SortStableFunc(order, func(a, b int) int { return counts[b] - counts[a] })
	reach, reaching := make([]int, len(gaps)), make([]int, columns+1) // how many leading columns a row lacks
	lastRow := slices.Repeat([]int{-1}, columns)
	for i, row := range gaps {
		for _, j := range row {
			lastRow[j] = i
		}
		for reach[i] < columns && lastRow[order[reach[i]]] == i {
			reach[i]++
		}
		reaching[reach[i]]++
	}
	width, area, height := 0, 0, 0
	for k := columns; k > 0; k-- {
		if height += reaching[k]; k*height > area {
			width, area = k, k*height
		}
	}
	found := block{columns: slices.Sorted(slices.Values(order[:width]))}
	for i := range gaps {
		if width > 0 && reach[i] >= width {
			found.rows = append(found.rows, i)
		}
	}
	return found
}

func others(taken []int, n int) []int {
	rest := make([]int, 0, n-len(taken))
	for i := range n {
		if _, found := slices.BinarySearch(taken, i); !found {
			rest = append(rest, i)
		}
	}
	return rest
}

// whyNoBlock is empty if the gaps are one block, with at most scattered ones beside it.
func (p pattern) whyNoBlock() string {
	if p.scattered == 0 {
		return ""
	}
	rest := slices.Clone(p.gaps)
	for _, i := range p.missing.rows {
		rest[i] = slices.DeleteFunc(slices.Clone(rest[i]), func(j int32) bool {
			_, inBlock := slices.BinarySearch(p.missing.columns, int(j))
			return inBlock
		})
	}
	// Chance alone leaves whole blocks only of a few cells, or one cell thick.
	solid := func(b block) bool { return min(len(b.rows), len(b.columns)) >= 3 && b.area() >= 25 }
	size := func(b block) string { return fmt.Sprintf("%d × %d", len(b.rows), len(b.columns)) }
	switch second := largestBlock(rest, p.columns); {
	case p.scattered > p.missing.area() && !solid(p.missing):
		return fmt.Sprintf("its %s are scattered, and the largest block of them is only %s", words.Count(p.total, "gap"), size(p.missing))
	case solid(second) || min(len(second.rows), len(second.columns)) >= 2 && 2*second.area() >= p.missing.area():
		return fmt.Sprintf("beside a missing block of %s it has a second of %s", size(p.missing), size(second))
	case 4*p.scattered > len(p.gaps)*p.columns-p.missing.area():
		return fmt.Sprintf("beside a missing block of %s it lacks over a quarter of the other cells", size(p.missing))
	}
	return ""
}

// emptyLine names a row or column with no value at all, which nothing can fill.
func (p pattern) emptyLine(m *matrix.Matrix) string {
	if i := slices.IndexFunc(p.gaps, func(row []int32) bool { return len(row) == p.columns }); i >= 0 {
		return fmt.Sprintf("row %q", m.Rows[i])
	}
	if j := slices.Index(gapsByColumn(p.gaps, p.columns), len(p.gaps)); j >= 0 {
		return fmt.Sprintf("column %q", m.Columns[j])
	}
	return ""
}

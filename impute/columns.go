package impute

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// panelWidth is the number of targets that are worked on at once.
const panelWidth = 1920

// eachPanel divides the positions below count into ranges [from, to), and visits them in order.
func eachPanel(count, width int, visit func(from, to int)) {
	for from := 0; from < count; from += width {
		visit(from, min(from+width, count))
	}
}

// transposedPanel returns a copy of columns [from, to), one in each row.
func transposedPanel(a *mat.Dense, from, to int) *mat.Dense {
	return linalg.Copy(linalg.Columns(a, from, to).T())
}

// rowSquares returns each row's sum of squares.
func rowSquares(a *mat.Dense) []float64 {
	squares := make([]float64, a.RawMatrix().Rows)
	for i := range squares {
		squares[i] = linalg.Dot(a.RawRowView(i), a.RawRowView(i))
	}
	return squares
}

// scaleRowsBy multiplies row i of a by factors[i].
func scaleRowsBy(a *mat.Dense, factors []float64) {
	for i, factor := range factors {
		floats.Scale(factor, a.RawRowView(i))
	}
}

func sumOfSquares(a *mat.Dense) float64 { return floats.Sum(rowSquares(a)) }

// between lists the positions [from, to).
func between(from, to int) []int {
	positions := make([]int, to-from)
	for i := range positions {
		positions[i] = from + i
	}
	return positions
}

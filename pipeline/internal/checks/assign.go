package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// assign gives each row of a square matrix of finite scores its own column, so that their sum is the largest.
// It is the Hungarian method (Kuhn, 1955) by shortest augmenting paths, and takes about n² steps
// where most rows do best with different columns.
func assign(scores *mat.Dense) (columnOf []int) {
	n, _ := scores.Dims()
	a := assignment{
		scores: scores, rowOf: slices.Repeat([]int{-1}, n+1),
		profit: make([]float64, n), price: make([]float64, n+1),
	}
	for row := range n {
		a.add(row)
	}
	columnOf = make([]int, n)
	for column, row := range a.rowOf[:n] {
		columnOf[row] = column
	}
	return columnOf
}

// assignment is the best one of the rows added so far. Each has profit[i] + price[j] ≥ scores[i, j],
// with equality in its own column. One further column holds the row that is being added.
type assignment struct {
	scores        *mat.Dense
	rowOf         []int // by column; -1 if it is free
	profit, price []float64
}

// add reaches columns from the new row, the cheapest first, until one is free, and moves each row on the way along.
func (a *assignment) add(row int) {
	n := len(a.profit)
	slack := slices.Repeat([]float64{math.Inf(1)}, n)
	reached, from := make([]bool, n+1), make([]int, n)
	column := n
	a.rowOf[n] = row
	for a.rowOf[column] >= 0 {
		reached[column] = true
		i, next := a.rowOf[column], -1
		for j, score := range a.scores.RawRowView(i) {
			if reached[j] {
				continue
			}
			if gap := a.profit[i] + a.price[j] - score; gap < slack[j] {
				slack[j] = gap
				from[j] = column
			}
			if next < 0 || slack[j] < slack[next] {
				next = j
			}
		}
		step := slack[next]
		for j, isReached := range reached {
			if isReached {
				a.profit[a.rowOf[j]] -= step
				a.price[j] += step
			} else {
				slack[j] -= step
			}
		}
		column = next
	}
	for ; column != n; column = from[column] {
		a.rowOf[column] = a.rowOf[from[column]]
	}
}

package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Block returns rows [top, bottom) and columns [left, right) of a, sharing its memory.
func Block(a *mat.Dense, top, bottom, left, right int) *mat.Dense {
	return a.Slice(top, bottom, left, right).(*mat.Dense)
}

// Rows returns rows [from, to) of a, sharing its memory.
func Rows(a *mat.Dense, from, to int) *mat.Dense {
	return Block(a, from, to, 0, a.RawMatrix().Cols)
}

// Columns returns columns [from, to) of a, sharing its memory.
func Columns(a *mat.Dense, from, to int) *mat.Dense {
	return Block(a, 0, a.RawMatrix().Rows, from, to)
}

// TakeRows returns a copy of the listed rows of a, which may repeat.
func TakeRows(a *mat.Dense, rows []int) *mat.Dense {
	taken := mat.NewDense(len(rows), a.RawMatrix().Cols, nil)
	for i, row := range rows {
		copy(taken.RawRowView(i), a.RawRowView(row))
	}
	return taken
}

// ScaleColumns multiplies column j of a by factors[j].
func ScaleColumns(a *mat.Dense, factors []float64) {
	for i := range a.RawMatrix().Rows {
		row := a.RawRowView(i)
		for j, factor := range factors[:len(row)] {
			row[j] *= factor
		}
	}
}

// MaxAbs returns the largest magnitude in a, or NaN if a holds one.
func MaxAbs(a *mat.Dense) float64 {
	largest := 0.0
	for i := range a.RawMatrix().Rows {
		largest = max(largest, maxAbs(a.RawRowView(i)))
	}
	return largest
}

// maxAbs compares bit patterns, which order magnitudes and put NaN above them all.
func maxAbs(x []float64) float64 {
	bits := func(value float64) uint64 { return math.Float64bits(value) << 1 }
	var largest uint64
	for ; len(x) >= 4; x = x[4:] {
		largest = max(largest, max(max(bits(x[0]), bits(x[1])), max(bits(x[2]), bits(x[3]))))
	}
	for _, value := range x {
		largest = max(largest, bits(value))
	}
	return math.Float64frombits(largest >> 1)
}

// DivideColumns divides column j of a by divisors[j].
func DivideColumns(a *mat.Dense, divisors []float64) {
	factors := make([]float64, len(divisors))
	for j, divisor := range divisors {
		factors[j] = 1 / divisor
	}
	ScaleColumns(a, factors)
}

// Copy returns a copy of a, and is quick on a transpose.
func Copy(a mat.Matrix) *mat.Dense { return viewOf(a).clone().dense() }

// CopyTo is Copy into a matrix of the same shape.
func CopyTo(dst *mat.Dense, a mat.Matrix) {
	to, from := viewOf(dst), viewOf(a)
	mustMatch(to.rows, from.rows)
	mustMatch(to.columns, from.columns)
	to.copyFrom(from)
}

// TakeColumns returns a copy of the listed columns of a, with zeros for column -1.
func TakeColumns(a *mat.Dense, columns []int) *mat.Dense {
	taken := mat.NewDense(a.RawMatrix().Rows, len(columns), nil)
	CopyColumns(taken, a, columns)
	return taken
}

// CopyColumns sets column j of dst to column columns[j] of a, unless that is -1.
func CopyColumns(dst, a *mat.Dense, columns []int) {
	for i := range dst.RawMatrix().Rows {
		from, to := a.RawRowView(i), dst.RawRowView(i)
		for j, column := range columns {
			if column >= 0 {
				to[j] = from[column]
			}
		}
	}
}

// ColumnSquares returns the sum of squares of each column of a.
func ColumnSquares(a *mat.Dense) []float64 {
	rows, columns := a.Dims()
	squares := make([]float64, columns)
	for i := range rows {
		for j, value := range a.RawRowView(i) {
			squares[j] += value * value
		}
	}
	return squares
}

// ColumnMeans returns the mean of each column of a.
func ColumnMeans(a *mat.Dense) []float64 {
	rows, columns := a.Dims()
	means := make([]float64, columns)
	for i := range rows {
		Axpy(1, a.RawRowView(i), means)
	}
	for j := range means {
		means[j] /= float64(rows)
	}
	return means
}

// AddToRows adds factor × values to every row.
func AddToRows(a *mat.Dense, factor float64, values []float64) {
	for i := range a.RawMatrix().Rows {
		Axpy(factor, values, a.RawRowView(i))
	}
}

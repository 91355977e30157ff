package cohort

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// Centre holds each feature's mean and standard deviation in a cohort.
type Centre struct {
	Mean   []float64
	SD     []float64 // nil in a version 1 model that does not scale
	Scaled bool      // whether values are also divided by SD
}

// At keeps the features at some positions.
func (c Centre) At(positions []int) Centre {
	if c.Mean = pick.At(c.Mean, positions); c.SD != nil {
		c.SD = pick.At(c.SD, positions)
	}
	return c
}

// CentreOf measures the columns of x on their observed values.
func CentreOf(x *mat.Dense, scale bool) Centre {
	const width = 256 // columns, whose second pass then finds them in the cache
	columns := x.RawMatrix().Cols
	centre := Centre{make([]float64, columns), make([]float64, columns), scale}
	parallel.Ranges(columns, width, func(from, to int) {
		measure(linalg.Columns(x, from, to), centre.Mean[from:to], centre.SD[from:to])
	})
	return centre
}

func measure(x *mat.Dense, means, sds []float64) {
	// Summing differences from the first value makes a constant feature centre to exactly 0.
	rows, sum, count := x.RawMatrix().Rows, make([]float64, len(means)), make([]float64, len(means))
	for i := range rows {
		for j, value := range x.RawRowView(i) {
			if !math.IsNaN(value) {
				if count[j] == 0 {
					means[j] = value
				}
				sum[j] += value - means[j]
				count[j]++
			}
		}
	}
	for j := range means {
		means[j] += sum[j] / max(count[j], 1)
	}
	for i := range rows {
		for j, value := range x.RawRowView(i) {
			if deviation := value - means[j]; !math.IsNaN(value) {
				sds[j] += deviation * deviation
			}
		}
	}
	for j, squares := range sds {
		sds[j] = math.Sqrt(squares / max(count[j]-1, 1))
	}
}

// Apply centres x in place. A gap becomes 0, the mean, and is counted.
func (c Centre) Apply(x *mat.Dense) int {
	const height = 64
	var gaps atomic.Int64
	parallel.Ranges(x.RawMatrix().Rows, height, func(top, bottom int) {
		found := 0
		for i := top; i < bottom; i++ {
			row := x.RawRowView(i)
			for j, value := range row {
				if row[j] = c.Of(j, value); math.IsNaN(value) {
					row[j] = 0
					found++
				}
			}
		}
		gaps.Add(int64(found))
	})
	return int(gaps.Load())
}

// Of centres one value of feature j.
func (c *Centre) Of(j int, value float64) float64 {
	switch {
	case !c.Scaled:
		return value - c.Mean[j]
	case c.SD[j] > 0:
		return (value - c.Mean[j]) / c.SD[j]
	}
	return 0
}

// Undo takes a centred value of feature j back to the scale that it was read on.
func (c *Centre) Undo(j int, value float64) float64 {
	if c.Scaled {
		value *= c.SD[j]
	}
	return value + c.Mean[j]
}

package cohort

import (
	"math"

	"gonum.org/v1/gonum/mat"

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
	rows, columns := x.Dims()
	// Summing differences from the first value makes a constant feature centre to exactly 0.
	origin, sum, count := make([]float64, columns), make([]float64, columns), make([]float64, columns)
	for i := range rows {
		for j, value := range x.RawRowView(i) {
			if !math.IsNaN(value) {
				if count[j] == 0 {
					origin[j] = value
				}
				sum[j] += value - origin[j]
				count[j]++
			}
		}
	}
	centre := Centre{Mean: origin, Scaled: scale}
	for j := range origin {
		centre.Mean[j] += sum[j] / max(count[j], 1)
	}
	centre.SD = make([]float64, columns)
	for i := range rows {
		for j, value := range x.RawRowView(i) {
			if deviation := value - centre.Mean[j]; !math.IsNaN(value) {
				centre.SD[j] += deviation * deviation
			}
		}
	}
	for j, squares := range centre.SD {
		centre.SD[j] = math.Sqrt(squares / max(count[j]-1, 1))
	}
	return centre
}

// Apply centres x in place. A gap becomes 0, the mean, and is counted.
func (c Centre) Apply(x *mat.Dense) (gaps int) {
	for i := range x.RawMatrix().Rows {
		row := x.RawRowView(i)
		for j, value := range row {
			if row[j] = c.Of(j, value); math.IsNaN(value) {
				row[j] = 0
				gaps++
			}
		}
	}
	return gaps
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

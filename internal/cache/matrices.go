package cache

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/heap"
)

// A Shape names one matrix among an entry's numbers.
type Shape struct {
	Name          string
	Rows, Columns int
}

// Flatten gives the matrices' shapes, and their values row by row for [FetchSlices]. It copies no value.
func Flatten(matrices map[string]*mat.Dense) (shapes []Shape, numbers [][]float64) {
	for _, name := range slices.Sorted(maps.Keys(matrices)) {
		raw := matrices[name].RawMatrix()
		shapes = append(shapes, Shape{Name: name, Rows: raw.Rows, Columns: raw.Cols})
		if raw.Stride == raw.Cols {
			numbers = append(numbers, raw.Data[:raw.Rows*raw.Cols])
			continue
		}
		for i := range raw.Rows {
			numbers = append(numbers, matrices[name].RawRowView(i))
		}
	}
	return shapes, numbers
}

// ReadMatrices undoes [Flatten] for matrices that start at an offset. It also gives the offset of what follows them.
func (f Floats) ReadMatrices(shapes []Shape, offset int) (matrices map[string]*mat.Dense, next int, err error) {
	matrices = map[string]*mat.Dense{}
	for _, shape := range shapes {
		values := make([]float64, shape.Rows*shape.Columns)
		heap.PreferHugePages(values)
		if err := f.ReadAt(values, offset); err != nil {
			return nil, 0, err
		}
		matrices[shape.Name] = mat.NewDense(shape.Rows, shape.Columns, values)
		offset += len(values)
	}
	return matrices, offset, nil
}

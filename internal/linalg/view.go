package linalg

import "gonum.org/v1/gonum/mat"

// A view is a matrix in someone's memory: entry (i, j) is data[i·rowStep + j·columnStep].
// One of the steps is 1. Unlike a mat.Dense it may be empty, and costs nothing to slice or transpose.
type view struct {
	data                []float64
	rows, columns       int
	rowStep, columnStep int
}

func newView(rows, columns int) view {
	return view{make([]float64, rows*columns), rows, columns, columns, 1}
}

func viewOf(a mat.Matrix) view {
	switch a := a.(type) {
	case *mat.Dense:
		raw := a.RawMatrix()
		return view{raw.Data, raw.Rows, raw.Cols, raw.Stride, 1}
	case mat.Transpose:
		return viewOf(a.Matrix).transposed()
	}
	return viewOf(mat.DenseCopyOf(a))
}

// dense wraps a view that newView made.
func (v view) dense() *mat.Dense { return mat.NewDense(v.rows, v.columns, v.data) }

func (v view) transposed() view { return view{v.data, v.columns, v.rows, v.columnStep, v.rowStep} }

func (v view) block(top, bottom, left, right int) view {
	if top < 0 || bottom < top || v.rows < bottom || left < 0 || right < left || v.columns < right {
		panic(mat.ErrIndexOutOfRange)
	}
	start := min(top*v.rowStep+left*v.columnStep, len(v.data))
	return view{v.data[start:], bottom - top, right - left, v.rowStep, v.columnStep}
}

func (v view) rowRange(from, to int) view    { return v.block(from, to, 0, v.columns) }
func (v view) columnRange(from, to int) view { return v.block(0, v.rows, from, to) }

// row is for views whose columnStep is 1.
func (v view) row(i int) []float64 { return v.data[i*v.rowStep:][:v.columns] }

func (v view) at(i, j int) float64 { return v.data[i*v.rowStep+j*v.columnStep] }

func (v view) clone() view {
	c := newView(v.rows, v.columns)
	c.copyFrom(v)
	return c
}

// copyFrom is for views whose columnStep is 1.
func (v view) copyFrom(source view) {
	if source.columnStep == 1 {
		for i := range v.rows {
			copy(v.row(i), source.row(i))
		}
		return
	}
	// Bands keep the destination's lines in cache.
	const band = 256
	rows, columns := v.rows&^3, v.columns&^3
	for top := 0; top < rows; top += band {
		bottom := min(top+band, rows)
		from := source.rowRange(top, bottom).transposed()
		for j := 0; j < columns; j += 4 {
			_, _ = from.row(j+3), v.at(bottom-1, j+3) // the bounds checks that the assembly lacks
			kernels.interleave(from.row(j), from.rowStep, v.data[top*v.rowStep+j:], v.rowStep)
		}
	}
	v.rowRange(rows, v.rows).copyEach(source.rowRange(rows, v.rows))
	v.block(0, rows, columns, v.columns).copyEach(source.block(0, rows, columns, v.columns))
}

func (v view) copyEach(source view) {
	for j := range v.columns {
		for i := range v.rows {
			v.data[i*v.rowStep+j] = source.at(i, j)
		}
	}
}

// mirror copies the upper triangle of a square view to the lower.
func (v view) mirror() {
	if v.rows <= 8 {
		for i := range v.rows {
			for j := range i {
				v.row(i)[j] = v.row(j)[i]
			}
		}
		return
	}
	n, half := v.rows, v.rows/2
	v.block(0, half, 0, half).mirror()
	v.block(half, n, 0, half).copyFrom(v.block(0, half, half, n).transposed())
	v.block(half, n, half, n).mirror()
}

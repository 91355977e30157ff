package linalg

import (
	"runtime"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
)

// Mul returns a·b.
func Mul(a, b mat.Matrix) *mat.Dense { return multiply(viewOf(a), viewOf(b)).dense() }

// MulAdd adds alpha·a·b to dst, which must not overlap a or b.
func MulAdd(dst *mat.Dense, alpha float64, a, b mat.Matrix) {
	addProduct(viewOf(dst), alpha, viewOf(a), viewOf(b))
}

// Gram returns aᵀa, with both triangles filled.
func Gram(a mat.Matrix) *mat.Dense {
	factor := viewOf(a)
	gram := newView(factor.columns, factor.columns)
	product{c: gram, a: factor.transposed(), b: factor, alpha: 1, upper: true, fresh: true}.run()
	gram.mirror()
	return gram.dense()
}

// AddGram adds aᵀa to the symmetric dst.
func AddGram(dst *mat.Dense, a mat.Matrix) { addGram(viewOf(dst), 1, viewOf(a)) }

// SubtractGram takes aᵀa from the symmetric dst.
func SubtractGram(dst *mat.Dense, a mat.Matrix) { addGram(viewOf(dst), -1, viewOf(a)) }

func addGram(sum view, alpha float64, factor view) {
	addUpperProduct(sum, alpha, factor.transposed(), factor)
	sum.mirror()
}

func multiply(a, b view) view {
	c := newView(a.rows, b.columns)
	product{c: c, a: a, b: b, alpha: 1, fresh: true}.run()
	return c
}

func addProduct(c view, alpha float64, a, b view) {
	if c.columnStep != 1 {
		c, a, b = c.transposed(), b.transposed(), a.transposed()
	}
	product{c: c, a: a, b: b, alpha: alpha}.run()
}

// addUpperProduct adds to the upper triangle of c, and leaves rubbish just below it.
func addUpperProduct(c view, alpha float64, a, b view) {
	product{c: c, a: a, b: b, alpha: alpha, upper: true}.run()
}

// A packed block of b stays in the second-level cache while every strip of a,
// which is read in place, passes over it.
const (
	blockDepth   = 256
	blockColumns = 240 // a multiple of every tile's width
	largestTile  = 8 * 24

	// parallelWork is the number of multiplications that repays starting threads.
	parallelWork = 1 << 22
)

// A product is c += alpha·a·b. Each entry is summed in blocks of depth, in
// order, so how c is divided between threads does not affect the result.
type product struct {
	c, a, b view
	alpha   float64
	upper   bool
	// fresh says that c is new. A page that is read before it is written faults twice, and the second stops every core.
	fresh bool
}

type workspace struct {
	packed [blockDepth * blockColumns]float64
	strip  [blockDepth * 8]float64
	edge   [largestTile]float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (p product) work() int64 { return int64(p.c.rows) * int64(p.c.columns) * int64(p.a.columns) }

func (p product) run() {
	mustMatch(p.a.columns, p.b.rows)
	mustMatch(p.c.rows, p.a.rows)
	mustMatch(p.c.columns, p.b.columns)
	work := p.work()
	if work == 0 {
		return
	}
	across := ceilDivide(p.c.columns, blockColumns)
	width := roundUp(ceilDivide(p.c.columns, across), kernels.tileColumns)
	across = ceilDivide(p.c.columns, width)
	if work < parallelWork {
		for j := range across {
			p.piece(0, p.c.rows, j*width, (j+1)*width)
		}
		return
	}
	// Every piece packs b afresh, so rows are divided only as far as the threads need.
	down := min(ceilDivide(3*runtime.GOMAXPROCS(0)-2, across), ceilDivide(p.c.rows, 128))
	height := roundUp(ceilDivide(p.c.rows, down), kernels.tileRows)
	parallel.For(down*across, func(piece int) {
		i, j := piece%down, across-1-piece/down // a triangle's tallest pieces go first
		p.piece(i*height, (i+1)*height, j*width, (j+1)*width)
	})
}

// piece computes the part of c in rows [top, bottom) and columns [left, right).
func (p product) piece(top, bottom, left, right int) {
	bottom, right = min(bottom, p.c.rows), min(right, p.c.columns)
	if p.upper {
		bottom = min(bottom, right)
	}
	if top >= bottom {
		return
	}
	for i := top; p.fresh && i < bottom; i++ {
		clear(p.c.row(i)[left:right])
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < p.a.columns; from += blockDepth {
		to := min(from+blockDepth, p.a.columns)
		w.pack(p.b.block(from, to, left, right))
		for i := top; i < bottom; i += kernels.tileRows {
			end, skip := min(i+kernels.tileRows, bottom), 0
			if p.upper && i > left {
				skip = (i - left) / kernels.tileColumns * kernels.tileColumns
			}
			w.addStrip(p.c.block(i, end, left+skip, right), p.alpha, p.a.block(i, end, from, to), w.packed[skip*(to-from):])
		}
	}
}

// pack lays b out in panels as wide as a tile, padded with zeros.
func (w *workspace) pack(b view) {
	width, dealt := kernels.tileColumns, 0
	if b.columnStep == 1 { // row by row, since each lies on a page of its own
		dealt = b.columns / width * width
		for i := range b.rows {
			kernels.deal(b.row(i)[:dealt], w.packed[i*width:], width*b.rows)
		}
	}
	for left := dealt; left < b.columns; left += width {
		source := b.columnRange(left, min(left+width, b.columns))
		panel := view{w.packed[left*b.rows:][:width*b.rows], b.rows, source.columns, width, 1}
		if source.columns < width {
			clear(panel.data)
		}
		panel.copyFrom(source)
	}
}

// addStrip adds alpha·a·packed to c, which is at most one tile high.
func (w *workspace) addStrip(c view, alpha float64, a view, packed []float64) {
	height, width, depth := kernels.tileRows, kernels.tileColumns, a.columns
	source := a
	if a.rows < height {
		a = w.pad(a)
	} else if a.rowStep == 1 && c.columns > 2*width {
		a = w.gather(a)
	}
	_ = a.at(height-1, depth-1) // the bounds check that the assembly lacks
	for left, turn := 0, 0; left < c.columns; left, turn = left+width, turn+1 {
		// Each tile fetches one row of the next strip.
		soon := source.data[min((height+turn&(height-1))*source.rowStep, len(source.data)-1):]
		b := packed[left*depth:][:width*depth]
		if c.rows == height && left+width <= c.columns {
			tile := c.data[left:][:(height-1)*c.rowStep+width]
			kernels.tile(depth, alpha, a.data, a.rowStep, a.columnStep, b, tile, c.rowStep, soon, source.columnStep)
			continue
		}
		part := c.columnRange(left, min(left+width, c.columns))
		edge := view{w.edge[:], part.rows, part.columns, width, 1}
		clear(edge.data[:height*width])
		edge.copyFrom(part)
		kernels.tile(depth, alpha, a.data, a.rowStep, a.columnStep, b, edge.data, width, soon, source.columnStep)
		part.copyFrom(edge)
	}
}

// pad copies a short strip into a full one, column after column.
func (w *workspace) pad(a view) view {
	height := kernels.tileRows
	columns := view{w.strip[:height*a.columns], a.columns, a.rows, height, 1}
	clear(columns.data)
	columns.copyFrom(a.transposed())
	columns.columns = height
	return columns.transposed()
}

// gather copies a full strip whose columns lie apart, so that only this pass visits all their pages.
func (w *workspace) gather(a view) view {
	for k := range a.columns {
		from, to := a.data[k*a.columnStep:][:a.rows], w.strip[k*a.rows:][:a.rows]
		for ; len(from) >= 4; from, to = from[4:], to[4:] {
			four := [4]float64(from)
			*(*[4]float64)(to) = four
		}
	}
	return view{w.strip[:a.rows*a.columns], a.rows, a.columns, 1, a.rows}
}

func ceilDivide(n, by int) int    { return (n + by - 1) / by }
func roundUp(n, multiple int) int { return ceilDivide(n, multiple) * multiple }

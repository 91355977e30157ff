package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
)

// A rough product multiplies in float32, which is twice as fast, and adds up blocks in float64. An entry is
// then right to about 1e-7 of its rows' lengths, which must be far from the ends of float32's range.
// Two neighbours in a row travel as one float64, so the packing is that of any other product.

// roughWork is the number of multiplications below which the lost digits would buy nothing.
const roughWork = 1 << 26

// AddRoughProduct adds a·bᵀ to dst.
func AddRoughProduct(dst, a, b *mat.Dense) {
	product{c: viewOf(dst), a: viewOf(a), b: viewOf(b).transposed(), alpha: 1}.roughly().run()
}

// AddRoughKernel adds a·aᵀ to the upper triangle of dst, and leaves rubbish just below it.
func AddRoughKernel(dst, a *mat.Dense) {
	product{c: viewOf(dst), a: viewOf(a), b: viewOf(a).transposed(), alpha: 1, upper: true}.roughly().run()
}

// Mirror copies the upper triangle of a square matrix to the lower.
func Mirror(a *mat.Dense) { viewOf(a).mirror() }

func (p product) roughly() product {
	if kernels.pairTile == nil || p.work() < roughWork {
		return p
	}
	mustMatch(p.a.columns, p.b.rows)
	if p.a, p.tile = p.a.inPairs(), kernels.pairTile; p.upper {
		p.b = p.a.transposed()
	} else {
		p.b = p.b.transposed().inPairs().transposed()
	}
	return p
}

func pair(x, y float64) float64 {
	return math.Float64frombits(uint64(math.Float32bits(float32(x))) | uint64(math.Float32bits(float32(y)))<<32)
}

func (v view) inPairs() view {
	const together = 64 // rows
	pairs := newView(v.rows, ceilDivide(v.columns, 2))
	parallel.Ranges(v.rows, together, func(top, bottom int) {
		for i := top; i < bottom; i++ {
			from, to := v.row(i), pairs.row(i)
			for ; len(from) >= 2; from, to = from[2:], to[1:] {
				to[0] = pair(from[0], from[1])
			}
			if len(from) == 1 {
				to[0] = pair(from[0], 0)
			}
		}
	})
	return pairs
}

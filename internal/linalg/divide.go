package linalg

import (
	"cmp"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/parallel"
)

const epsilon = 0x1p-53

// parallelSize is the order of problem from which its parts are worth a thread each.
const parallelSize = 128

// eigenpairs are eigenvalues, descending, and the leading eigenvectors as rows.
type eigenpairs struct {
	values  []float64
	vectors view
}

// solveTridiagonal is Cuppen's divide and conquer for a symmetric tridiagonal
// matrix with entries of order 1 at most. Torn in the middle, the matrix is two
// smaller ones plus a term of rank one. It overwrites diagonal. A nil keep keeps all vectors.
func solveTridiagonal(diagonal, beside []float64, keep func(values []float64) int) eigenpairs {
	n := len(diagonal)
	if n == 1 {
		return eigenpairs{diagonal, view{[]float64{1}, kept(keep, diagonal), 1, 1, 1}}
	}
	half := n / 2
	link := beside[half-1]
	diagonal[half-1] -= math.Abs(link)
	diagonal[half] -= math.Abs(link)
	var halves [2]eigenpairs
	bounds := [3]int{0, half, n}
	forEach(2, n, func(i int) {
		halves[i] = solveTridiagonal(diagonal[bounds[i]:bounds[i+1]], beside[bounds[i]:bounds[i+1]-1], nil)
	})
	return merge(halves, link, keep)
}

func kept(keep func(values []float64) int, values []float64) int {
	if keep == nil {
		return len(values)
	}
	return keep(values)
}

// forEach is parallel.For for a problem of at least parallelSize, and a plain loop otherwise.
func forEach(n, size int, work func(i int)) {
	if size >= parallelSize {
		parallel.For(n, work)
		return
	}
	for i := range n {
		work(i)
	}
}

// A mode is an eigenpair of the two halves, with its share of the rank-one term.
type mode struct {
	value, coupling float64
	// parts is the vector on each half, nil where it is zero.
	parts [2][]float64
}

// merge solves diag(values) + strength·z·zᵀ, the whole matrix in the basis of its halves.
func merge(halves [2]eigenpairs, link float64, keep func(values []float64) int) eigenpairs {
	sizes := [2]int{len(halves[0].values), len(halves[1].values)}
	return solveModes(modesOf(halves, link), 2*math.Abs(link), sizes, keep)
}

// solveModes is merge for ascending modes whose parts have the given sizes.
func solveModes(modes []mode, strength float64, sizes [2]int, keep func(values []float64) int) eigenpairs {
	n := len(modes)
	active, settled := deflate(modes, strength)
	equation := solveSecular(active, strength)

	// The roots ascend. Take the larger of the last root and the last settled value, in turn.
	values, source := make([]float64, n), make([]*mode, n)
	root, other := len(active)-1, len(settled)-1
	for i := range values {
		if other < 0 || root >= 0 && equation.root(root) >= settled[other].value {
			values[i] = equation.root(root)
			root--
		} else {
			values[i], source[i] = settled[other].value, &settled[other]
			other--
		}
	}
	source = source[:kept(keep, values)]
	roots := 0
	for _, m := range source {
		if m == nil {
			roots++
		}
	}

	// The roots' vectors come first, as one product; then they spread out around the settled ones.
	vectors := newView(len(source), sizes[0]+sizes[1])
	combine(vectors.rowRange(0, roots), equation, active, sizes)
	for i := len(source) - 1; i >= roots; i-- {
		if m, row := source[i], vectors.row(i); m == nil {
			roots--
			copy(row, vectors.row(roots))
		} else {
			clear(row)
			copy(row, m.parts[0])
			copy(row[sizes[0]:], m.parts[1])
		}
	}
	return eigenpairs{values, vectors}
}

// modesOf returns the eigenpairs of both halves in ascending order, with z of unit length.
func modesOf(halves [2]eigenpairs, link float64) []mode {
	first, second := halves[0], halves[1]
	i, j := len(first.values)-1, len(second.values)-1
	modes := make([]mode, 0, i+j+2)
	for i >= 0 || j >= 0 {
		if j < 0 || i >= 0 && first.values[i] <= second.values[j] {
			vector := first.vectors.row(i)
			modes = append(modes, mode{first.values[i], vector[len(vector)-1] / math.Sqrt2, [2][]float64{vector, nil}})
			i--
		} else {
			vector := second.vectors.row(j)
			modes = append(modes, mode{second.values[j], vector[0] / math.Copysign(math.Sqrt2, link), [2][]float64{nil, vector}})
			j--
		}
	}
	return modes
}

// deflate sets aside the modes that are eigenpairs of the whole already: those
// with no coupling, and one of each two whose values are too close to tell apart.
// Both results ascend.
func deflate(modes []mode, strength float64) (active, settled []mode) {
	// The floor keeps the secular equation clear of underflow; the whole matrix is of order 1.
	tolerance := 8 * epsilon * max(math.Abs(modes[0].value), math.Abs(modes[len(modes)-1].value), strength, epsilon)
	active = modes[:0]
	for _, m := range modes {
		if strength*math.Abs(m.coupling) <= tolerance {
			settled = append(settled, m)
			continue
		}
		if last := len(active) - 1; last >= 0 && decouple(&active[last], &m, tolerance) {
			settled, active = append(settled, active[last]), active[:last]
		}
		active = append(active, m)
	}
	slices.SortStableFunc(settled, func(a, b mode) int { return cmp.Compare(a.value, b.value) })
	return active, settled
}

// decouple rotates all of a's coupling into b, if the error that leaves is within tolerance.
func decouple(a, b *mode, tolerance float64) bool {
	squares := a.coupling*a.coupling + b.coupling*b.coupling
	gap := b.value - a.value
	if math.Abs(gap*a.coupling*b.coupling) > tolerance*squares {
		return false
	}
	length := math.Sqrt(squares)
	cos, sin := b.coupling/length, a.coupling/length
	for side := range a.parts {
		size := max(len(a.parts[side]), len(b.parts[side]))
		for _, m := range []*mode{a, b} {
			if len(m.parts[side]) < size {
				m.parts[side] = make([]float64, size)
			}
		}
		Rotate(b.parts[side], a.parts[side], cos, sin)
	}
	a.value, b.value = a.value+gap*sin*sin, b.value-gap*sin*sin
	a.coupling, b.coupling = 0, length
	return true
}

// combine fills dst with the eigenvectors of the largest roots. Most modes are
// zero on one half, so each half is a product over the modes that touch it,
// taken a block at a time to bound the memory.
func combine(dst view, equation *secular, active []mode, sizes [2]int) {
	if dst.rows == 0 {
		return
	}
	basis := equation.leadingVectors(dst.rows)
	depth := min(blockDepth, len(active))
	weights, parts := newView(dst.rows, depth), newView(depth, max(sizes[0], sizes[1]))
	touching := make([]int, 0, len(active))
	for side, size := range sizes {
		touching = touching[:0]
		for i, m := range active {
			if m.parts[side] != nil {
				touching = append(touching, i)
			}
		}
		half := dst.columnRange(side*sizes[0], side*sizes[0]+size)
		for block := range slices.Chunk(touching, depth) {
			for row, i := range block {
				copy(parts.row(row), active[i].parts[side])
			}
			basis.fill(weights, block)
			addProduct(half, 1, weights.columnRange(0, len(block)), parts.block(0, len(block), 0, size))
		}
	}
}

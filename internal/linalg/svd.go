package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Gram matrix carries rounding errors of about 1e-16 of its largest
// eigenvalue. These are the fractions of that eigenvalue that matter.
const (
	Resolvable = 1e-7  // above this, an eigenpair has about nine digits
	sharp      = 1e-4  // above this, about twelve
	rounding   = 1e-13 // below this, it may be nothing but rounding
)

// Negligible is the fraction of the largest singular value below which another counts as zero.
const Negligible = 1e-14

// A Spectrum is the leading singular values and right singular vectors of a matrix.
type Spectrum struct {
	Values  []float64  // descending
	Vectors *mat.Dense // columns
	// Resolved counts the leading pairs that the first Gram matrix gave. Their
	// images S·v/σ are orthonormal to nine digits; those of the rest may not be.
	Resolved int
}

// RightSingular returns the k leading singular values and right singular
// vectors of a matrix S, given the upper triangle of gram = SᵀS, which it overwrites.
//
// Squaring loses the small singular values. When one of the k is lost, S is
// restricted to the directions not yet resolved and decomposed again at their
// own scale, which gives the accuracy of a direct SVD while S still streams.
// regram(B) must return (S·B)ᵀ(S·B), computed from S itself.
func RightSingular(gram *mat.Dense, k int, regram func(basis *mat.Dense) (*mat.Dense, error)) (Spectrum, error) {
	squares, vectors, done, err := resolve(gram, k)
	if err != nil {
		return Spectrum{}, err
	}
	resolved, floor := done, Negligible*Negligible*squares[0]
	for done < k {
		rest := Columns(vectors, done, len(squares))
		if gram, err = regram(rest); err != nil {
			return Spectrum{}, err
		}
		if mat.Trace(gram) <= floor {
			clear(squares[done:])
			break
		}
		finer, rotation, count, err := resolve(gram, k-done)
		if err != nil {
			return Spectrum{}, err
		}
		rest.Copy(Mul(rest, rotation))
		copy(squares[done:], finer)
		done += max(count, 1)
	}
	values := squares[:k]
	for i, square := range values {
		values[i] = math.Sqrt(max(square, 0))
	}
	keepDescending(values)
	return Spectrum{values, Columns(vectors, 0, k), resolved}, nil
}

// resolve decomposes a Gram matrix and counts how many of the k leading pairs
// can be trusted. Unless all can, it returns every eigenvector.
func resolve(gram *mat.Dense, k int) (squares []float64, vectors *mat.Dense, trusted int, err error) {
	squares, vectors, err = leadingEigen(gram, func(squares []float64) int {
		trusted = CountAbove(squares, Resolvable)
		if trusted >= k {
			trusted = k
			return k
		}
		// Without a clean gap, errors in the last trusted vectors would swamp the smallest values.
		if CountAbove(squares, rounding) > trusted {
			trusted = CountAbove(squares, sharp)
		}
		return len(squares)
	})
	return squares, vectors, trusted, err
}

// CountAbove counts the descending values that exceed a fraction of the first.
func CountAbove(values []float64, fraction float64) int {
	for i, value := range values {
		if value <= fraction*values[0] {
			return i
		}
	}
	return len(values)
}

// keepDescending removes inversions that rounding leaves between equal values.
func keepDescending(values []float64) {
	for i := 1; i < len(values); i++ {
		values[i] = min(values[i], values[i-1])
	}
}

// Regram returns the last argument of RightSingular for the matrix whose
// blocks of columns are given.
func Regram(blocks ...mat.Matrix) func(basis *mat.Dense) (*mat.Dense, error) {
	return func(basis *mat.Dense) (*mat.Dense, error) {
		_, size := basis.Dims()
		gram := mat.NewDense(size, size, nil)
		AddGramOfProduct(gram, basis, blocks...)
		return gram, nil
	}
}

// AddGramOfProduct adds the Gram matrix of [blocks...]·basis to dst, without
// holding the whole product.
func AddGramOfProduct(dst, basis *mat.Dense, blocks ...mat.Matrix) {
	const chunk = 1024
	rows, _ := blocks[0].Dims()
	sum, factor := viewOf(dst), viewOf(basis)
	buffer := newView(min(chunk, rows), factor.columns)
	for from := 0; from < rows; from += chunk {
		to := min(from+chunk, rows)
		part, at := buffer.rowRange(0, to-from), 0
		clear(part.data)
		for _, block := range blocks {
			a := viewOf(block).rowRange(from, to)
			addProduct(part, 1, a, factor.rowRange(at, at+a.columns))
			at += a.columns
		}
		addUpperProduct(sum, 1, part.transposed(), part)
	}
	sum.mirror()
}

// SVD returns the thin decomposition a = u·diag(s)·vᵀ, with min(rows, columns)
// singular values in descending order. The squares of a must be finite.
func SVD(a mat.Matrix) (u *mat.Dense, s []float64, v *mat.Dense, err error) {
	return Leading(a, math.MaxInt)
}

// Leading returns the min(k, rows, columns) leading singular triplets of a,
// for k ≥ 1. The columns of u and v are orthonormal whatever the rank of a.
func Leading(a mat.Matrix, k int) (u *mat.Dense, s []float64, v *mat.Dense, err error) {
	rows, columns := a.Dims()
	if rows < columns {
		v, s, u, err = Leading(a.T(), k)
		return u, s, v, err
	}
	right, ok := fewSingular(a, k)
	if !ok {
		if right, err = RightSingular(Gram(a), min(k, columns), Regram(a)); err != nil {
			return nil, nil, nil, err
		}
	}
	s, v = right.Values, Copy(right.Vectors) // a slice would keep the whole Gram matrix alive
	u = Mul(a, v)
	if CountAbove(s, math.Sqrt(sharp)) == len(s) {
		DivideColumns(u, s)
		return u, s, v, nil
	}
	// a·v is orthogonal only to within its largest column's rounding, which QR removes.
	u, r := QR(u)
	signs := make([]float64, len(s))
	for j := range s {
		s[j], signs[j] = math.Abs(r.At(j, j)), math.Copysign(1, r.At(j, j))
	}
	ScaleColumns(u, signs)
	keepDescending(s)
	return u, s, v, nil
}

// SpectralNorm returns the largest singular value of a, or NaN if its squares are not finite.
func SpectralNorm(a mat.Matrix) float64 {
	if rows, columns := a.Dims(); rows < columns {
		a = a.T()
	}
	if right, ok := fewSingular(a, 1); ok {
		return right.Values[0]
	}
	return math.Sqrt(LargestEigenvalue(Gram(a)))
}

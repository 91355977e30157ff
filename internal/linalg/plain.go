// Package linalg holds the dense linear algebra that the analysis spends its time in.
package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errDiverged = errors.New("the decomposition did not converge")

// Mul returns a·b.
func Mul(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// MulAdd adds alpha·a·b to dst.
func MulAdd(dst *mat.Dense, alpha float64, a, b mat.Matrix) {
	c := Mul(a, b)
	c.Scale(alpha, c)
	dst.Add(dst, c)
}

// Gram returns aᵀa.
func Gram(a mat.Matrix) *mat.Dense { return Mul(a.T(), a) }

// AddGram adds aᵀa to the symmetric dst.
func AddGram(dst *mat.Dense, a mat.Matrix) { MulAdd(dst, 1, a.T(), a) }

func symmetric(a *mat.Dense) *mat.SymDense {
	return mat.NewSymDense(a.RawMatrix().Rows, mat.DenseCopyOf(a).RawMatrix().Data)
}

// Eigen returns the eigenvalues, descending, and the eigenvectors as columns.
func Eigen(sym *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	var e mat.EigenSym
	if !e.Factorize(symmetric(sym), true) {
		return nil, nil, errDiverged
	}
	values, vectors = e.Values(nil), &mat.Dense{}
	e.VectorsTo(vectors)
	floats.Reverse(values)
	for i := range values {
		floats.Reverse(vectors.RawRowView(i))
	}
	return values, vectors, nil
}

// Cholesky returns the upper triangular R with RᵀR = sym, if sym is positive definite.
func Cholesky(sym *mat.Dense) (upper *mat.Dense, ok bool) {
	var c mat.Cholesky
	if !c.Factorize(symmetric(sym)) {
		return nil, false
	}
	return mat.DenseCopyOf(c.RawU()), true
}

func solve(upper, b *mat.Dense, t blas.Transpose) {
	r := upper.RawMatrix()
	blas64.Trsm(blas.Left, t, 1, blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: r.Rows, Stride: r.Stride, Data: r.Data}, b.RawMatrix())
}

// SolveUpper overwrites b with upper⁻¹·b.
func SolveUpper(upper, b *mat.Dense) { solve(upper, b, blas.NoTrans) }

// SolveUpperTransposed overwrites b with upper⁻ᵀ·b.
func SolveUpperTransposed(upper, b *mat.Dense) { solve(upper, b, blas.Trans) }

// QR returns the thin factorisation of a, which has no more columns than rows.
func QR(a mat.Matrix) (q, r *mat.Dense) {
	rows, cols := a.Dims()
	var f mat.QR
	f.Factorize(a)
	q, r = &mat.Dense{}, &mat.Dense{}
	f.QTo(q)
	f.RTo(r)
	return mat.DenseCopyOf(q.Slice(0, rows, 0, cols)), mat.DenseCopyOf(r.Slice(0, cols, 0, cols))
}

// SVD returns the thin decomposition a = u·diag(s)·vᵀ.
func SVD(a mat.Matrix) (u *mat.Dense, s []float64, v *mat.Dense, err error) {
	var f mat.SVD
	if !f.Factorize(a, mat.SVDThin) {
		return nil, nil, nil, errDiverged
	}
	u, v = &mat.Dense{}, &mat.Dense{}
	f.UTo(u)
	f.VTo(v)
	return u, f.Values(nil), v, nil
}

// Leading returns the min(k, rows, columns) leading singular triplets of a.
func Leading(a mat.Matrix, k int) (u *mat.Dense, s []float64, v *mat.Dense, err error) {
	if u, s, v, err = SVD(a); err != nil {
		return nil, nil, nil, err
	}
	k = min(k, len(s))
	return Columns(u, 0, k), s[:k], Columns(v, 0, k), nil
}

// SpectralNorm returns the largest singular value of a.
func SpectralNorm(a mat.Matrix) float64 {
	_, s, _, err := Leading(a, 1)
	if err != nil {
		return math.NaN()
	}
	return s[0]
}

// Dot returns xᵀy.
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) { floats.AddScaled(y, alpha, x) }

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

// Dot returns xᵀy.
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) { floats.AddScaled(y, alpha, x) }

// Rotate replaces x and y with cos·x + sin·y and cos·y − sin·x.
func Rotate(x, y []float64, cos, sin float64) {
	for i := range x {
		x[i], y[i] = cos*x[i]+sin*y[i], cos*y[i]-sin*x[i]
	}
}

// MulSymmetric sets y to the leading len(x) square of sym, times x.
func MulSymmetric(y []float64, sym *mat.Dense, x []float64) {
	for i := range x {
		y[i] = Dot(sym.RawRowView(i)[:len(x)], x)
	}
}

func leadingEigen(sym *mat.Dense, keep func([]float64) int) ([]float64, *mat.Dense, error) {
	values, vectors, err := Eigen(sym)
	if err != nil {
		return nil, nil, err
	}
	return values, Columns(vectors, 0, keep(values)), nil
}

// LargestEigenvalue returns that of sym.
func LargestEigenvalue(sym *mat.Dense) float64 {
	values, _, err := Eigen(sym)
	if err != nil {
		return math.NaN()
	}
	return values[0]
}

// SpectralNorm returns the largest singular value of a.
func SpectralNorm(a mat.Matrix) float64 {
	_, s, _, err := Leading(a, 1)
	if err != nil {
		return math.NaN()
	}
	return s[0]
}

func rowsOf(a mat.Matrix, from, to int) mat.Matrix {
	if t, ok := a.(mat.Transpose); ok {
		return Columns(t.Matrix.(*mat.Dense), from, to).T()
	}
	return Rows(a.(*mat.Dense), from, to)
}

// Copy returns a copy.
func Copy(a mat.Matrix) *mat.Dense { return mat.DenseCopyOf(a) }

package linalg

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func benchmarkMatrix(rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, normals(rand.New(rand.NewPCG(1, 2)), rows*columns))
}

func BenchmarkProduct(b *testing.B) {
	square, tall, wide := benchmarkMatrix(1000, 1000), benchmarkMatrix(3000, 1200), benchmarkMatrix(1200, 20000)
	for _, c := range []struct {
		name       string
		operations float64
		run        func()
	}{
		{"square", 2e9, func() { Mul(square, square) }},
		{"transposed", 2e9, func() { Mul(square.T(), square.T()) }},
		{"Gram of 3000x1200", 3000 * 1200 * 1200, func() { Gram(tall) }},
		{"Gram of 20000x1200", 20000 * 1200 * 1200, func() { Gram(wide.T()) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
			b.ReportMetric(c.operations*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
		})
	}
}

func BenchmarkDecompositions(b *testing.B) {
	for _, n := range []int{50, 260, 1000} {
		a := benchmarkMatrix(3*n, n)
		gram := Gram(a)
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"Eigen", func() { _, _, _ = Eigen(gram) }},
			{"Cholesky", func() { Cholesky(gram) }},
			{"QR", func() { QR(a) }},
			{"SVD", func() { _, _, _, _ = SVD(a) }},
			{"Leading2", func() { _, _, _, _ = Leading(a, 2) }},
			{"SpectralNorm", func() { SpectralNorm(a) }},
		} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
			})
		}
	}
}

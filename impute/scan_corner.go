package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

const (
	// largestCondition is where Z11 counts as singular, as with R's solve(tol = 1e-12).
	largestCondition = 1e12
	// powerSteps are tried at O(s²) each before a rank is decided in O(s³).
	powerSteps = 12
)

// A corner is Z = Z11[:size, :size] = Q·R, kept factorised as it shrinks. With
// G the same corner of Z21ᵀZ21, ‖D‖² is the maximum of xᵀGx / ‖R·x‖².
type corner struct {
	scan  *Scan
	size  int
	qt, r *mat.Dense // Qᵀ and R, in their leading size × size

	// witness is an x that made the ratio large at the rank above. Cut by one
	// entry, it nearly always proves that this rank fails too.
	witness []float64
	work    []float64
}

func (s *Scan) corner(size int) *corner {
	q, r := linalg.QR(linalg.Block(s.z11, 0, size, 0, size))
	return &corner{scan: s, size: size, qt: linalg.Copy(q.T()), r: r, witness: make([]float64, size), work: make([]float64, size)}
}

// fromDiagonal returns R[i, i:size].
func (c *corner) fromDiagonal(i int) []float64 { return c.r.RawRowView(i)[i:c.size] }

// shrink drops the last row and column of Z in O(size²). Without its last
// column, R's last row is zero. Rotating every other row against that one
// gathers Q's last row into a single entry, and keeps R triangular.
func (c *corner) shrink() {
	c.size--
	last := c.size
	spareQ, spareR := c.qt.RawRowView(last), c.r.RawRowView(last)[:last]
	clear(spareR)
	gathered := spareQ[last]
	for i := last - 1; i >= 0; i-- {
		row := c.qt.RawRowView(i)
		length := math.Hypot(gathered, row[last])
		if length == 0 {
			continue
		}
		cos, sin := gathered/length, row[last]/length
		linalg.Rotate(spareQ[:last], row[:last], cos, sin)
		linalg.Rotate(spareR[i:], c.fromDiagonal(i), cos, sin)
		gathered = length
	}
	c.witness, c.work = c.witness[:last], c.work[:last]
}

// passes reports whether Z is regular and ‖D‖ ≤ limit.
func (c *corner) passes(limit float64) bool {
	if c.disproves(limit) || c.singular() {
		return false
	}
	slack := c.gramOfD()
	slack.Scale(-1/(limit*limit), slack)
	for i := range c.size {
		slack.Set(i, i, slack.At(i, i)+1)
	}
	_, positive := linalg.Cholesky(slack)
	return positive
}

// disproves looks for an x with xᵀGx > limit²·‖R·x‖² by power steps x ← R⁻¹R⁻ᵀG·x.
func (c *corner) disproves(limit float64) bool {
	x, image := c.witness, c.work
	for i := range x {
		image[i] = linalg.Dot(c.fromDiagonal(i), x[i:])
	}
	length := math.Sqrt(linalg.Dot(image, image))
	if !usable(length) {
		length = c.restartWitness()
	}
	for range powerSteps {
		linalg.MulSymmetric(image, c.scan.gram, x)
		if math.Sqrt(linalg.Dot(x, image)) > limit*length {
			return true
		}
		c.solveTransposed(image)
		if length = math.Sqrt(linalg.Dot(image, image)); !usable(length) {
			return false
		}
		floats.ScaleTo(x, 1/length, image)
		c.solve(x)
		length = 1
	}
	return false
}

// usable reports whether a length is safe to divide by and to square.
func usable(length float64) bool { return 1e-100 < length && length < 1e100 }

// restartWitness sets x = R⁻¹·(1, …, 1) and returns ‖R·x‖.
func (c *corner) restartWitness() float64 {
	for i := range c.witness {
		c.witness[i] = 1
	}
	c.solve(c.witness)
	return math.Sqrt(float64(c.size))
}

// solve overwrites x with R⁻¹·x.
func (c *corner) solve(x []float64) {
	for i := c.size - 1; i >= 0; i-- {
		row := c.fromDiagonal(i)
		x[i] = (x[i] - linalg.Dot(row[1:], x[i+1:])) / row[0]
	}
}

// solveTransposed overwrites x with R⁻ᵀ·x.
func (c *corner) solveTransposed(x []float64) {
	for i := range c.size {
		row := c.fromDiagonal(i)
		x[i] /= row[0]
		linalg.Axpy(-x[i], row[1:], x[i+1:])
	}
}

// singular compares Z's condition number in the maximum norm with
// largestCondition, so it does not depend on the scale of the data. The number
// is exact: an estimate would vary with the signs of the singular vectors.
func (c *corner) singular() bool {
	norm := mat.Norm(c.leading(c.scan.z11), math.Inf(1))
	tooLarge := func(rowOfInverse []float64, divisor float64) bool {
		return !(norm*floats.Norm(rowOfInverse, 1)/math.Abs(divisor) <= largestCondition)
	}
	// The last row of Z⁻¹ = R⁻¹Qᵀ needs no solve, and is usually the largest.
	last := c.size - 1
	if tooLarge(c.qt.RawRowView(last)[:c.size], c.r.At(last, last)) {
		return true
	}
	inverse := linalg.Copy(c.leading(c.qt))
	linalg.SolveUpper(c.leading(c.r), inverse)
	for i := range last {
		if tooLarge(inverse.RawRowView(i), 1) {
			return true
		}
	}
	return false
}

func (c *corner) leading(a *mat.Dense) *mat.Dense { return linalg.Block(a, 0, c.size, 0, c.size) }

// gramOfD returns R⁻ᵀ·G·R⁻¹, which has the eigenvalues of DᵀD.
func (c *corner) gramOfD() *mat.Dense {
	r, half := c.leading(c.r), linalg.Copy(c.leading(c.scan.gram))
	linalg.SolveUpperTransposed(r, half)
	whole := linalg.Copy(half.T())
	linalg.SolveUpperTransposed(r, whole)
	return whole
}

// norm returns ‖D‖ for a regular Z.
func (c *corner) norm() float64 {
	return math.Sqrt(max(linalg.LargestEigenvalue(c.gramOfD()), 0))
}

package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	lapack "gonum.org/v1/gonum/lapack/gonum"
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
// largestCondition. It does not depend on the scale of the data.
func (c *corner) singular() bool {
	norm := 0.0
	for i := range c.size {
		if c.r.At(i, i) == 0 {
			return true
		}
		norm = max(norm, floats.Norm(c.scan.z11.RawRowView(i)[:c.size], 1))
	}
	return !(norm*c.inverseNorm() <= largestCondition)
}

// inverseNorm estimates ‖Z⁻ᵀ‖₁ from a few solves, by LAPACK's estimator.
func (c *corner) inverseNorm() float64 {
	var (
		x, best  = make([]float64, c.size), make([]float64, c.size)
		signs    = make([]int, c.size)
		estimate float64
		request  int
		progress [3]int
	)
	for {
		estimate, request = lapack.Implementation{}.Dlacn2(c.size, best, x, signs, estimate, request, &progress)
		copy(c.work, x)
		switch request {
		case 0:
			return estimate
		case 1: // x ← Q·R⁻ᵀ·x
			c.solveTransposed(c.work)
			clear(x)
			for i, weight := range c.work {
				linalg.Axpy(weight, c.qt.RawRowView(i)[:c.size], x)
			}
		default: // x ← R⁻¹·Qᵀ·x
			for i := range x {
				x[i] = linalg.Dot(c.qt.RawRowView(i)[:c.size], c.work)
			}
			c.solve(x)
		}
		if math.IsNaN(floats.Sum(x)) {
			return math.Inf(1)
		}
	}
}

// gramOfD returns R⁻ᵀ·G·R⁻¹, which has the eigenvalues of DᵀD.
func (c *corner) gramOfD() *mat.Dense {
	r := linalg.Block(c.r, 0, c.size, 0, c.size)
	half := linalg.Copy(linalg.Block(c.scan.gram, 0, c.size, 0, c.size))
	linalg.SolveUpperTransposed(r, half)
	whole := linalg.Copy(half.T())
	linalg.SolveUpperTransposed(r, whole)
	return whole
}

// norm returns ‖D‖ for a regular Z.
func (c *corner) norm() float64 {
	return math.Sqrt(max(linalg.LargestEigenvalue(c.gramOfD()), 0))
}

package impute

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// literalSMC is Algorithm 2 as printed, on gonum alone: two SVDs, then one
// solve and one spectral norm for every rank.
type literalSMC struct {
	z11, z12, z21 mat.Dense
	limit         float64
	transposed    bool
}

func newLiteralSMC(a splitMatrix, threshold Threshold, c float64) *literalSMC {
	l := &literalSMC{transposed: threshold == Column}
	if l.transposed {
		a = splitMatrix{mat.DenseCopyOf(a.whole.T()), a.m2, a.m1}
	}
	p1, p2 := a.whole.Dims()
	_, _, v := gonumSVD(a.whole.Slice(0, p1, 0, a.m2))
	u, _, _ := gonumSVD(a.whole.Slice(0, a.m1, 0, p2))
	l.z11.Product(u.T(), a.a11(), v)
	l.z12.Mul(u.T(), a.a12())
	l.z21.Mul(a.a21(), v)
	l.limit = c * math.Sqrt(float64(p1)/float64(a.m1))
	return l
}

// d returns Z21[:, :s]·Z11[:s, :s]⁻¹, or nil if the corner is singular.
func (l *literalSMC) d(s int) *mat.Dense {
	var d, inverse mat.Dense
	corner := l.z11.Slice(0, s, 0, s)
	if inverse.Inverse(corner) != nil || mat.Norm(corner, math.Inf(1))*mat.Norm(&inverse, math.Inf(1)) > 1e12 {
		return nil
	}
	if d.Solve(corner.T(), l.z21.Slice(0, l.z21.RawMatrix().Rows, 0, s).T()) != nil {
		return nil
	}
	return mat.DenseCopyOf(d.T())
}

func (l *literalSMC) norm(s int) float64 {
	if d := l.d(s); d != nil {
		return gonumValues(d)[0]
	}
	return math.Inf(1)
}

func (l *literalSMC) rank() int {
	s := min(l.z11.Dims())
	for s > 0 && l.norm(s) > l.limit {
		s--
	}
	return s
}

func (l *literalSMC) estimate(s int) mat.Matrix {
	var a22 mat.Dense
	a22.Mul(l.d(s), l.z12.Slice(0, s, 0, l.z12.RawMatrix().Cols))
	if l.transposed {
		return a22.T()
	}
	return &a22
}

func gonumSVD(a mat.Matrix) (u *mat.Dense, s []float64, v *mat.Dense) {
	var f mat.SVD
	f.Factorize(a, mat.SVDThin)
	u, v = &mat.Dense{}, &mat.Dense{}
	f.UTo(u)
	f.VTo(v)
	return u, f.Values(nil), v
}

func gonumValues(a mat.Matrix) []float64 {
	var f mat.SVD
	f.Factorize(a, mat.SVDNone)
	return f.Values(nil)
}

// splitMatrix is a whole matrix of which m1 rows and m2 columns are observed.
type splitMatrix struct {
	whole  *mat.Dense
	m1, m2 int
}

func (a splitMatrix) part(lower, right bool) *mat.Dense {
	p1, p2 := a.whole.Dims()
	rows, columns := [2]int{0, a.m1}, [2]int{0, a.m2}
	if lower {
		rows = [2]int{a.m1, p1}
	}
	if right {
		columns = [2]int{a.m2, p2}
	}
	return a.whole.Slice(rows[0], rows[1], columns[0], columns[1]).(*mat.Dense)
}

func (a splitMatrix) a11() *mat.Dense { return a.part(false, false) }
func (a splitMatrix) a12() *mat.Dense { return a.part(false, true) }
func (a splitMatrix) a21() *mat.Dense { return a.part(true, false) }
func (a splitMatrix) a22() *mat.Dense { return a.part(true, true) }

func (a splitMatrix) problem(t testing.TB) *Problem {
	t.Helper()
	p, err := NewProblem(Blocks{A11: a.a11(), A12: a.a12(), A21: InMemory(a.a21())})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// complete fits SMC, which must succeed, and predicts the missing block.
func (a splitMatrix) complete(t testing.TB, method SMC) (*Model, *mat.Dense) {
	t.Helper()
	model, err := method.Fit(a.problem(t))
	if err != nil {
		t.Fatal(err)
	}
	a22, err := model.Predict(a.a21())
	if err != nil {
		t.Fatal(err)
	}
	return model, a22
}

func normalMatrix(random *rand.Rand, rows, columns int) *mat.Dense {
	data := make([]float64, rows*columns)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	return mat.NewDense(rows, columns, data)
}

// matrixWithValues has random singular vectors and the singular values value(0), value(1), ….
func matrixWithValues(random *rand.Rand, rows, columns int, value func(j int) float64) *mat.Dense {
	u, s, v := gonumSVD(normalMatrix(random, rows, columns))
	for j := range s {
		s[j] = value(j)
	}
	var a mat.Dense
	a.Product(u, mat.NewDiagDense(len(s), s), v.T())
	return &a
}

func relativeGap(got, want mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(got, want)
	return mat.Norm(&difference, 2) / mat.Norm(want, 2)
}

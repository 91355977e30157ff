package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/integrate/integrate/internal/linalg"
)

// A layout is a p1×p2 matrix of which m1 rows and m2 columns are observed.
type layout struct{ p1, p2, m1, m2 int }

func (l layout) rank() int { return min(l.p1, l.p2) }

// compact returns the layout that is drawn in place of l. Turning the donors'
// rows among themselves, or the recipients', changes neither SMC's map nor a
// norm of its error, so a block of more than p2 rows can be replaced by the p2
// rows of its triangular factor.
func (l layout) compact() layout {
	donors, recipients := min(l.m1, l.p2), min(l.p1-l.m1, l.p2)
	return layout{donors + recipients, l.p2, donors, l.m2}
}

// A spectrum is the singular values {1 (ones times), 1^−α/gap, 2^−α/gap, ...}.
type spectrum struct {
	alpha float64
	ones  int
	gap   float64
}

func decay(alpha float64) spectrum { return spectrum{alpha: alpha, gap: 1} }

func (s spectrum) values(n int) []float64 {
	values := make([]float64, n)
	for j := range values {
		values[j] = 1
		if j >= s.ones {
			values[j] = math.Pow(float64(j-s.ones+1), -s.alpha) / s.gap
		}
	}
	return values
}

// A sampler draws the matrices A = U·Σ·Vᵀ of one replicate, with U and V from the
// Haar measure. It keeps U, V and A for as long as the settings allow, which
// saves most of the work and makes neighbouring settings comparable.
type sampler struct {
	random   *rand.Rand
	layout   layout
	spectrum spectrum
	u, v, a  *mat.Dense
}

// matrix returns a matrix of the compact form of l.
func (s *sampler) matrix(l layout, values spectrum) *mat.Dense {
	last := s.layout
	if l.p2 != last.p2 || l.rank() != last.rank() {
		s.v, s.u = orthonormal(gaussian(s.random, l.p2, l.rank())), nil
	}
	splitMatters := l != l.compact() || last != last.compact()
	if s.u == nil || l.p1 != last.p1 || splitMatters && l.m1 != last.m1 {
		var stacked mat.Dense
		stacked.Stack(gaussianFactor(s.random, l.m1, l), gaussianFactor(s.random, l.p1-l.m1, l))
		s.u, s.a = orthonormal(&stacked), nil
	}
	if s.a == nil || values != s.spectrum {
		scaled := mat.DenseCopyOf(s.v)
		linalg.ScaleColumns(scaled, values.values(l.rank()))
		s.a = linalg.Mul(s.u, scaled.T())
	}
	s.layout, s.spectrum = l, values
	return s.a
}

func gaussian(random *rand.Rand, rows, columns int) *mat.Dense {
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return mat.NewDense(rows, columns, values)
}

// gaussianFactor returns a block of standard normal rows for U or, if there are
// more than p2, the triangular factor of one, by Bartlett's decomposition.
func gaussianFactor(random *rand.Rand, rows int, l layout) *mat.Dense {
	if rows <= l.p2 {
		return gaussian(random, rows, l.rank())
	}
	factor := gaussian(random, l.p2, l.p2)
	for i := range l.p2 {
		clear(factor.RawRowView(i)[:i])
		factor.Set(i, i, math.Sqrt(distuv.ChiSquared{K: float64(rows - i), Src: random}.Rand()))
	}
	return factor
}

// orthonormal returns the Q of a = QR with R's diagonal positive, without which
// the Q of a Gaussian matrix is not Haar distributed.
func orthonormal(a *mat.Dense) *mat.Dense {
	q, r := linalg.QR(a)
	signs := make([]float64, r.RawMatrix().Rows)
	for j := range signs {
		signs[j] = math.Copysign(1, r.At(j, j))
	}
	linalg.ScaleColumns(q, signs)
	return q
}

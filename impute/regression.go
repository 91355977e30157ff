package impute

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

var errFlatAnchors = errors.New("no anchor varies between the donors, so there is nothing to predict from: check the anchors, or add donors")

// A regression is the donors' anchors as U·diag(d)·Vᵀ, without the directions where d is zero.
type regression struct {
	u       func() *mat.Dense // donors × rank
	v       *mat.Dense        // anchors × rank; nil if the anchors outnumber the donors
	squares []float64         // d², descending
	unit    float64           // mean(d²), zeros included
	spare   int               // the dimensions in which the donors can differ and the anchors do not

	// anchors is set if they and V stand for U, which is then formed only on demand.
	anchors *mat.Dense
	// dropsDoubtful is set if a direction that was taken for rounding may not be that.
	dropsDoubtful bool
}

// flat is the fraction of the largest singular value below which a direction is
// taken for rounding. Centring leaves errors at the scale of the means it removed.
const flat = 1e-11

// newRegression keeps the directions whose d² exceeds a fraction of the largest.
// The dimension is the number of donors, less one for each mean removed.
func newRegression(u *mat.Dense, squares []float64, fraction float64, dimension int) (regression, error) {
	rank := min(linalg.CountAbove(squares, fraction), dimension)
	if rank == 0 {
		return regression{}, errFlatAnchors
	}
	unit := floats.Sum(squares[:rank]) / float64(len(squares))
	leading := func() *mat.Dense { return linalg.Columns(u, 0, rank) }
	return regression{u: leading, squares: squares[:rank], unit: unit, spare: dimension - rank}, nil
}

// plainlyRounding is the fraction of the largest d² under which a Gram matrix's eigenvalue stands for an exact zero.
const plainlyRounding = 1e-14

// tallRegression is given anchors that do not outnumber the donors, and their Gram matrix.
// That blurs the smallest directions: see [regression.isBlurred].
func tallRegression(anchors, gram *mat.Dense, dimension int) (regression, error) {
	squares, v, err := linalg.Eigen(gram)
	if err != nil {
		return regression{}, err
	}
	s, err := newRegression(v, squares, flat, dimension) // of the transposed anchors, whose U is V
	if err != nil {
		return s, err
	}
	s.v = s.u()
	s.anchors = anchors
	s.dropsDoubtful = linalg.CountAbove(squares, flat) < linalg.CountAbove(squares, plainlyRounding)
	s.u = sync.OnceValue(func() *mat.Dense { return leftVectors(anchors, s.v, s.squares) })
	return s, nil
}

func (p *Problem) regressFromGram() (regression, error) {
	return tallRegression(p.a11, p.anchorGram(), p.donors-len(p.donorCohorts))
}

// leftVectors gives U = a·V/d.
func leftVectors(a mat.Matrix, v *mat.Dense, squares []float64) *mat.Dense {
	return linalg.Mul(a, scaledCopy(v, pick.Each(squares, inverseRoot)))
}

func inverseRoot(square float64) float64 { return 1 / math.Sqrt(square) }

// isBlurred reports whether a Gram matrix would leave a fit with this penalty under nine correct digits.
func (s regression) isBlurred(penalty float64) bool {
	return s.squares[len(s.squares)-1]+penalty <= linalg.Resolvable*s.squares[0]
}

// sharpened is a tall regression worked out again from the anchors themselves.
func (s regression) sharpened() (regression, error) {
	svd, err := newThinSVD(s.anchors)
	if err != nil {
		return regression{}, err
	}
	return svd.regression(flat, len(s.squares)+s.spare)
}

// inBasis returns Uᵀ·a.
func (s regression) inBasis(a *mat.Dense) *mat.Dense {
	if s.anchors == nil {
		return linalg.Mul(s.u().T(), a)
	}
	projected := linalg.Mul(s.v.T(), linalg.Mul(s.anchors.T(), a))
	scaleRowsBy(projected, pick.Each(s.squares, inverseRoot))
	return projected
}

// regression is newRegression, and keeps V if the decomposition has it.
func (svd *thinSVD) regression(fraction float64, dimension int) (regression, error) {
	s, err := newRegression(svd.u, squared(svd.values), fraction, dimension)
	if err == nil && svd.v != nil {
		s.v = linalg.Columns(svd.v, 0, len(s.squares))
	}
	return s, err
}

// scaledV returns V·diag(d).
func (s regression) scaledV() *mat.Dense { return scaledCopy(s.v, pick.Each(s.squares, math.Sqrt)) }

// decomposeTall is the SVD of a matrix with no more columns than rows, less the directions whose d² is under flat.
// Where the Gram matrix resolves all the others, U = a·V/d is orthonormal as it stands, which saves half of the work.
func decomposeTall(a mat.Matrix) (*thinSVD, error) {
	squares, v, err := linalg.Eigen(linalg.Gram(a))
	if err != nil {
		return nil, err
	}
	rank := linalg.CountAbove(squares, linalg.Resolvable)
	if rank == 0 || rank < linalg.CountAbove(squares, flat) {
		return newThinSVD(a)
	}
	clear(squares[rank:])
	svd := &thinSVD{values: pick.Each(squares, math.Sqrt), v: linalg.Columns(v, 0, rank)}
	svd.u = leftVectors(a, svd.v, squares[:rank])
	return svd, nil
}

func squared(values []float64) []float64 {
	return floats.MulTo(make([]float64, len(values)), values, values)
}

// project splits a, which has a row per donor, into Uᵀ·a and the rest, a − U·Uᵀ·a.
// The rest is nil if U leaves no room for one.
func (s regression) project(a *mat.Dense) (projected, outside *mat.Dense) {
	projected = linalg.Mul(s.u().T(), a)
	if s.spare > 0 {
		outside = linalg.Copy(a)
		linalg.MulAdd(outside, -1, s.u(), projected)
	}
	return projected, outside
}

// inverses returns 1/(d² + λ).
func (s regression) inverses(penalty float64) []float64 {
	inverses := make([]float64, len(s.squares))
	for k, square := range s.squares {
		inverses[k] = 1 / (square + penalty)
	}
	return inverses
}

// unfitted returns λ/(d² + λ), the share of each direction that stays in the residual.
func (s regression) unfitted(penalty float64) []float64 {
	shares := s.inverses(penalty)
	floats.Scale(penalty, shares)
	return shares
}

func (s regression) freedom(penalty float64) float64 {
	return floats.Dot(s.squares, s.inverses(penalty))
}

// slack returns each donor's 1 − leverage at λ = 0, given the sizes of the centred cohorts.
func (s regression) slack(cohorts []int) []float64 {
	leverage, donor := rowSquares(s.u()), 0
	for _, size := range cohorts {
		floats.AddConst(1/float64(size), leverage[donor:donor+size])
		donor += size
	}
	slack := make([]float64, len(leverage))
	for i := range slack {
		// A donor that is alone in some direction is fitted exactly: the rest is rounding.
		if s.spare > 0 && 1-leverage[i] > 1e-8 {
			slack[i] = 1 - leverage[i]
		}
	}
	return slack
}

const stepsPerDecade = 3

// penalties returns the grid in descending order, in whole decades from a
// hundred times the largest d² to a thousandth of the smallest, or further
// where the donors outnumber the anchors and noiseless targets need no penalty.
func (s regression) penalties() []float64 {
	top := math.Ceil(math.Log10(s.squares[0]/s.unit)) + 2
	bottom := math.Floor(math.Log10(s.squares[len(s.squares)-1]/s.unit)) - 3
	if s.spare > 0 {
		bottom -= 7
	}
	var grid []float64
	for k := stepsPerDecade * top; k >= stepsPerDecade*bottom; k-- {
		grid = append(grid, s.unit*math.Pow(10, k/stepsPerDecade))
	}
	return grid
}

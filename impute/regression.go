package impute

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

var errFlatAnchors = errors.New("no anchor varies between the donors, so there is nothing to predict from: check the anchors, or add donors")

// A regression is A11 = U·diag(d)·Vᵀ, without the directions where d is zero.
type regression struct {
	p       *Problem
	u       *mat.Dense // donors × rank
	squares []float64  // d², descending
	unit    float64    // mean(d²), zeros included
	weights []float64  // that A11's columns were multiplied by; nil if none
}

// flat is the fraction of the largest singular value below which a direction is
// taken for rounding. Centring leaves errors at the scale of the means it removed.
const flat = 1e-11

func newRegression(p *Problem) (*regression, error) {
	svd, err := p.donorSVD()
	if err != nil {
		return nil, err
	}
	rank := min(linalg.CountAbove(svd.values, flat), p.donors-len(p.donorCohorts))
	if rank == 0 {
		return nil, errFlatAnchors
	}
	squares := make([]float64, rank)
	floats.MulTo(squares, svd.values[:rank], svd.values[:rank])
	return &regression{p: p, u: linalg.Columns(svd.u, 0, rank), squares: squares, unit: floats.Sum(squares) / float64(len(svd.values))}, nil
}

// newWeightedRegression multiplies each anchor by its weight first.
func newWeightedRegression(p *Problem, weights []float64) (*regression, error) {
	donors := &Problem{
		a11: linalg.Copy(p.a11), a12: p.a12, donorCohorts: p.donorCohorts,
		donors: p.donors, anchors: p.anchors, targets: p.targets,
	}
	linalg.ScaleColumns(donors.a11, weights)
	donors.share()
	s, err := newRegression(donors)
	if err == nil {
		s.weights = weights
	}
	return s, err
}

// unweighted makes coefficients, a row per anchor, apply to the anchors as given.
func (s *regression) unweighted(coefficients *mat.Dense) *mat.Dense {
	for j, weight := range s.weights {
		floats.Scale(weight, coefficients.RawRowView(j))
	}
	return coefficients
}

// directions returns V·diag(d), anchors × rank.
func (s *regression) directions() *mat.Dense {
	directions := linalg.Mul(s.p.a11.T(), s.u)
	if linalg.CountAbove(s.squares, 1e-8) == len(s.squares) {
		return directions
	}
	// Rounding leaks the large directions into the small ones, and QR takes them out.
	directions, upper := linalg.QR(directions)
	lengths := make([]float64, len(s.squares))
	for k := range lengths {
		lengths[k] = upper.At(k, k)
	}
	linalg.ScaleColumns(directions, lengths)
	return directions
}

// spare is the number of dimensions in which the donors can differ and the anchors do not.
func (s *regression) spare() int { return s.p.donors - len(s.p.donorCohorts) - len(s.squares) }

// project splits a, which has a row per donor, into Uᵀ·a and the rest, a − U·Uᵀ·a.
// The rest is nil if U leaves no room for one.
func (s *regression) project(a *mat.Dense) (projected, outside *mat.Dense) {
	projected = linalg.Mul(s.u.T(), a)
	if s.spare() > 0 {
		outside = linalg.Copy(a)
		linalg.MulAdd(outside, -1, s.u, projected)
	}
	return projected, outside
}

// inverses returns 1/(d² + λ).
func (s *regression) inverses(penalty float64) []float64 {
	inverses := make([]float64, len(s.squares))
	for k, square := range s.squares {
		inverses[k] = 1 / (square + penalty)
	}
	return inverses
}

// unfitted returns λ/(d² + λ), the share of each direction that stays in the residual.
func (s *regression) unfitted(penalty float64) []float64 {
	shares := s.inverses(penalty)
	floats.Scale(penalty, shares)
	return shares
}

func (s *regression) freedom(penalty float64) float64 {
	return floats.Dot(s.squares, s.inverses(penalty))
}

const stepsPerDecade = 3

// penalties returns the grid in descending order, in whole decades from a
// hundred times the largest d² to a thousandth of the smallest, or further
// where the donors outnumber the anchors and noiseless targets need no penalty.
func (s *regression) penalties() []float64 {
	top := math.Ceil(math.Log10(s.squares[0]/s.unit)) + 2
	bottom := math.Floor(math.Log10(s.squares[len(s.squares)-1]/s.unit)) - 3
	if s.spare() > 0 {
		bottom -= 7
	}
	var grid []float64
	for k := stepsPerDecade * top; k >= stepsPerDecade*bottom; k-- {
		grid = append(grid, s.unit*math.Pow(10, k/stepsPerDecade))
	}
	return grid
}

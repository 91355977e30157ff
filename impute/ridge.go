package impute

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Ridge is the Schur complement with a penalty in place of SMC's cut:
//
//	Â22 = A21·(A11ᵀA11 + λI)⁻¹·A11ᵀ·A12.
//
// With d the singular values of A11, λ is the point of the grid
// mean(d²)·10^(k/3) with the least exact leave-one-out error over the donors.
// The grid reaches from where λ no longer shrinks anything to where it shrinks
// everything away. It is searched by decades, then in full around the best.
type Ridge struct{}

// Name returns "ridge".
func (Ridge) Name() string { return "ridge" }

// Fit returns the fitted model, whose rank is that of the linear map.
func (r Ridge) Fit(p *Problem) (*Model, error) {
	s, err := p.regression()
	if err != nil {
		return nil, err
	}
	model, _ := r.fitRegression(p, s)
	return model, nil
}

// fitFromGram is Fit without the passes that sharpen the smallest directions. It is nil where those could matter.
func (r Ridge) fitFromGram(p *Problem) *Model {
	if p.donors < p.anchors {
		return nil
	}
	s, err := p.gramRegression()
	if err != nil || s.dropsDoubtful {
		return nil
	}
	// The search must see past its choice, to a tenth of it.
	if model, penalty := r.fitRegression(p, s); !s.isBlurred(penalty / 10) {
		return model
	}
	return nil
}

func (r Ridge) fitRegression(p *Problem, s regression) (_ *Model, penalty float64) {
	right, outside := s.project(p.a12)
	penalty = newLeaveOneOut(p, s, right, outside, s.penalties()).bestPenalty()
	left := s.directions(p.a11)
	linalg.ScaleColumns(left, s.inverses(penalty))
	if p.targets < len(s.squares) { // the product is smaller than its factors
		left, right = linalg.Mul(left, right), identity(p.targets, p.targets)
	}
	explanation := fmt.Sprintf("The penalty %.4g has the least leave-one-out error over the %d donors; it leaves %.1f of %d degrees of freedom.",
		penalty, p.donors, s.freedom(penalty), len(s.squares))
	return newLinearModel(r.Name(), min(len(s.squares), p.targets), explanation, left, right), penalty
}

func (p *Problem) regression() (regression, error) {
	svd, err := p.donorSVD()
	if err != nil {
		return regression{}, err
	}
	return svd.regression(flat*flat, p.donors-len(p.donorCohorts))
}

// directions returns V·diag(d), anchors × rank.
func (s regression) directions(a11 *mat.Dense) *mat.Dense {
	if s.v != nil {
		return s.scaledV()
	}
	directions := linalg.Mul(a11.T(), s.u())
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

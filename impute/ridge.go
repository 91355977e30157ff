package impute

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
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
	right, outside := s.project(p.a12)
	penalty := newLeaveOneOut(p, s, right, outside).bestPenalty()
	left := directions(p.a11, s)
	linalg.ScaleColumns(left, s.inverses(penalty))
	if p.targets < len(s.squares) { // the product is smaller than its factors
		left, right = linalg.Mul(left, right), identity(p.targets, p.targets)
	}
	explanation := fmt.Sprintf("The penalty %.4g has the least leave-one-out error over the %d donors; it leaves %.1f of %d degrees of freedom.",
		penalty, p.donors, s.freedom(penalty), len(s.squares))
	return newLinearModel(r.Name(), min(len(s.squares), p.targets), explanation, left, right), nil
}

func (p *Problem) regression() (regression, error) {
	svd, err := p.donorSVD()
	if err != nil {
		return regression{}, err
	}
	return newRegression(svd.u, squared(svd.values), flat*flat, p.donors-len(p.donorCohorts))
}

// directions returns V·diag(d), anchors × rank.
func directions(a11 *mat.Dense, s regression) *mat.Dense {
	directions := linalg.Mul(a11.T(), s.u)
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

func (l leaveOneOut) bestPenalty() float64 {
	grid := l.penalties()
	losses := make([]float64, len(grid))
	floats.AddConst(math.Inf(1), losses)
	parallel.For(len(grid)/stepsPerDecade+1, func(decade int) {
		losses[decade*stepsPerDecade] = l.loss(grid[decade*stepsPerDecade])
	})
	first := floats.MinIdx(losses) - stepsPerDecade
	parallel.For(2*stepsPerDecade, func(step int) {
		if k := first + step; 0 <= k && k < len(grid) && k%stepsPerDecade != 0 {
			losses[k] = l.loss(grid[k])
		}
	})
	return grid[floats.MinIdx(losses)]
}

// leaveOneOut gives Σ ‖residual‖²/(1 − leverage)² over the donors at any
// penalty, at a cost free of the number of targets. Both parts are sums of
// what the fit leaves, never differences, so they keep their digits as λ → 0.
type leaveOneOut struct {
	regression
	p    *Problem
	gram *mat.Dense // C·Cᵀ, for the projected targets C
	// The parts that no penalty changes, for the targets' rest E:
	cross   *mat.Dense // E·Cᵀ
	outside []float64  // each donor's ‖E‖²
	slack   []float64  // each donor's 1 − leverage at λ = 0
}

func newLeaveOneOut(p *Problem, s regression, projected, outside *mat.Dense) leaveOneOut {
	loo := leaveOneOut{regression: s, p: p, gram: linalg.Gram(projected.T()), slack: s.slack(p.donorCohorts)}
	if outside == nil {
		return loo
	}
	loo.cross, loo.outside = linalg.Mul(outside, projected.T()), rowSquares(outside)
	for i, slack := range loo.slack {
		if slack == 0 {
			loo.outside[i] = 0
			clear(loo.cross.RawRowView(i))
		}
	}
	return loo
}

func (l leaveOneOut) loss(penalty float64) float64 {
	weights := linalg.Copy(l.u)
	linalg.ScaleColumns(weights, l.unfitted(penalty))
	spread, loss, donor := linalg.Mul(weights, l.gram), 0.0, 0
	for _, size := range l.p.cohortSizes() {
		// The only donor of a centred cohort is a row of zeros.
		for i := donor; i < donor+size && (size > 1 || !l.p.centred()); i++ {
			w := weights.RawRowView(i)
			residual, slack := linalg.Dot(w, spread.RawRowView(i)), linalg.Dot(w, l.u.RawRowView(i))+l.slack[i]
			if l.cross != nil {
				residual += 2*linalg.Dot(w, l.cross.RawRowView(i)) + l.outside[i]
			}
			loss += residual / slack / slack
		}
		donor += size
	}
	return loss
}

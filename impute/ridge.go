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
func (Ridge) Fit(p *Problem) (*Model, error) {
	s, err := newRegression(p)
	if err != nil {
		return nil, err
	}
	return s.ridge(), nil
}

func (s *regression) ridge() *Model {
	projected, outside := s.project(s.p.a12)
	penalty := s.leaveOneOutPenalty(projected, outside)
	left := s.directions()
	linalg.ScaleColumns(left, s.inverses(penalty))
	explanation := fmt.Sprintf("The penalty %.4g has the least leave-one-out error over the %d donors; it leaves %.1f of %d degrees of freedom.",
		penalty, s.p.donors, s.freedom(penalty), len(s.squares))
	return newLinearModel(Ridge{}.Name(), min(len(s.squares), s.p.targets), explanation, s.unweighted(left), projected)
}

func (s *regression) leaveOneOutPenalty(projected, outside *mat.Dense) float64 {
	grid, loo := s.penalties(), newLeaveOneOut(s, projected, outside)
	losses := make([]float64, len(grid))
	floats.AddConst(math.Inf(1), losses)
	parallel.For(len(grid)/stepsPerDecade+1, func(decade int) {
		losses[decade*stepsPerDecade] = loo.loss(grid[decade*stepsPerDecade])
	})
	first := floats.MinIdx(losses) - stepsPerDecade
	parallel.For(2*stepsPerDecade, func(step int) {
		if k := first + step; 0 <= k && k < len(grid) && k%stepsPerDecade != 0 {
			losses[k] = loo.loss(grid[k])
		}
	})
	return grid[floats.MinIdx(losses)]
}

// leaveOneOut gives Σ ‖residual‖²/(1 − leverage)² over the donors at any
// penalty, at a cost free of the number of targets. Both parts are sums of
// what the fit leaves, never differences, so they keep their digits as λ → 0.
type leaveOneOut struct {
	*regression
	gram *mat.Dense // C·Cᵀ, for the projected targets C
	// The parts that no penalty changes, for the targets' rest E:
	cross   *mat.Dense // E·Cᵀ
	outside []float64  // each donor's ‖E‖²
	slack   []float64  // each donor's 1 − leverage at λ = 0
}

func newLeaveOneOut(s *regression, projected, outside *mat.Dense) leaveOneOut {
	loo := leaveOneOut{regression: s, gram: linalg.Gram(projected.T()), slack: make([]float64, s.p.donors)}
	if outside == nil {
		return loo
	}
	loo.cross, loo.outside = linalg.Mul(outside, projected.T()), rowSquares(outside)
	leverage, donor := rowSquares(s.u), 0
	for _, size := range s.p.donorCohorts {
		floats.AddConst(1/float64(size), leverage[donor:donor+size])
		donor += size
	}
	for i := range leverage {
		// A donor that is alone in some direction is fitted exactly: the rest is rounding.
		if slack := 1 - leverage[i]; slack > 1e-8 {
			loo.slack[i] = slack
		} else {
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

package impute

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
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
	left := s.directions(p.a11)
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
	return svd.regression(flat*flat, p.donors-len(p.donorCohorts))
}

// directions returns V·diag(d), anchors × rank.
func (s regression) directions(a11 *mat.Dense) *mat.Dense {
	if s.v != nil {
		return s.scaledV()
	}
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

// bestPenalty skips the decades whose loss is bound to exceed that at mean(d²), which is near the best.
func (l leaveOneOut) bestPenalty() float64 {
	grid := l.penalties()
	losses := slices.Repeat([]float64{math.Inf(1)}, len(grid))
	middle := slices.Index(grid, l.unit)
	losses[middle] = l.loss(l.unit)
	parallel.For(len(grid)/stepsPerDecade+1, func(decade int) {
		if k := decade * stepsPerDecade; k != middle && !(l.lowerBound(grid[k]) > losses[middle]) {
			losses[k] = l.loss(grid[k])
		}
	})
	first := floats.MinIdx(losses) - stepsPerDecade
	parallel.For(2*stepsPerDecade, func(step int) {
		if k := first + step; 0 <= k && k < len(grid) && k%stepsPerDecade != 0 {
			losses[k] = l.loss(grid[k])
		}
	})
	return grid[floats.MinIdx(losses)]
}

// leaveOneOut gives Σ ‖residual‖²/(1 − leverage)² over the donors at any penalty. With the targets U·C + E, the
// residuals are U·diag(λ/(d² + λ))·C + E. Both they and 1 − leverage are sums of what the fit leaves, never
// differences, so they keep their digits as λ → 0.
type leaveOneOut struct {
	regression
	counted []int // the donors, but for any that is alone in a centred cohort, and so a row of zeros
	// C and E, on the smaller side: their products with Cᵀ if there are more targets than directions.
	projected, outside *mat.Dense
	isGram             bool
	projectedSquares   []float64 // ‖C‖², by direction
	outsideSquares     []float64 // ‖E‖², by donor
	slack              []float64 // each donor's 1 − leverage at λ = 0
}

func newLeaveOneOut(p *Problem, s regression, projected, outside *mat.Dense) leaveOneOut {
	l := leaveOneOut{
		regression:       s,
		projected:        projected,
		outside:          outside,
		isGram:           p.targets > len(s.squares),
		projectedSquares: rowSquares(projected),
		outsideSquares:   make([]float64, p.donors),
		slack:            s.slack(p.donorCohorts),
	}
	for _, rows := range p.cohortRows() {
		if len(rows) > 1 || !p.centred() {
			l.counted = append(l.counted, rows...)
		}
	}
	if outside != nil {
		for i, slack := range l.slack {
			if slack == 0 {
				clear(outside.RawRowView(i))
			}
		}
		l.outsideSquares = rowSquares(outside)
	}
	if l.isGram {
		l.projected = linalg.Gram(projected.T())
		if outside != nil {
			l.outside = linalg.Mul(outside, projected.T())
		}
	}
	return l
}

// slackAt returns each donor's 1 − leverage, given the unfitted shares.
func (l leaveOneOut) slackAt(unfitted []float64) []float64 {
	slack := weightedRowSquares(l.u, unfitted)
	floats.Add(slack, l.slack)
	return slack
}

func (l leaveOneOut) loss(penalty float64) (loss float64) {
	unfitted := l.unfitted(penalty)
	squares, slack := l.residualSquares(unfitted), l.slackAt(unfitted)
	for _, i := range l.counted {
		loss += squares[i] / slack[i] / slack[i]
	}
	return loss
}

// residualSquares returns each donor's ‖residual‖², given the unfitted shares.
func (l leaveOneOut) residualSquares(unfitted []float64) []float64 {
	left := linalg.Copy(l.projected)
	for k, share := range unfitted {
		floats.Scale(share, left.RawRowView(k))
	}
	residuals := linalg.Mul(l.u, left)
	if !l.isGram {
		if l.outside != nil {
			residuals.Add(residuals, l.outside)
		}
		return rowSquares(residuals)
	}
	squares, weights := slices.Clone(l.outsideSquares), make([]float64, len(unfitted))
	for i := range squares {
		floats.MulTo(weights, l.u.RawRowView(i), unfitted)
		squares[i] += linalg.Dot(weights, residuals.RawRowView(i))
		if l.outside != nil {
			squares[i] += 2 * linalg.Dot(weights, l.outside.RawRowView(i))
		}
	}
	return squares
}

// lowerBound is one on the loss that takes no product of matrices. The loss is at least the residual sum of squares
// over the largest slack², and by the triangle inequality its root is at least that of E less that of the rest.
func (l leaveOneOut) lowerBound(penalty float64) float64 {
	const margin = 0.99 // for rounding
	unfitted := l.unfitted(penalty)
	slack := pick.At(l.slackAt(unfitted), l.counted)
	outsideSquares := pick.At(l.outsideSquares, l.counted)
	inside := floats.Dot(squared(unfitted), l.projectedSquares)
	byTotal := math.Sqrt(inside+floats.Sum(outsideSquares)) / floats.Max(slack)
	floats.Div(outsideSquares, squared(slack))
	byTriangle := math.Sqrt(floats.Sum(outsideSquares)) - math.Sqrt(inside)/floats.Min(slack)
	return margin * math.Pow(max(byTotal, byTriangle), 2)
}

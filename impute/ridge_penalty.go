package impute

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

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

	grid   []float64
	shares *mat.Dense // penalties × directions: λ/(d² + λ)
	slacks *mat.Dense // penalties × donors: 1 − leverage

	squaresAt []func() []float64 // by penalty: each donor's ‖residual‖²
	along     *mat.Dense         // penalties × donors: lower bounds on those
}

func newLeaveOneOut(p *Problem, s regression, projected, outside *mat.Dense, grid []float64) leaveOneOut {
	l := leaveOneOut{
		regression:       s,
		projected:        projected,
		outside:          outside,
		isGram:           p.targets > len(s.squares),
		projectedSquares: rowSquares(projected),
		outsideSquares:   make([]float64, p.donors),
		grid:             grid,
	}
	for _, rows := range p.cohortRows() {
		if len(rows) > 1 || !p.centred() {
			l.counted = append(l.counted, rows...)
		}
	}
	unpenalised := s.slack(p.donorCohorts)
	l.shares = mat.NewDense(len(l.grid), len(s.squares), slices.Concat(pick.Each(l.grid, s.unfitted)...))
	l.slacks = weightedProducts(l.shares, s.u(), s.u())
	linalg.AddToRows(l.slacks, 1, unpenalised)
	if outside != nil {
		for i, slack := range unpenalised {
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
	l.squaresAt = pick.Each(pick.All(len(grid)), func(g int) func() []float64 {
		return sync.OnceValue(func() []float64 {
			_, squares := l.residuals(g)
			return squares
		})
	})
	l.along = mat.NewDense(len(grid), p.donors, nil)
	l.boundFrom(l.middle())
	return l
}

// weightedProducts gives Σₖ weights[g, k]·a[i, k]·b[i, k] in row g and column i.
func weightedProducts(weights, a, b *mat.Dense) *mat.Dense {
	const rowsAtOnce = 240
	rows, columns := a.Dims()
	sums := mat.NewDense(weights.RawMatrix().Rows, rows, nil)
	products := mat.NewDense(min(rows, rowsAtOnce), columns, nil)
	eachPanel(rows, rowsAtOnce, func(from, to int) {
		for i := from; i < to; i++ {
			floats.MulTo(products.RawRowView(i-from), a.RawRowView(i), b.RawRowView(i))
		}
		linalg.MulAdd(linalg.Columns(sums, from, to), 1, weights, linalg.Rows(products, 0, to-from).T())
	})
	return sums
}

// middle is the place of mean(d²) on the grid, which is near the best penalty.
func (l leaveOneOut) middle() int { return slices.Index(l.grid, l.unit) }

// bestPenalty counts the errors of all but the given donors, which ascend.
// It works out the loss only where its lower bound leaves a doubt.
func (l leaveOneOut) bestPenalty(uncounted []int) float64 {
	counted := pick.Without(l.counted, uncounted)
	losses := slices.Repeat([]float64{math.Inf(1)}, len(l.grid))
	losses[l.middle()] = l.loss(l.middle(), l.squaresAt[l.middle()](), counted)
	byBound := pick.All(len(l.grid))
	bounds := pick.Each(byBound, func(g int) float64 { return l.lowerBound(g, counted) })
	slices.SortStableFunc(byBound, func(a, b int) int { return cmp.Compare(bounds[a], bounds[b]) })
	bestOf := func(isCandidate func(g int) bool) int {
		for _, g := range pick.Where(byBound, isCandidate) {
			if !(bounds[g] > floats.Min(losses)) {
				losses[g] = l.loss(g, l.squaresAt[g](), counted)
			}
		}
		return floats.MinIdx(losses)
	}
	decade := bestOf(func(g int) bool { return g%stepsPerDecade == 0 })
	return l.grid[bestOf(func(g int) bool { return max(g-decade, decade-g) < stepsPerDecade })]
}

// loss is that of some donors at the g-th penalty, given each donor's ‖residual‖².
func (l leaveOneOut) loss(g int, squares []float64, counted []int) (loss float64) {
	slack := l.slacks.RawRowView(g)
	for _, i := range counted {
		loss += squares[i] / slack[i] / slack[i]
	}
	return loss
}

// residuals gives those at the g-th penalty, on the same side as C and E, and each donor's ‖residual‖².
func (l leaveOneOut) residuals(g int) (residuals *mat.Dense, squares []float64) {
	shares := l.shares.RawRowView(g)
	left := linalg.Copy(l.projected)
	scaleRowsBy(left, shares)
	u := l.u()
	residuals = linalg.Mul(u, left)
	if l.outside != nil {
		residuals.Add(residuals, l.outside)
	}
	if !l.isGram {
		return residuals, rowSquares(residuals)
	}
	squares, weights := slices.Clone(l.outsideSquares), make([]float64, len(shares))
	for i := range squares {
		floats.MulTo(weights, u.RawRowView(i), shares)
		squares[i] += linalg.Dot(weights, residuals.RawRowView(i))
		if l.outside != nil {
			squares[i] += linalg.Dot(weights, l.outside.RawRowView(i))
		}
	}
	return residuals, squares
}

// boundFrom works out the residuals r⁰ at one penalty. At any other, donor i's residual rᵢ has a part along r⁰ᵢ,
// whose square aᵢ = (rᵢ·r⁰ᵢ)²/‖r⁰ᵢ‖² follows from U and C without forming the residuals. The largest aᵢ is kept.
func (l leaveOneOut) boundFrom(known int) {
	residuals, squares := l.residuals(known)
	l.squaresAt[known] = func() []float64 { return squares }
	if !l.isGram {
		residuals = linalg.Mul(residuals, l.projected.T())
	}
	changes := linalg.Copy(l.shares)
	linalg.AddToRows(changes, -1, l.shares.RawRowView(known))
	products := weightedProducts(changes, l.u(), residuals) // of a residual with the known one, less the latter's square
	for g := range l.grid {
		for i, square := range squares {
			if product := math.Abs(square+products.At(g, i)) - linalg.Resolvable*square; product > 0 && square > 0 {
				l.along.Set(g, i, max(l.along.At(g, i), product/square*product))
			}
		}
	}
}

// lowerBound is one on the loss at the g-th penalty. With sᵢ = 1 − leverage,
//
//	loss ≥ Σ aᵢ/sᵢ² + (Σ ‖rᵢ‖² − Σ aᵢ)/max sᵢ².
//
// The last term is known only if all the donors are counted.
func (l leaveOneOut) lowerBound(g int, counted []int) float64 {
	const margin = 1e-4 // for rounding
	along := l.along.RawRowView(g)
	bound := l.loss(g, along, counted)
	if len(counted) == len(l.counted) {
		total := floats.Dot(squared(l.shares.RawRowView(g)), l.projectedSquares) + floats.Sum(l.outsideSquares)
		loosest := floats.Max(pick.At(l.slacks.RawRowView(g), counted))
		bound += max(0, (1-margin)*total-floats.Sum(along)) / loosest / loosest
	}
	return (1 - margin) * bound
}

package impute

import (
	"cmp"
	"math"
	"slices"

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

// bestPenalty works out the loss only where its lower bound leaves a doubt. It starts at mean(d²), which is near the best.
func (l leaveOneOut) bestPenalty() float64 {
	losses := slices.Repeat([]float64{math.Inf(1)}, len(l.grid))
	middle := slices.Index(l.grid, l.unit)
	residuals, squares := l.residuals(middle)
	losses[middle] = l.loss(middle, squares)
	bounds := l.lowerBounds(middle, residuals, squares)
	byBound := pick.All(len(l.grid))
	slices.SortStableFunc(byBound, func(a, b int) int { return cmp.Compare(bounds[a], bounds[b]) })
	bestOf := func(isCandidate func(g int) bool) int {
		for _, g := range pick.Where(byBound, isCandidate) {
			if math.IsInf(losses[g], 1) && !(bounds[g] > floats.Min(losses)) {
				_, squares := l.residuals(g)
				losses[g] = l.loss(g, squares)
			}
		}
		return floats.MinIdx(losses)
	}
	decade := bestOf(func(g int) bool { return g%stepsPerDecade == 0 })
	return l.grid[bestOf(func(g int) bool { return max(g-decade, decade-g) < stepsPerDecade })]
}

// loss is that at the g-th penalty, given each donor's ‖residual‖².
func (l leaveOneOut) loss(g int, squares []float64) (loss float64) {
	slack := l.slacks.RawRowView(g)
	for _, i := range l.counted {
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

// lowerBounds gives a lower bound on the loss at every penalty, from the residuals r⁰ at one known penalty.
// Donor i's residual rᵢ has a part along r⁰ᵢ, whose square is aᵢ = (rᵢ·r⁰ᵢ)²/‖r⁰ᵢ‖². With sᵢ = 1 − leverage,
//
//	loss ≥ Σ aᵢ/sᵢ² + (Σ ‖rᵢ‖² − Σ aᵢ)/max sᵢ².
//
// Every term follows from U and C without forming the residuals.
func (l leaveOneOut) lowerBounds(known int, residuals *mat.Dense, squares []float64) []float64 {
	const margin = 1e-4 // for rounding
	if !l.isGram {
		residuals = linalg.Mul(residuals, l.projected.T())
	}
	changes := linalg.Copy(l.shares)
	linalg.AddToRows(changes, -1, l.shares.RawRowView(known))
	products := weightedProducts(changes, l.u(), residuals) // of a residual with the known one, less the latter's square
	outside := floats.Sum(l.outsideSquares)
	return pick.Each(pick.All(len(l.grid)), func(g int) float64 {
		along := make([]float64, len(squares))
		for i, square := range squares {
			if product := math.Abs(square+products.At(g, i)) - linalg.Resolvable*square; product > 0 && square > 0 {
				along[i] = product / square * product
			}
		}
		total := floats.Dot(squared(l.shares.RawRowView(g)), l.projectedSquares) + outside
		across := max(0, (1-margin)*total-floats.Sum(along))
		loosest := floats.Max(pick.At(l.slacks.RawRowView(g), l.counted))
		return (1 - margin) * (l.loss(g, along) + across/loosest/loosest)
	})
}

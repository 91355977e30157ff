package impute

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// An omission takes some donors S out of a ridge regression on all, and so spares the others a decomposition of their
// own. To fit without S is to fit all, with S's targets replaced by what the others predict for them (Bartlett,
// Supplement to the JRSS, 1937). With U, d and λ as in [evidence], and P the projection on the cohorts' means, the fit
// to all leaves the residuals R·y, where
//
//	R = (I − P − U·Uᵀ) + U·diag(λ/(d² + λ))·Uᵀ.
//
// The others then miss S's targets by e = R[S, S]⁻¹·(R·y)[S], and their own yᵀ·R·y is less by eᵀ·(R·y)[S].
type omission struct {
	kept    weighting
	places  []int      // of S among all the donors
	u       *mat.Dense // U[S, ]
	outside *mat.Dense // (I − P − U·Uᵀ)[S, S], plus P in any cohort that S holds whole, where it would be singular

	onGrid []func() omissionAt // by penalty, as far down the grid as canOmitAt allows
}

// manyDirections is the rank from which Auto is judged by omissions. Below it, a part is fitted afresh in little
// time, and a prior that the held-out donors helped to shape would flatter it more.
var manyDirections = 1000

// worthOmitting reports whether to omit so many of a problem's donors is quicker than to decompose the others.
// Its cost grows with the square of their number, so it takes at most a third of the donors and two thirds of the rank.
func (p *Problem) worthOmitting(donors int) bool {
	rank := min(p.donors, p.anchors)
	return p.centred() && rank >= manyDirections && 3*donors <= min(2*rank, p.donors)
}

// newOmission is given the evidence of all the weighted donors, and those of them that are kept.
func newOmission(e evidence, all, kept weighting) *omission {
	rows := slices.Concat(all.cohorts...)
	o := &omission{kept: kept, places: pick.Among(pick.Without(rows, slices.Concat(kept.cohorts...)), rows)}
	o.u = linalg.TakeRows(e.u(), o.places)
	o.outside = mat.NewDense(len(o.places), len(o.places), nil)
	if e.spare > 0 {
		o.outside = identity(len(o.places), len(o.places))
		linalg.SubtractGram(o.outside, o.u.T())
	}
	first := 0
	for _, size := range all.cohortSizes() {
		from, _ := slices.BinarySearch(o.places, first)
		to, _ := slices.BinarySearch(o.places, first+size)
		if from < to {
			mean := mat.NewDense(1, to-from, pick.Each(pick.At(all.weights, o.places[from:to]), math.Sqrt))
			mean.Scale(inverseRoot(floats.Sum(all.weights[first:first+size])), mean)
			block := linalg.Block(o.outside, from, to, from, to)
			if e.spare > 0 {
				linalg.SubtractGram(block, mean)
			}
			if to-from == size {
				linalg.AddGram(block, mean)
			}
		}
		first += size
	}
	for g := range e.grid {
		if unfitted := e.unfittedOnGrid.RawRowView(g); canOmitAt(unfitted) {
			o.onGrid = append(o.onGrid, sync.OnceValue(func() omissionAt { return o.at(unfitted) }))
		}
	}
	return o
}

// An omissionAt is an omission at one penalty.
type omissionAt struct {
	*omission
	unfitted []float64  // λ/(d² + λ)
	upper    *mat.Dense // the Cholesky factor of R[S, S]
	// logDeterminant is that of R[S, S], which adds to the one in the [evidence] of all to give the kept donors'.
	logDeterminant float64
}

// canOmitAt reports whether R[S, S] is sure to be positive definite, whatever the rounding.
func canOmitAt(unfitted []float64) bool { return unfitted[0] >= linalg.Resolvable }

// at is for a penalty that passes canOmitAt, at which the factorisation cannot fail.
func (o *omission) at(unfitted []float64) omissionAt {
	at := omissionAt{omission: o, unfitted: unfitted, upper: linalg.Copy(o.outside)}
	linalg.AddGram(at.upper, scaledCopy(o.u, pick.Each(unfitted, math.Sqrt)).T())
	linalg.CholeskyInPlace(at.upper)
	for i := range o.places {
		at.logDeterminant += 2 * math.Log(at.upper.At(i, i))
	}
	return at
}

// whitenedResiduals gives upper⁻ᵀ·(R·y)[S], from Uᵀ·y and (y − U·Uᵀ·y)[S]. Nil stands for zeros in the latter.
func (o omissionAt) whitenedResiduals(inside, outside *mat.Dense) *mat.Dense {
	left := linalg.Copy(inside)
	scaleRowsBy(left, o.unfitted)
	residuals := linalg.Mul(o.u, left)
	if outside != nil {
		residuals.Add(residuals, outside)
	}
	linalg.SolveUpperTransposed(o.upper, residuals)
	return residuals
}

// fillIn gives Uᵀ·y with S's targets replaced, and by how much each target's yᵀ·R·y falls.
func (o omissionAt) fillIn(inside, outside *mat.Dense) (filled *mat.Dense, lost []float64) {
	misses := o.whitenedResiduals(inside, outside)
	lost = linalg.ColumnSquares(misses)
	linalg.SolveUpper(o.upper, misses)
	filled = linalg.Copy(inside)
	linalg.MulAdd(filled, -1, o.u.T(), misses)
	return filled, lost
}

package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// isLinearSmoother reports whether a method sees both anchors and targets only through the
// samples' inner products, and gives each sample a weighted sum of the donors' targets.
func isLinearSmoother(method Method) bool {
	switch method := method.(type) {
	case Mean, KNN, Ridge:
		return true
	case SMC:
		return method.Threshold == Row // the column threshold counts the features
	}
	return false
}

// foldAnchors are the anchors that the folds are made of.
type foldAnchors struct {
	donors     *mat.Dense
	companions *mat.Dense // recipients; nil if the method has no use for them
	// squares is set if the columns are the principal axes of donors and companions together.
	squares []float64
}

// anchorsFor replaces many anchors by no more than there are samples, if the method cannot tell.
func (v *validation) anchorsFor(method Method) (foldAnchors, error) {
	p := v.p
	samples := p.donors + min(p.recipients, mostCompanions)
	switch method.(type) {
	case KNN, Ridge:
		if p.anchors <= 2*p.donors {
			return foldAnchors{donors: p.a11}, nil
		}
		svd, err := p.donorSVD()
		if err != nil {
			return foldAnchors{}, err
		}
		return foldAnchors{donors: scaledCopy(svd.u, svd.values)}, nil
	case SMC:
		if isLinearSmoother(method) && p.anchors > samples {
			return v.sampleSpace()
		}
	case NNM:
		if p.anchors > 2*samples {
			rotated, err := v.sampleSpace()
			rotated.squares = nil
			return rotated, err
		}
	}
	companions, err := v.companions()
	return foldAnchors{donors: p.a11, companions: companions}, err
}

func scaledCopy(a *mat.Dense, factors []float64) *mat.Dense {
	scaled := linalg.Copy(a)
	linalg.ScaleColumns(scaled, factors)
	return scaled
}

// rotateSamples puts the donors and companions on their principal axes.
func (v *validation) rotateSamples() (foldAnchors, error) {
	p, blocks, kernel := v.p, v.p.stack(), v.p.stackKernel
	if p.recipients > mostCompanions {
		companions, err := v.companions()
		if err != nil {
			return foldAnchors{}, err
		}
		blocks = []mat.Matrix{p.a11, companions}
		kernel = func() *mat.Dense { return stackKernel(blocks, p.donorKernel) }
	}
	samples := rowStarts(blocks)[len(blocks)]
	span, err := wideStack(blocks, linalg.Copy(kernel())).leading(samples)
	if err != nil {
		return foldAnchors{}, err
	}
	rotated := scaledCopy(span.Vectors, span.Values)
	return foldAnchors{linalg.Rows(rotated, 0, p.donors), linalg.Rows(rotated, p.donors, samples), squared(span.Values)}, nil
}

// principalAxes returns the donors on the principal axes of a fold's samples, and the subspace
// that SMC would find for them. A fold has the same samples as the whole, and centring a
// cohort's two parts takes only a term of rank one off their Gram matrix, which is far quicker
// than a decomposition. It declines where that does not hold, or would lose digits.
func (a foldAnchors) principalAxes(f fold) (donors *mat.Dense, space subspace, ok bool) {
	if a.squares == nil {
		return nil, space, false
	}
	squares, donors, k := a.squares, a.donors, 0
	for c, training := range f.training {
		if k += len(training); !f.centred {
			continue
		}
		if len(training) == 0 || len(f.held[c]) < 2 {
			return nil, space, false
		}
		kept, held := float64(len(training)), float64(len(f.held[c]))
		mean, opposite := linalg.ColumnMeans(linalg.TakeRows(donors, training)), linalg.ColumnMeans(linalg.TakeRows(donors, f.held[c]))
		floats.Scale(-held/kept, opposite)
		if floats.Distance(mean, opposite, 2) > 1e-9*floats.Norm(mean, 2) { // the cohort is not centred
			return nil, space, false
		}
		floats.Scale(math.Sqrt(kept+kept*kept/held), mean)
		squares, donors = linalg.Downdate(squares, donors, mean)
	}
	if linalg.CountAbove(squares, linalg.Resolvable) < k {
		return nil, space, false
	}
	space.Spectrum = linalg.Spectrum{Values: pick.Each(squares[:k], math.Sqrt), Vectors: identity(len(squares), k), Resolved: k}
	return donors, space, true
}

func identity(rows, columns int) *mat.Dense {
	a := mat.NewDense(rows, columns, nil)
	for i := range min(rows, columns) {
		a.Set(i, i, 1)
	}
	return a
}

// foldTargets are the targets that the folds are made of.
type foldTargets struct {
	values *mat.Dense
	// toDonors takes imputed values to weights on the donors. It is nil if the values are A12 itself.
	toDonors *mat.Dense
}

// rotateTargets replaces many targets by no more than there are donors.
func (v *validation) rotateTargets() (foldTargets, error) {
	p := v.p
	if p.targets <= 4*p.donors {
		return foldTargets{values: p.a12}, nil
	}
	span, err := linalg.RightSingular(linalg.Copy(p.targetKernel()), p.donors, linalg.Regram(p.a12.T()))
	if err != nil {
		return foldTargets{}, err
	}
	rank := max(1, linalg.CountAbove(span.Values, flat))
	vectors, inverses := linalg.Columns(span.Vectors, 0, rank), make([]float64, rank)
	for k := range linalg.CountAbove(span.Values, flat) {
		inverses[k] = 1 / span.Values[k]
	}
	return foldTargets{scaledCopy(vectors, span.Values), linalg.Copy(scaledCopy(vectors, inverses).T())}, nil
}

package impute

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// shared holds what several methods need from one problem. Each part is
// computed on first use and is read-only from then on.
type shared struct {
	// donorKernel is A11·A11ᵀ, donors × donors.
	donorKernel func() *mat.Dense
	// anchorGram is A11ᵀ·A11, anchors × anchors: not for wide problems.
	anchorGram func() *mat.Dense
	// gramRegression is the regression on A11 as its Gram matrix gives it: only if the donors are no fewer than the anchors.
	gramRegression func() (regression, error)
	// donorSVD is the thin SVD of A11.
	donorSVD func() (*thinSVD, error)
	// recipientGram is A21ᵀ·A21, anchors × anchors: not for wide problems.
	recipientGram func() (*mat.Dense, error)
	// recipientFactor is an F with FᵀF = A21ᵀA21, of at most min(recipients, anchors) rows.
	recipientFactor func() (*mat.Dense, error)
	// targetKernel is A12·A12ᵀ, donors × donors.
	targetKernel func() *mat.Dense
	// stackKernel is the upper triangle of S·Sᵀ for S = [A11; A21]: only for wide problems.
	stackKernel func() *mat.Dense
	// knownAxes, if not nil, is the right singular vectors of S.
	knownAxes *subspace
	// sameSamples, if not nil, is a problem whose A11 is S, but for the order of the rows.
	sameSamples *Problem
	// autoFit is what Auto learns from all the donors.
	autoFit func() (*learner, error)
	// borrowedFit is what it learns from them and the prior: nil unless there is one that helps.
	borrowedFit func() (*borrower, error)
}

func (p *Problem) share() {
	p.shared = shared{
		donorKernel:     sync.OnceValue(func() *mat.Dense { return linalg.Gram(p.a11.T()) }),
		anchorGram:      sync.OnceValue(func() *mat.Dense { return linalg.Gram(p.a11) }),
		gramRegression:  sync.OnceValues(p.regressFromGram),
		donorSVD:        sync.OnceValues(p.decomposeDonors),
		recipientGram:   sync.OnceValues(func() (*mat.Dense, error) { return p.streamGram(nil) }),
		recipientFactor: sync.OnceValues(p.factorRecipients),
		targetKernel:    sync.OnceValue(func() *mat.Dense { return linalg.Gram(p.a12.T()) }),
		stackKernel:     sync.OnceValue(func() *mat.Dense { return stackKernel(p.stack(), p.donorKernel) }),
		autoFit:         sync.OnceValues(func() (*learner, error) { return learnFromAll(p) }),
		borrowedFit:     sync.OnceValues(func() (*borrower, error) { return borrowFromAll(p) }),
	}
}

// thinSVD is a = u·diag(values)·vᵀ with min(rows, columns) values, descending.
// Those beyond a's rank are zero but for rounding.
type thinSVD struct {
	u      *mat.Dense
	values []float64
	v      *mat.Dense // nil if a has more columns than rows: use v·diag(values) = aᵀ·u
}

func newThinSVD(a mat.Matrix) (*thinSVD, error) {
	u, values, v, err := linalg.SVD(a)
	return &thinSVD{u: u, values: values, v: v}, err
}

func (p *Problem) decomposeDonors() (*thinSVD, error) {
	if p.donors >= p.anchors {
		return newThinSVD(p.a11)
	}
	left, err := linalg.RightSingular(linalg.Copy(p.donorKernel()), p.donors, linalg.Regram(p.a11.T()))
	return &thinSVD{u: left.Vectors, values: left.Values}, err
}

// streamGram returns the Gram matrix of A21·basis, or of A21 if basis is nil.
func (p *Problem) streamGram(basis *mat.Dense) (*mat.Dense, error) {
	size := p.anchors
	if basis != nil {
		_, size = basis.Dims()
	}
	gram := mat.NewDense(size, size, nil)
	return gram, p.eachBatch(func(batch *mat.Dense, _ int) error {
		if basis == nil {
			linalg.AddGram(gram, batch)
		} else {
			linalg.AddGramOfProduct(gram, basis, batch)
		}
		return nil
	})
}

func (p *Problem) factorRecipients() (*mat.Dense, error) {
	if p.recipients <= p.anchors {
		return p.stackRecipients()
	}
	gram, err := p.recipientGram()
	if err != nil {
		return nil, err
	}
	if upper, ok := linalg.Cholesky(gram); ok {
		return upper, nil
	}
	values, vectors, err := linalg.Eigen(gram)
	if err != nil {
		return nil, err
	}
	for i, value := range values {
		values[i] = math.Sqrt(max(value, 0))
	}
	linalg.ScaleColumns(vectors, values)
	return linalg.Copy(vectors.T()), nil
}

// stackRecipients returns A21 as one matrix.
func (p *Problem) stackRecipients() (*mat.Dense, error) {
	if len(p.held) == 1 {
		return p.held[0], nil
	}
	stacked := mat.NewDense(p.recipients, p.anchors, nil)
	return stacked, p.eachBatch(func(batch *mat.Dense, firstRow int) error {
		linalg.Rows(stacked, firstRow, p.recipients).Copy(batch)
		return nil
	})
}

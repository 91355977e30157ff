package impute

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

const foldCount = 5

// CrossValidate imputes each fifth of the donors from the other four, with the
// same folds for every method. It returns the donors' targets and, for each
// method, either their imputed values or an error. Rows are in the donors' order.
//
// The held-out donors join the recipients, as a real holdout does, because the
// recipients' anchors decide SMC's rank. Of more than 1,000 recipients, that
// many evenly spaced ones stand for all.
//
// Where the donors are centred, each cohort's training and held-out parts are
// centred again, each on itself, as a real holdout is; measured holds those
// values. A donor that is held out alone is centred on its cohort's training part.
//
// A fold in which a method finds no rank is filled by [Mean], unless all are.
// With too few donors every method fails and measured is nil.
func CrossValidate(p *Problem, methods []Method, seed uint64) (measured *mat.Dense, imputed []*mat.Dense, failures []error) {
	const companions = 1000
	return crossValidate(p, methods, seed, companions)
}

// crossValidate lets at most the given number of recipients into the folds.
func crossValidate(p *Problem, methods []Method, seed uint64, companions int) (measured *mat.Dense, imputed []*mat.Dense, failures []error) {
	imputed, failures = make([]*mat.Dense, len(methods)), make([]error, len(methods))
	v, err := newValidation(p, methods, seed, companions)
	if err != nil {
		return nil, imputed, slices.Repeat([]error{err}, len(methods))
	}
	// Folds copy the anchors, so large ones take turns.
	if p.donors*p.anchors <= 1<<22 {
		parallel.For(len(v.folds), v.run)
	} else {
		for f := range v.folds {
			v.run(f)
		}
	}
	for m := range methods {
		if failures[m] = foldFailure(v.errors[m]); failures[m] == nil {
			imputed[m] = v.imputed[m]
		}
	}
	return v.measured, imputed, failures
}

// A validation is one run of CrossValidate. Each fold writes its own rows.
type validation struct {
	p       *Problem
	methods []Method
	folds   []fold
	// rotated is given in a basis of the samples' span: empty unless that is far smaller.
	given, rotated foldAnchors

	measured *mat.Dense
	imputed  []*mat.Dense
	errors   [][]error // by method, then fold
}

func newValidation(p *Problem, methods []Method, seed uint64, companions int) (*validation, error) {
	if !p.canCrossValidate() {
		return nil, fmt.Errorf("%d donors are too few to cross-validate: it takes at least two more donors than cohorts", p.donors)
	}
	v := &validation{p: p, methods: methods, folds: drawFolds(p, seed), measured: mat.NewDense(p.donors, p.targets, nil)}
	for range methods {
		v.imputed = append(v.imputed, mat.NewDense(p.donors, p.targets, nil))
		v.errors = append(v.errors, make([]error, len(v.folds)))
	}
	companions = min(companions, p.recipients)
	sample, err := p.sampleRecipients(companions)
	v.given = foldAnchors{p.a11, sample}
	if err == nil && p.anchors > 2*(p.donors+companions) && slices.ContainsFunc(methods, ignoresRotation) {
		v.rotated, err = v.given.rotate(p.donorKernel)
	}
	return v, err
}

// sampleRecipients returns evenly spaced rows of A21, or nil if none is wanted.
func (p *Problem) sampleRecipients(count int) (*mat.Dense, error) {
	if count == 0 {
		return nil, nil
	}
	sample, taken := mat.NewDense(count, p.anchors, nil), 0
	return sample, p.eachBatch(func(batch *mat.Dense, firstRow int) error {
		for ; taken < count; taken++ {
			row := taken*p.recipients/count - firstRow
			if row >= batch.RawMatrix().Rows {
				break
			}
			sample.SetRow(taken, batch.RawRowView(row))
		}
		return nil
	})
}

// foldAnchors are the anchors that the folds are made of.
type foldAnchors struct {
	donors     *mat.Dense
	companions *mat.Dense // recipients; nil if none
}

// rotate returns samples with the same inner products and only as many anchors as samples.
func (a foldAnchors) rotate(donorKernel func() *mat.Dense) (foldAnchors, error) {
	blocks := []mat.Matrix{a.donors}
	if a.companions != nil {
		blocks = append(blocks, a.companions)
	}
	starts := rowStarts(blocks)
	donors, samples := starts[1], starts[len(blocks)]
	span, err := wideSubspace(blocks, donorKernel, samples)
	if err != nil {
		return foldAnchors{}, err
	}
	linalg.ScaleColumns(span.Vectors, span.Values)
	rotated := foldAnchors{donors: linalg.Rows(span.Vectors, 0, donors)}
	if a.companions != nil {
		rotated.companions = linalg.Rows(span.Vectors, donors, samples)
	}
	return rotated, nil
}

func (p *Problem) canCrossValidate() bool { return p.donors >= len(p.cohortSizes())+2 }

// ignoresRotation reports whether a method sees the anchors only through the samples' inner products.
func ignoresRotation(method Method) bool {
	switch method := method.(type) {
	case Mean, KNN, Ridge, NNM:
		return true
	case SMC:
		return method.Threshold == Row // the column threshold counts the anchors
	}
	return false
}

func (v *validation) run(f int) {
	fold := v.folds[f]
	training, held := fold.split(v.p.a12)
	fold.place(v.measured, held)
	trials := map[foldAnchors]*trial{}
	for m, method := range v.methods {
		anchors := v.given
		if v.rotated.donors != nil && ignoresRotation(method) {
			anchors = v.rotated
		}
		if trials[anchors] == nil {
			trials[anchors] = fold.trial(anchors, training)
		}
		predicted, err := trials[anchors].impute(method)
		if v.errors[m][f] = err; foundNoRank(err) {
			predicted, _ = trials[anchors].impute(Mean{})
		}
		if predicted != nil {
			fold.place(v.imputed[m], predicted)
		}
	}
}

func foundNoRank(err error) bool {
	var noRank *NoRankError
	return errors.As(err, &noRank) || errors.Is(err, errShrunkToZero) || errors.Is(err, errFlatAnchors)
}

// foldFailure returns the error, if any, that a method's folds amount to.
func foldFailure(errs []error) error {
	for f, err := range errs {
		if err != nil && !foundNoRank(err) {
			return fmt.Errorf("cross-validation fold %d of %d: %w", f+1, len(errs), err)
		}
	}
	if slices.Contains(errs, nil) {
		return nil
	}
	return fmt.Errorf("every cross-validation fold failed; in the first, %w", errs[0])
}

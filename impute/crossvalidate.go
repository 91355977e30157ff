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
// same folds for every method. The recipients play no part. It returns the
// donors' targets and, for each method, either their imputed values or an
// error. Rows are in the donors' order.
//
// Where the donors are centred, each cohort's training and held-out parts are
// centred again, each on itself, as a real holdout is; measured holds those
// values. A donor that is held out alone is centred on its cohort's training part.
//
// A fold in which a method finds no rank is filled by [Mean], unless all are.
// With too few donors every method fails and measured is nil.
func CrossValidate(p *Problem, methods []Method, seed uint64) (measured *mat.Dense, imputed []*mat.Dense, failures []error) {
	imputed, failures = make([]*mat.Dense, len(methods)), make([]error, len(methods))
	v, err := newValidation(p, methods, seed)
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
	// rotated is the donors in a basis of their own span: nil unless that is smaller.
	rotated *mat.Dense

	measured *mat.Dense
	imputed  []*mat.Dense
	errors   [][]error // by method, then fold
}

func newValidation(p *Problem, methods []Method, seed uint64) (*validation, error) {
	if !p.canCrossValidate() {
		return nil, fmt.Errorf("%d donors are too few to cross-validate: it takes at least two more donors than cohorts", p.donors)
	}
	v := &validation{p: p, methods: methods, folds: drawFolds(p, seed), measured: mat.NewDense(p.donors, p.targets, nil)}
	for range methods {
		v.imputed = append(v.imputed, mat.NewDense(p.donors, p.targets, nil))
		v.errors = append(v.errors, make([]error, len(v.folds)))
	}
	if p.anchors > 2*p.donors && slices.ContainsFunc(methods, ignoresRotation) {
		svd, err := p.donorSVD()
		if err != nil {
			return nil, err
		}
		v.rotated = linalg.Copy(svd.u)
		linalg.ScaleColumns(v.rotated, svd.values)
	}
	return v, nil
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
	trials := map[*mat.Dense]*trial{}
	for m, method := range v.methods {
		anchors := v.p.a11
		if v.rotated != nil && ignoresRotation(method) {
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

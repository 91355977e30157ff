package impute

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

const (
	foldCount      = 5
	mostCompanions = 1000 // the recipients that a fold has beside its held-out donors
)

// CrossValidate imputes each fifth of the donors from the other four, with the
// same folds for every method. It returns the donors' targets and, for each
// method, either their imputed values or an error. Rows are in the donors' order.
// [Problem.Judge] scores the same values without holding them.
//
// The held-out donors join the recipients, as a real holdout does, because the
// recipients' anchors decide SMC's rank. Of more than 1,000 recipients, that
// many evenly spaced ones stand for all.
//
// Where the donors are centred, each cohort's training and held-out parts are
// centred again, each on itself, as a real holdout is; measured holds those
// values. A donor that is held out alone is centred on its cohort's training part.
//
// [Auto] learns its penalties, effects and trust in references afresh in each fold, but shares what
// [Problem.Subset] says that it does. From 1,000 centred donors and anchors on, unless it borrows from references, the
// folds also share the whole's principal axes, its prior on the penalties and its candidates for direct effects.
//
// A fold in which a method finds no rank is filled by [Mean], unless all are.
// With too few donors every method fails and measured is nil.
func CrossValidate(p *Problem, methods []Method, seed uint64) (measured *mat.Dense, imputed []*mat.Dense, failures []error) {
	imputed, failures = make([]*mat.Dense, len(methods)), make([]error, len(methods))
	v, err := newValidation(p, seed)
	if err != nil {
		return nil, imputed, slices.Repeat([]error{err}, len(methods))
	}
	for m, method := range methods {
		var all panels
		if all, failures[m] = v.impute(method); failures[m] == nil {
			imputed[m] = all(0, p.targets)
		}
	}
	return v.measured(0, p.targets), imputed, failures
}

// panels gives columns [from, to) of a matrix that is not held.
type panels func(from, to int) *mat.Dense

// A validation is the folds of one problem, with the smaller forms of it that methods share.
type validation struct {
	p     *Problem
	folds []fold

	companions  func() (*mat.Dense, error)
	sampleSpace func() (foldAnchors, error)
	fewTargets  func() (foldTargets, error)
}

func newValidation(p *Problem, seed uint64) (*validation, error) {
	firsts, _ := byPatient(p.cohortRows(), p.patients)
	if patients := len(slices.Concat(firsts...)); patients < len(firsts)+2 {
		return nil, fmt.Errorf("%d donors are too few to cross-validate: it takes at least two more donors than cohorts", patients)
	}
	v := &validation{p: p, folds: drawFolds(p, seed, p.patients)}
	v.companions = sync.OnceValues(func() (*mat.Dense, error) { return p.sampleRecipients(min(mostCompanions, p.recipients)) })
	v.sampleSpace, v.fewTargets = sync.OnceValues(v.rotateSamples), sync.OnceValues(v.rotateTargets)
	return v, nil
}

// sampleRecipients returns evenly spaced rows of A21.
func (p *Problem) sampleRecipients(count int) (*mat.Dense, error) {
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

func (v *validation) measured(from, to int) *mat.Dense {
	return v.gather(to-from, func(f int) *mat.Dense { return v.folds[f].heldPart(linalg.Columns(v.p.a12, from, to)) })
}

// gather puts each fold's held-out rows in their donors' places.
func (v *validation) gather(columns int, part func(f int) *mat.Dense) *mat.Dense {
	all := mat.NewDense(v.p.donors, columns, nil)
	parallel.For(len(v.folds), func(f int) {
		held := part(f)
		for i, donor := range slices.Concat(v.folds[f].held...) {
			all.SetRow(donor, held.RawRowView(i))
		}
	})
	return all
}

// impute returns what the method gives each donor in the fold that holds it out.
func (v *validation) impute(method Method) (panels, error) {
	parts, errs := make([]panels, len(v.folds)), make([]error, len(v.folds))
	fewAtOnce(v.foldCells(method), len(v.folds), func(f int) {
		if parts[f], errs[f] = v.imputeFold(method, v.folds[f]); foundNoRank(errs[f]) {
			parts[f] = v.meanOf(v.folds[f])
		}
	})
	return func(from, to int) *mat.Dense {
		return v.gather(to-from, func(f int) *mat.Dense { return parts[f](from, to) })
	}, foldFailure(errs)
}

// cellsAtOnce bounds the blocks that pieces of work copy while they run side by side.
const cellsAtOnce = 1 << 24

// fewAtOnce does as many pieces of work in parallel as their size allows.
func fewAtOnce(cells, count int, work func(i int)) {
	_ = parallel.TryFew(count, max(1, cellsAtOnce/cells), func(i int) error { // which never fails
		work(i)
		return nil
	})
}

func foundNoRank(err error) bool {
	var unexplained *unexplainedNoRank
	var noRank *NoRankError
	return errors.As(err, &unexplained) || errors.As(err, &noRank) ||
		errors.Is(err, errShrunkToZero) || errors.Is(err, errFlatAnchors)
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

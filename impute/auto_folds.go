package impute

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// autoOf is [Auto] in a fold.
func (v *validation) autoOf(f fold) (panels, error) {
	whole, err := v.p.borrowedFit()
	if err != nil {
		return nil, err
	}
	if whole == nil {
		return v.autoWithoutPriorOf(f)
	}
	b, err := whole.refit(f.training)
	if err != nil {
		return nil, err
	}
	return b.imputeHeld(f, whole.taught.rows), nil
}

// autoWithoutPriorOf is [AutoWithoutPrior] in a fold.
func (v *validation) autoWithoutPriorOf(f fold) (panels, error) {
	whole, err := v.p.autoFit()
	if err != nil {
		return nil, err
	}
	l, err := learnToJudge(v.p, f.training)
	if err != nil {
		return nil, err
	}
	if !l.signal {
		return v.meanOf(f), nil
	}
	return newHeldOut(l, f, whole.rows).columns, nil
}

// heldOut is a fold's held-out donors, as the learner of its training part imputes them.
// It works from the donors' Gram matrix where there is one, and fits each panel when it is asked for.
type heldOut struct {
	learner *learner
	fold    fold
	rows    []int      // of the donor set, for each donor that the fold numbers
	scores  *mat.Dense // held-out donors × rank
}

func newHeldOut(l *learner, f fold, rows []int) heldOut {
	h := heldOut{learner: l, fold: f, rows: rows}
	if d := l.donors; d.kernel != nil {
		h.scores = linalg.Mul(h.part(d.kernel), l.dual)
	} else {
		h.scores = linalg.Mul(h.part(d.regressors), l.scaledV())
	}
	l.left = nil // five folds' would outweigh the data
	return h
}

// part gives the held-out rows of a, which has one for each donor of the set.
func (h heldOut) part(a *mat.Dense) *mat.Dense {
	part := h.fold.heldPart(linalg.TakeRows(a, h.rows))
	if !h.fold.centred {
		_, centre := h.learner.weighting.apply(a)
		linalg.AddToRows(part, -1, centre)
	}
	return part
}

func (h heldOut) columns(from, to int) *mat.Dense {
	d := h.learner.donors
	panel := h.learner.fit(from, to)
	imputed := linalg.Mul(h.scores, panel.right)
	if len(panel.effects) > 0 {
		anchors := pick.Each(panel.effects, func(e directEffect) int { return e.anchor })
		followed := h.part(linalg.TakeColumns(d.anchors, anchors))
		for i := range followed.RawMatrix().Rows {
			for k, value := range followed.RawRowView(i) {
				imputed.RawRowView(i)[panel.effects[k].target-from] += panel.effects[k].size * value
			}
		}
	}
	if d.offset != nil {
		imputed.Add(imputed, h.part(linalg.Columns(d.offset, from, to)))
	}
	if !h.fold.centred {
		linalg.AddToRows(imputed, 1, panel.means)
	}
	return imputed
}

package impute

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// imputeFold fits the method to the fold's training part, in the smallest form that gives the same result.
func (v *validation) imputeFold(method Method, f fold) (panels, error) {
	switch method.(type) {
	case Mean:
		return v.meanOf(f), nil
	case Auto:
		return v.autoOf(f)
	}
	anchors, err := v.anchorsFor(method)
	if err != nil {
		return nil, err
	}
	targets := foldTargets{values: v.p.a12}
	if isLinearSmoother(method) {
		if targets, err = v.fewTargets(); err != nil {
			return nil, err
		}
	}
	problem, held, err := v.problem(f, anchors, targets.values)
	if err != nil {
		return nil, err
	}
	model, err := method.Fit(problem)
	if err != nil {
		return nil, err
	}
	if err := problem.checkFits(model); err != nil {
		return nil, err
	}
	imputed, err := model.Predict(held)
	if err != nil {
		return nil, err
	}
	if targets.toDonors != nil {
		return factored{linalg.Mul(imputed, targets.toDonors), v.p.a12}.columns, nil
	}
	return panelsOf(imputed), nil
}

// foldsAreSmall reports whether all folds may be in memory at once. Most methods copy the blocks for each.
func (v *validation) foldsAreSmall(method Method) bool {
	if _, isAuto := method.(Auto); isAuto || isLinearSmoother(method) && v.p.wide() {
		return v.p.donors*v.p.donors <= smallBlock
	}
	return v.p.donors*(v.p.anchors+v.p.targets) <= smallBlock
}

// problem returns the fold as a problem of its own, whose first recipients are the held-out donors.
func (v *validation) problem(f fold, anchors foldAnchors, targets *mat.Dense) (p *Problem, held *mat.Dense, err error) {
	donors, space, onAxes := anchors.principalAxes(f)
	companions := anchors.companions
	if onAxes {
		companions = nil
	} else {
		donors = anchors.donors
	}
	blocks, held := f.trainingBlocks(donors, targets, v.p.patients), f.heldPart(donors)
	blocks.A21 = InMemory(held, companions)
	if p, err = NewProblem(blocks); err == nil && onAxes {
		// The axes hold all that SMC needs of the companions but their number.
		p.recipients += anchors.companions.RawMatrix().Rows
		p.anchorSpace = func() (subspace, error) { return space, nil }
	}
	return p, held, err
}

// meanOf is [Mean] in a fold.
func (v *validation) meanOf(f fold) panels {
	return func(from, to int) *mat.Dense {
		imputed := mat.NewDense(len(slices.Concat(f.held...)), to-from, nil)
		if !f.centred {
			linalg.AddToRows(imputed, 1, linalg.ColumnMeans(f.trainingPart(linalg.Columns(v.p.a12, from, to))))
		}
		return imputed
	}
}

// autoOf is [Auto] in a fold. It works from the donors' Gram matrix, and fits each panel when it is asked for.
func (v *validation) autoOf(f fold) (panels, error) {
	l, err := learnFromPart(v.p, f.training)
	if err != nil {
		return nil, err
	}
	if !l.signal {
		return v.meanOf(f), nil
	}
	whole, _ := v.p.autoFit() // which learnFromPart has found to succeed
	d, rows := l.donors, whole.rows
	held := func(a *mat.Dense) *mat.Dense {
		part := f.heldPart(linalg.TakeRows(a, rows))
		if !f.centred {
			_, centre := l.weighting.apply(a)
			linalg.AddToRows(part, -1, centre)
		}
		return part
	}
	var scores *mat.Dense
	if d.kernel != nil {
		scores = linalg.Mul(held(d.kernel), l.dual)
	} else {
		scores = linalg.Mul(held(d.anchors), linalg.Mul(d.anchors.T(), l.dual))
	}
	l.left = nil // five folds' would outweigh the data
	return func(from, to int) *mat.Dense {
		panel := l.fit(from, to)
		imputed := linalg.Mul(scores, panel.right)
		if len(panel.effects) > 0 {
			followed := held(linalg.TakeColumns(d.anchors, pick.Each(panel.effects, func(e directEffect) int { return e.anchor })))
			for i := range followed.RawMatrix().Rows {
				for k, value := range followed.RawRowView(i) {
					imputed.RawRowView(i)[panel.effects[k].target-from] += panel.effects[k].size * value
				}
			}
		}
		if !f.centred {
			linalg.AddToRows(imputed, 1, panel.means)
		}
		return imputed
	}, nil
}

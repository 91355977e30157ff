package impute

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// imputeFold fits the method to the fold's training part, in the smallest form that gives the same result.
func (v *validation) imputeFold(method Method, f fold) (panels, error) {
	switch method.(type) {
	case Mean:
		return v.meanOf(f), nil
	case Auto:
		return v.autoOf(f)
	case AutoWithoutPrior:
		return v.autoWithoutPriorOf(f)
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
	model, err := fitToJudge(method, problem)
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

// foldCells is the size of what a method copies for each fold. Most copy the blocks.
func (v *validation) foldCells(method Method) int {
	_, isAuto := method.(Auto)
	_, isAutoWithoutPrior := method.(AutoWithoutPrior)
	if isAuto || isAutoWithoutPrior || isLinearSmoother(method) && v.p.wide() {
		return v.p.gramCells()
	}
	return v.p.donors * (v.p.anchors + v.p.targets)
}

// gramCells is the size of the donors on their principal axes.
func (p *Problem) gramCells() int { return p.donors * min(p.donors, p.anchors) }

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
		p.knownAxes = &space
	}
	if err == nil && donors == v.p.a11 {
		p.subtractFrom(v.p, f)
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

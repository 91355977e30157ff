package risk

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// ridges is what the fits of one ridge model share: the blocks, each with its own penalty.
type ridges struct {
	*pool
	stacks []*stack
	wide   bool  // whether the groups are Gram matrices
	kept   []int // the patients that the groups have rows for
	groups []survival.Features

	// Each split fills in its column of the coefficients, and its adjustment.
	coef        []*mat.Dense // by block; see stack.score
	adjustments []adjustment
}

// fitsAtOnce makes large fits take turns, since each needs room for a few square matrices of its own.
func fitsAtOnce(side int) int { return max(1, mostCells/8/side/side) }

func (p *pool) fitRidges(blocks []Block) (family, error) {
	r := p.newRidges(blocks)
	if err := parallel.TryFew(len(p.splits), fitsAtOnce(r.side()), r.fit); err != nil {
		return family{}, err
	}
	r.groups = nil
	f := p.newFamily(r.adjustments)
	f.trained = len(r.kept)
	for g, s := range r.stacks {
		f.final.Parts = append(f.final.Parts, s.score(f.risks, r.coef[g], r.wide))
	}
	return f, nil
}

func (p *pool) newRidges(blocks []Block) *ridges {
	r := &ridges{pool: p, adjustments: make([]adjustment, len(p.splits))}
	r.stacks = pick.Each(blocks, func(b Block) *stack { return newStack(b, p.starts) })
	patients, features, side := len(p.patients), r.features(), int(math.Sqrt(float64(mostCells)))
	r.wide = features > side || 2*features > patients && patients <= side
	if r.kept = pick.Few(p.patients, mostCells/features); r.wide {
		r.kept = pick.Few(p.patients, side)
	}
	for _, s := range r.stacks {
		if gathered := s.gather(r.kept, r.wide); r.wide {
			r.groups, r.coef = append(r.groups, survival.Features{Gram: gathered}), append(r.coef, mat.NewDense(len(p.y.Time), len(p.splits), nil))
		} else {
			r.groups, r.coef = append(r.groups, survival.Features{X: gathered}), append(r.coef, mat.NewDense(len(s.columns), len(p.splits), nil))
		}
	}
	return r
}

func (r *ridges) features() (count int) {
	for _, s := range r.stacks {
		count += len(s.columns)
	}
	return count
}

// side is that of the systems that a fit solves.
func (r *ridges) side() int {
	if r.wide {
		return len(r.kept)
	}
	return r.features()
}

func (r *ridges) fit(split int) error {
	positions, y := r.training(r.splits[split], r.kept)
	if !slices.Contains(y.Event, true) {
		return errors.New("none of the patients that it learns from has an event")
	}
	a, err := r.adjust(y, r.kept, positions)
	if err != nil {
		return err
	}
	groups, options := r.groups, survival.RidgeOptions{Ties: r.Cox.Ties, Rows: positions, Gehan: true}
	if a.penalty > 0 {
		groups = append(slices.Clip(groups), survival.Features{X: a.x, Penalty: a.penalty})
	} else {
		options.Covariates, options.Terms = a.x, a.terms
	}
	fit, err := survival.FitRidge(y, groups, options)
	if err != nil {
		return err
	}
	if a.coef = fit.Covariates; a.penalty > 0 {
		a.coef = fit.Coef[len(r.groups)]
	}
	r.adjustments[split] = a
	for g, coef := range r.coef {
		if !r.wide {
			coef.SetCol(split, fit.Coef[g])
			continue
		}
		for i, at := range positions {
			coef.Set(r.kept[at], split, fit.Residuals[i]/fit.Penalty[g])
		}
	}
	return nil
}

package risk

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// ridges is what the fits of one ridge model share: the blocks, each with its own penalty.
type ridges struct {
	*pool
	stacks   []*stack
	features int
	wide     bool  // whether the groups are Gram matrices
	kept     []int // the patients that the groups have rows for
	groups   []survival.Features

	// Each split fills in its column of the coefficients, and its adjustment.
	coef        []*mat.Dense // by block; see stack.score
	adjustments []Cox
}

// fitsAtOnce makes large fits take turns, since each needs room for a few square matrices of its own.
func fitsAtOnce(side int) int { return max(1, mostCells/8/side/side) }

func (p *pool) fitRidges(blocks []Block) (family, error) {
	r, err := p.newRidges(blocks)
	if err != nil {
		return family{}, err
	}
	if err := parallel.TryFew(len(p.splits), fitsAtOnce(r.side()), func(split int) error {
		if p.Progress != nil {
			defer p.Progress(0.5 / float64(len(p.splits))) // there are two families
		}
		return r.fit(split)
	}); err != nil {
		return family{}, err
	}
	r.groups = nil
	f := p.newFamily(r.adjustments)
	f.trained = len(r.kept)
	for g, s := range r.stacks {
		part, err := s.score(f.risks, r.coef[g])
		if err != nil {
			return family{}, err
		}
		f.final.Parts = append(f.final.Parts, part)
	}
	return f, nil
}

func (p *pool) newRidges(blocks []Block) (*ridges, error) {
	r := &ridges{pool: p, adjustments: make([]Cox, len(p.splits))}
	r.features = pick.Sum(blocks, func(b Block) int { return len(b.columns()) })
	patients, side := len(p.patients), int(math.Sqrt(float64(mostCells)))
	r.wide = r.features > side || 2*r.features > patients && patients <= side
	if r.kept = pick.Few(p.patients, mostCells/r.features); r.wide {
		r.kept = pick.Few(p.patients, side)
	}
	r.stacks = pick.Each(blocks, func(b Block) *stack { return newStack(b, p.starts, r.wide) })
	for _, s := range r.stacks {
		gathered, err := s.gather(r.kept)
		if err != nil {
			return nil, err
		}
		group, unknowns := survival.Features{X: gathered}, len(s.columns)
		if r.wide {
			group, unknowns = survival.Features{Gram: gathered}, len(p.y.Time)
		}
		r.groups, r.coef = append(r.groups, group), append(r.coef, mat.NewDense(unknowns, len(p.splits), nil))
	}
	return r, nil
}

// side is that of the systems that a fit solves.
func (r *ridges) side() int {
	if r.wide {
		return len(r.kept)
	}
	return r.features
}

func (r *ridges) fit(split int) error {
	positions, y := r.training(r.splits[split], r.kept)
	if !slices.Contains(y.Event, true) {
		return errors.New("none of the patients that it learns from has an event")
	}
	a, err := r.adjust(y, pick.At(r.kept, positions))
	if err != nil {
		return err
	}
	groups, options := r.groups, survival.RidgeOptions{Ties: r.Cox.Ties, Rows: positions, Gehan: true}
	if a.Fitted != nil {
		if x := linalg.TakeColumns(linalg.TakeRows(r.covariates, r.kept), a.Kept); a.Options.Ridge > 0 {
			groups = append(slices.Clip(groups), survival.Features{X: x, Penalty: a.Options.Ridge})
		} else {
			options.Covariates, options.Terms = x, a.Fitted.Terms
		}
	}
	fit, err := survival.FitRidge(y, groups, options)
	if err != nil {
		return err
	}
	adjusted := fit.Covariates
	if len(groups) > len(r.groups) {
		adjusted = fit.Coef[len(r.groups)]
	}
	for j, column := range a.Kept {
		a.Coef[column] = adjusted[j]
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

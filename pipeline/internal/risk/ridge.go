package risk

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// mostCells bounds the one matrix that all the fits of a model share, at 256 MiB.
var mostCells = 1 << 25

// squaresPerFit is how many square matrices of its own a fit may need at once.
const squaresPerFit = 8

func fitGenes(t *Training) (*Fits, error) {
	genes, err := t.fitRidge(pick.Where(t.Blocks, func(b Block) bool { return !b.Imputed }))
	if err != nil {
		return nil, err
	}
	t.genes = genes
	return t.assemble(genes.models, genes.fromFeatures), nil
}

// fitUnborrowed shows what the references are worth.
func fitUnborrowed(t *Training) (*Fits, error) {
	if t.genes == nil || t.genes.priors == nil {
		return nil, Unsuited("no reference has outcomes")
	}
	alone := *t.genes.ridge
	alone.groups = alone.groups[:len(alone.stacks)]
	alone.priors = nil
	alone.offset = nil
	fits, err := alone.fitSets(t.Sets, nil)
	if err != nil {
		return nil, err
	}
	return t.assemble(fits.models, fits.fromFeatures), nil
}

func fitImputed(t *Training) (*Fits, error) {
	blocks := pick.Where(t.Blocks, func(b Block) bool { return b.Imputed })
	if blocks == nil {
		return nil, Unsuited("nothing is imputed")
	}
	imputed, err := t.fitRidge(blocks)
	if err != nil {
		return nil, err
	}
	return t.assemble(imputed.models, imputed.fromFeatures), nil
}

// ridge is a Cox model of whole blocks, each with its own penalty: what its fits to any sets of patients share.
type ridge struct {
	*Training
	stacks []*stack
	kept   []int               // the patients that the groups have rows for
	groups []survival.Features // by block, and then by prior
	priors []borrowed
	offset []float64 // the priors' mean risk of the kept patients; nil without any
	wide   bool      // whether the groups are Gram matrices
	side   int       // of the systems that a fit solves
}

// ridgeFits is a ridge model in several sets of patients.
type ridgeFits struct {
	*ridge
	models       []Model
	fromFeatures *mat.Dense // rows × sets: the risks without the covariates' share
	penalties    []float64  // by group, in the last set
}

func (t *Training) fitRidge(blocks []Block) (*ridgeFits, error) {
	r, err := t.newRidge(blocks)
	if err != nil {
		return nil, err
	}
	t.fitted.Trained = min(t.fitted.Trained, len(r.kept))
	return r.fitSets(t.Sets, nil)
}

func (t *Training) newRidge(blocks []Block) (*ridge, error) {
	patients := t.Patients()
	features := pick.Sum(blocks, func(b Block) int { return len(b.columns()) })
	longestSide := int(math.Sqrt(float64(mostCells)))
	r := &ridge{Training: t, kept: pick.Few(patients, mostCells/features), side: features}
	r.wide = features > longestSide || 2*features > len(patients) && len(patients) <= longestSide
	if r.wide {
		r.kept = pick.Few(patients, longestSide)
		r.side = len(r.kept)
	}
	for _, b := range blocks {
		s := newStack(b, t.starts, r.wide)
		group, err := s.features(r.kept)
		if err != nil {
			return nil, err
		}
		r.stacks = append(r.stacks, s)
		r.groups = append(r.groups, group)
	}
	return r, r.addPriors()
}

// addPriors makes each prior's mean an offset, and its directions a group with a penalty of 1.
func (r *ridge) addPriors() error {
	for block, s := range r.stacks {
		if s.Prior == nil {
			continue
		}
		prior, err := s.borrow(block, r.Rows())
		if err != nil {
			return err
		}
		risks := linalg.TakeRows(prior.risks, r.kept)
		if r.offset == nil {
			r.offset = make([]float64, len(r.kept))
		}
		floats.Add(r.offset, mat.Col(nil, 0, risks))
		r.priors = append(r.priors, prior)
		directions := linalg.Copy(linalg.Columns(risks, 1, len(prior.weights)))
		// References that share no risk must not lower what is expected of the study's own features.
		sharesNothing := floats.Norm(s.Prior.Mean, 1) == 0
		r.groups = append(r.groups, survival.Features{X: directions, Penalty: 1, Minor: sharesNothing})
	}
	return nil
}

// fitSets fits the model to each set of rows. Without penalties, each fit chooses its own.
func (r *ridge) fitSets(sets [][]int, penalties []float64) (*ridgeFits, error) {
	groups := slices.Clone(r.groups)
	for g, penalty := range penalties {
		groups[g].Penalty = penalty
	}
	solutions := make([]solution, len(sets))
	fitsAtOnce := max(1, mostCells/squaresPerFit/r.side/r.side)
	err := parallel.TryFew(len(sets), fitsAtOnce, func(set int) (err error) {
		solutions[set], err = r.solve(groups, pick.Common(sets[set], r.kept))
		return err
	})
	if err != nil {
		return nil, err
	}

	fits := &ridgeFits{
		ridge:        r,
		models:       pick.Each(solutions, func(s solution) Model { return Model{Covariates: s.covariates} }),
		fromFeatures: mat.NewDense(r.Rows(), len(sets), nil),
		penalties:    solutions[len(sets)-1].penalties,
	}
	for g, s := range r.stacks {
		coef := pick.Each(solutions, func(s solution) []float64 { return s.coef[g] })
		weights, err := s.addRidgeRisks(fits.fromFeatures, coef)
		if err != nil {
			return nil, err
		}
		for set := range sets {
			part := Part{Assay: s.Assay, Imputed: s.Imputed, Robust: s.Robust, Weights: weights[set], Scales: s.scales}
			fits.models[set].Parts = append(fits.models[set].Parts, part)
		}
	}
	for k, prior := range r.priors {
		for set, s := range solutions {
			prior.addTo(fits, set, s.coef[len(r.stacks)+k])
		}
	}
	return fits, nil
}

// solution is one fit, before its features' weights are worked out.
type solution struct {
	covariates []float64
	penalties  []float64   // by group
	coef       [][]float64 // by group; a block's as stack.addRidgeRisks takes them
}

func (r *ridge) solve(features []survival.Features, rows []int) (solution, error) {
	if r.Events(rows) == 0 {
		return solution{}, errors.New("none of the patients that it learns from has an event")
	}
	// The covariates alone show which of them can be estimated, and whether they need a penalty.
	clinical, err := r.fitCovariates(rows)
	if err != nil {
		return solution{}, err
	}
	groups := slices.Clip(features)
	options := survival.RidgeOptions{Ties: r.Cox.Ties, Rows: pick.Among(rows, r.kept), Offset: r.offset, Gehan: true}
	penalised := clinical.Fitted != nil && clinical.Options.Ridge > 0
	if clinical.Fitted != nil {
		x := linalg.TakeColumns(linalg.TakeRows(r.covariates.values, r.kept), clinical.Kept)
		if penalised {
			groups = append(groups, survival.Features{X: x, Penalty: clinical.Options.Ridge})
		} else {
			options.Covariates = x
			options.Terms = clinical.Fitted.Terms
		}
	}
	fit, err := survival.FitRidge(r.Outcomes(rows), groups, options)
	if err != nil {
		return solution{}, err
	}

	adjusted := fit.Covariates
	if penalised {
		adjusted = fit.Coef[len(groups)-1]
	}
	for j, term := range clinical.Kept {
		clinical.Coef[term] = adjusted[j]
	}
	s := solution{
		covariates: r.covariates.inOwnUnits(clinical.Coef),
		penalties:  fit.Penalty[:len(features)],
		coef:       fit.Coef[:len(features)],
	}
	if r.wide {
		for g, penalty := range s.penalties[:len(r.stacks)] {
			s.coef[g] = make([]float64, r.Rows())
			for i, row := range rows {
				s.coef[g][row] = fit.Residuals[i] / penalty
			}
		}
	}
	return s, nil
}

package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// Options says how much of an experiment to run.
type Options struct {
	Replicates int
	// NNMReplicates is how many of the replicates, from the first, also get the
	// slow NNM. With 0 it is left out.
	NNMReplicates int
	Seed          uint64
	// Done, if set, is called after each replicate, from any goroutine.
	Done func()
}

// The losses of an estimate of A22: norms of its error, then each over that of A22.
const (
	spectral = iota
	frobenius
	relativeSpectral
	relativeFrobenius
	lossCount
)

// A trial is one setting on one replicate. Rank 0 means that SMC found none.
type trial struct {
	losses [lossCount]float64
	rank   int
}

// An average is a mean over replicates. With only one, its standard error is NaN.
type average struct{ mean, se float64 }

type row struct {
	setting
	replicates, noRank int
	meanRank           float64
	losses             [lossCount]average
}

// Result holds the average losses of an experiment.
type Result struct {
	experiment Experiment
	rows       []row
}

// Run runs the replicates in parallel. Each depends on the seed and its own number alone.
func (e Experiment) Run(ctx context.Context, opt Options) (*Result, error) {
	trials := make([][]*trial, opt.Replicates)
	err := parallel.Try(opt.Replicates, func(i int) (err error) {
		if trials[i], err = e.replicate(ctx, opt, i); err == nil && opt.Done != nil {
			opt.Done()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	result := &Result{experiment: e}
	for k, s := range e.settings {
		var done []*trial
		for _, replicate := range trials {
			if replicate[k] != nil {
				done = append(done, replicate[k])
			}
		}
		if len(done) > 0 {
			result.rows = append(result.rows, summarise(s, done))
		}
	}
	return result, nil
}

// replicate returns a trial for each setting, or nil where it is left out.
func (e Experiment) replicate(ctx context.Context, opt Options, number int) ([]*trial, error) {
	source := sampler{random: rand.New(rand.NewPCG(opt.Seed, uint64(number)))}
	foldSeed := source.random.Uint64()
	trials := make([]*trial, len(e.settings))
	var current *puzzle
	for k, s := range e.settings {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a := source.matrix(s.layout, s.spectrum)
		if s.estimator == nnm && number >= opt.NNMReplicates {
			continue
		}
		var err error
		if current == nil || current.whole != a || current.layout != s.layout {
			current, err = newPuzzle(a, s.layout)
		}
		if err == nil {
			trials[k], err = current.solve(s.imputer(foldSeed))
		}
		if err != nil {
			return nil, fmt.Errorf("%s, replicate %d, %s at %s: %w", e.Name, number+1, s.method, s.label, err)
		}
	}
	return trials, nil
}

func (s setting) imputer(foldSeed uint64) impute.Method {
	switch s.estimator {
	case nnm:
		return impute.NNM{Seed: foldSeed}
	case auto:
		return impute.Auto{Seed: foldSeed}
	}
	c := s.c
	if drawn := s.compact(); s.threshold == impute.Row && drawn != s.layout {
		// Keep the threshold c·sqrt(p1/m1) of the matrix that drawn stands for.
		c *= math.Sqrt(float64(s.p1) / float64(s.m1) * float64(drawn.m1) / float64(drawn.p1))
	}
	return impute.SMC{Threshold: s.threshold, C: c}
}

// A puzzle is a matrix with its last block hidden.
type puzzle struct {
	whole               *mat.Dense
	layout              layout
	problem             *impute.Problem
	a21, a22            *mat.Dense
	spectral, frobenius float64 // norms of a22
}

func newPuzzle(a *mat.Dense, l layout) (*puzzle, error) {
	drawn := l.compact()
	donors, recipients := linalg.Rows(a, 0, drawn.m1), linalg.Rows(a, drawn.m1, drawn.p1)
	p := &puzzle{whole: a, layout: l, a21: linalg.Columns(recipients, 0, l.m2), a22: linalg.Columns(recipients, l.m2, l.p2)}
	p.spectral, p.frobenius = norms(p.a22)
	var err error
	p.problem, err = impute.NewProblem(impute.Blocks{
		A11: linalg.Columns(donors, 0, l.m2), A12: linalg.Columns(donors, l.m2, l.p2), A21: impute.InMemory(p.a21),
	})
	return p, err
}

func norms(a *mat.Dense) (spectral, frobenius float64) {
	return linalg.SpectralNorm(a), mat.Norm(a, 2)
}

func (p *puzzle) solve(method impute.Method) (*trial, error) {
	model, err := method.Fit(p.problem)
	if _, noRank := errors.AsType[*impute.NoRankError](err); noRank {
		// The paper's estimate is then zero.
		return &trial{losses: [lossCount]float64{p.spectral, p.frobenius, 1, 1}}, nil
	}
	if err != nil {
		return nil, err
	}
	miss, err := model.Predict(p.a21)
	if err != nil {
		return nil, err
	}
	miss.Sub(miss, p.a22)
	s, f := norms(miss)
	return &trial{[lossCount]float64{s, f, s / p.spectral, f / p.frobenius}, model.Rank}, nil
}

func summarise(s setting, trials []*trial) row {
	r := row{setting: s, replicates: len(trials)}
	for _, t := range trials {
		r.meanRank += float64(t.rank)
		if t.rank == 0 {
			r.noRank++
		}
	}
	r.meanRank /= float64(len(trials))
	values := make([]float64, len(trials))
	for loss := range r.losses {
		for i, t := range trials {
			values[i] = t.losses[loss]
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		r.losses[loss] = average{mean, stat.StdErr(deviation, float64(len(values)))}
	}
	return r
}

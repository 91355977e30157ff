package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

const signatureDescription = "a short formula, of the measured features that best mimic a ridge model's risk"

const (
	// Only the features that follow the risk most closely are candidates. The others would
	// hardly ever be chosen, and would cost a pass over the whole genome for each that is.
	candidateCount = 1000
	// mostRows are plenty to estimate the candidates' covariances.
	mostRows = 2000
	// Each halving gives two half-samples, so stability comes in steps of 0.05.
	halvings = 10
)

// fitSignature chooses, in each set, the features whose weighted sum is nearest to the risk of that set's ridge model,
// and keeps that model's covariates. This is preconditioning (Paul, Bair, Hastie and Tibshirani, Ann Stat 2008): the
// outcomes are too noisy to choose among thousands of features, but a risk that is made from those features is not.
func fitSignature(t *Training) (*Fits, error) {
	if t.genes == nil {
		return nil, Unsuited("it needs the genes model")
	}
	main := slices.IndexFunc(t.genes.stacks, func(s *stack) bool { return s.Assay == t.Main })
	if main < 0 || t.genes.stacks[main].varyEverywhere() == nil {
		return nil, Unsuited("no measured feature varies in all the cohorts")
	}
	dense, err := t.modelToMimic(main)
	if err != nil {
		return nil, err
	}
	sets, teachers := t.Sets, dense.teachers(main)
	// Should a half be too small to fit, there is a signature all the same, of unknown stability.
	halves := dense.halfSamples()
	if inHalves, err := dense.fitSets(halves, dense.penalties); err == nil {
		sets = slices.Concat(sets, halves)
		teachers = append(teachers, inHalves.teachers(main)...)
	}
	parts, err := dense.mimic(dense.stacks[main], sets, teachers)
	if err != nil {
		return nil, err
	}
	models := make([]Model, len(t.Sets))
	for set := range models {
		models[set] = Model{Covariates: dense.models[set].Covariates, Parts: parts[set : set+1]}
	}
	fits, err := t.Score(models)
	if err != nil {
		return nil, err
	}
	fits.Stability = selectionShares(parts[len(models):], dense.stacks[main].Features)
	return fits, nil
}

// modelToMimic is the genes model, fitted again on a robust scale if the main assay has heavy tails. Outliers squeeze
// the other patients' standardised values together, which averages out over thousands of features but not over twenty.
func (t *Training) modelToMimic(main int) (*ridgeFits, error) {
	blocks := pick.Each(t.genes.stacks, func(s *stack) Block { return s.Block })
	heavy, err := blocks[main].hasHeavyTails()
	if err != nil || !heavy {
		return t.genes, err
	}
	blocks[main].Robust = true
	return t.fitRidge(blocks)
}

// A teacher is the ridge model in one set.
type teacher struct {
	weights []float64 // by feature of the main assay
	risks   []float64 // by row, without the covariates
}

func (f *ridgeFits) teachers(block int) []teacher {
	return pick.Each(pick.All(len(f.models)), func(set int) teacher {
		return teacher{weights: f.models[set].Parts[block].Weights, risks: mat.Col(nil, set, f.fromFeatures)}
	})
}

// halfSamples gives complementary pairs of halves, as in stability selection (Shah and Samworth, JRSS B 2013).
func (r *ridge) halfSamples() (halves [][]int) {
	for repeat := range halvings {
		halves = append(halves, r.Folds(r.kept, 2, repeat)...)
	}
	return halves
}

// selectionShares gives the share of the parts that use each feature, which is NaN if there is no part.
func selectionShares(parts []Part, features int) []float64 {
	counts := make([]float64, features)
	for _, part := range parts {
		for _, j := range part.Used() {
			counts[j]++
		}
	}
	return pick.Each(counts, func(count float64) float64 { return count / float64(len(parts)) })
}

// mimic gives a signature for each set, from its own rows alone: not even the values of those who judge it count.
func (r *ridge) mimic(s *stack, sets [][]int, teachers []teacher) ([]Part, error) {
	candidates, err := s.candidates(sets, teachers, max(candidateCount, 2*r.SignatureSize))
	if err != nil {
		return nil, err
	}
	rows, features := pick.Few(r.kept, mostRows), pick.Union(candidates...)
	z, err := s.gather(rows, features)
	if err != nil {
		return nil, err
	}
	parts := make([]Part, len(sets))
	parallel.For(len(sets), func(set int) {
		parts[set] = Part{Assay: s.Assay, Robust: s.Robust, Weights: make([]float64, s.Features)}
		own := pick.Common(sets[set], rows)
		if len(own) == 0 {
			return
		}
		x := submatrix(z, pick.Among(own, rows), pick.Among(candidates[set], features))
		risks, dense := pick.At(teachers[set].risks, own), pick.At(teachers[set].weights, candidates[set])
		chosen, weights := selectForward(x, risks, dense, r.SignatureSize)
		for k, j := range chosen {
			parts[set].Weights[candidates[set][j]] = weights[k]
		}
	})
	return parts, nil
}

func submatrix(a *mat.Dense, rows, columns []int) *mat.Dense {
	sub := mat.NewDense(len(rows), len(columns), nil)
	for i, row := range rows {
		from, to := a.RawRowView(row), sub.RawRowView(i)
		for j, column := range columns {
			to[j] = from[column]
		}
	}
	return sub
}

// varyEverywhere lists the features that every cohort has, and that vary in each that has enough samples to show it.
func (s *stack) varyEverywhere() []int {
	const enoughSamples = 10
	features := s.columns
	for k, v := range s.Values {
		features = pick.Common(features, v.Columns)
		if s.starts[k+1]-s.starts[k] >= enoughSamples {
			features = pick.Where(features, func(j int) bool { return s.scales[k].SD[j] > 0 })
		}
	}
	return pick.Where(features, func(j int) bool {
		return slices.ContainsFunc(s.scales, func(scale Scale) bool { return scale.SD[j] > 0 })
	})
}

// candidates gives, for each set, the features with the largest covariance with its teacher's risk.
func (s *stack) candidates(sets [][]int, teachers []teacher, count int) ([][]int, error) {
	eligible := s.varyEverywhere()
	if len(eligible) <= count {
		return slices.Repeat([][]int{eligible}, len(sets)), nil
	}
	risks := mat.NewDense(len(teachers[0].risks), len(sets), nil) // 0 outside a set
	for set, rows := range sets {
		for i, risk := range centred(pick.At(teachers[set].risks, rows)) {
			risks.Set(rows[i], set, risk)
		}
	}
	products := mat.NewDense(len(sets), len(s.columns), nil)
	err := s.sweep(func(t tile) {
		linalg.MulAdd(linalg.Columns(products, t.from, t.to), 1, t.rowsOf(risks).T(), t.z)
	})
	places := pick.Among(eligible, s.columns)
	return pick.Each(pick.All(len(sets)), func(set int) []int {
		return pick.At(eligible, largest(pick.At(products.RawRowView(set), places), count))
	}), err
}

// largest gives the positions, ascending, of the count values of largest size.
func largest(values []float64, count int) []int {
	sizes := pick.Each(values, math.Abs)
	least := linalg.KthSmallest(slices.Clone(sizes), len(sizes)-count)
	above := pick.Where(pick.All(len(sizes)), func(j int) bool { return sizes[j] > least })
	tied := pick.Where(pick.All(len(sizes)), func(j int) bool { return sizes[j] == least })
	return pick.Union(above, tied[:count-len(above)])
}

package survival

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// A riskLayout is what the models of many features share. Every vector by patient is in timeline order.
//
// Sums over risk sets are read from running sums, of which each stratum has one
// more than patients, the first being zero: the sum through position i of
// stratum k is at i+k+1.
type riskLayout struct {
	*timeline
	sets       []riskSet // one for each event, stratum by stratum
	firstSets  []int     // where each stratum's begin, and then their number
	died       []float64 // 1 for a patient with an event, else 0
	covariates [][]float64
}

// A riskSet is the denominator of one event: a share departed of the way from
// the running sum of all at risk to that of the survivors.
type riskSet struct {
	all, survivors int
	departed       float64
}

func newRiskLayout(line *timeline, ties Ties, covariates [][]float64) *riskLayout {
	l := &riskLayout{timeline: line, firstSets: []int{0}, covariates: covariates}
	l.died = make([]float64, len(line.patients))
	for k, s := range line.strata {
		for _, m := range s.moments {
			for event := range m.events() {
				departed := ties.departed(event, m.events())
				l.sets = append(l.sets, riskSet{all: m.end + k, survivors: m.firstEvent + k, departed: departed})
				l.died[m.firstEvent+event] = 1
			}
		}
		l.firstSets = append(l.firstSets, len(l.sets))
	}
	return l
}

// negligible is the information below which a standardised term has none but for rounding.
func (l *riskLayout) negligible() float64 { return 1e-10 * float64(l.events) }

// gatherWidth is how many columns are gathered at once: enough to use whole cache lines of each row.
const gatherWidth = 32

// eachFeature visits the features in parallel. It gives each one's column of every matrix, to be overwritten.
func (l *riskLayout) eachFeature(matrices []*mat.Dense, visit func(f *fitter, j int, columns [][]float64)) error {
	n, p := matrices[0].Dims()
	// A piece of work is several blocks, which share their scratch space.
	piece := gatherWidth * min(8, 1+p/256)
	return parallel.Try((p+piece-1)/piece, func(k int) error {
		f := l.newFitter()
		blocks := mat.NewDense(len(matrices), n*min(p, gatherWidth), nil)
		columns := make([][]float64, len(matrices))
		for first := k * piece; first < min(p, (k+1)*piece); first += gatherWidth {
			width := min(gatherWidth, p-first)
			for i, x := range matrices {
				if err := l.gatherColumns(blocks.RawRowView(i), x, first, width); err != nil {
					return err
				}
			}
			for j := range width {
				for i := range columns {
					columns[i] = blocks.RawRowView(i)[j*n : (j+1)*n]
				}
				visit(f, first+j, columns)
			}
		}
		return nil
	})
}

// gatherColumns lays width columns of x end to end in block, and requires them to be finite.
func (l *riskLayout) gatherColumns(block []float64, x *mat.Dense, first, width int) error {
	n := len(l.patients)
	block = block[:n*width]
	for at, patient := range l.patients {
		for j, v := range x.RawRowView(patient)[first : first+width] {
			block[j*n+at] = v
		}
	}
	if finite(linalg.Dot(block, block)) {
		return nil
	}
	if at := slices.IndexFunc(block, notFinite); at >= 0 {
		return fmt.Errorf("patient %d: feature %d is %v (expected a finite number)",
			l.patients[at%n]+1, first+at/n+1, block[at])
	}
	return nil
}

// A fitter is FitCox cut down to one feature beside a few covariates, with no allocation.
type fitter struct {
	*riskLayout
	weights   []float64 // by patient, exp(β·x + γ·z)
	expected  []float64 // by patient, the events expected
	hazards   []float64 // by risk set, one over its weight
	means     []float64 // by risk set, the weighted mean of the feature
	byStratum []derivatives

	covariateMeans [][]float64
	// system has a row for each covariate and then the feature's: the information, and the score as a last column.
	system *mat.Dense

	sums                   []runningSums
	running, scratch, step []float64
}

// derivatives are the first and, negated, the second of a log likelihood.
type derivatives struct{ score, information float64 }

// runningSums holds Σw, Σw·x and Σw·x² from the start of a stratum.
type runningSums struct{ weight, first, second float64 }

func (l *riskLayout) newFitter() *fitter {
	n, terms := len(l.patients), len(l.covariates)+1
	f := &fitter{
		riskLayout: l,
		weights:    make([]float64, n),
		expected:   make([]float64, n),
		hazards:    make([]float64, l.events),
		means:      make([]float64, l.events),
		byStratum:  make([]derivatives, len(l.strata)),
		system:     mat.NewDense(terms, terms+1, nil),
		sums:       make([]runningSums, n+len(l.strata)),
		running:    make([]float64, n+len(l.strata)),
		scratch:    make([]float64, n),
		step:       make([]float64, terms),
	}
	for range l.covariates {
		f.covariateMeans = append(f.covariateMeans, make([]float64, l.events))
	}
	return f
}

// A solution is the maximum of a likelihood.
type solution struct {
	coef        float64
	covariates  []float64
	information float64 // the feature's, given the covariates; 0 if it has none
	logLik      float64
}

// stepTolerance is the Newton step, in log hazard ratios for a standard deviation, that ends a search. Taking it
// leaves an error of about its square in the coefficient, and of about itself in the standard error.
const stepTolerance = 2e-7

// maximise starts from β = 0 and the given γ, and halves any step that lowers the likelihood. A term stays where it
// is once it has no information, as when a level of a covariate has no event.
func (f *fitter) maximise(x, start []float64) (at solution, converged bool) {
	last := len(f.covariates)
	coef := append(slices.Clone(start), 0)
	best := math.Inf(-1)
	for range maxIterations {
		logLik := f.evaluate(x, coef)
		if !finite(logLik) || logLik < best-likelihoodTolerance*math.Abs(best) {
			floats.Scale(0.5, f.step)
			floats.Sub(coef, f.step)
			continue
		}
		best = logLik
		f.eliminate()
		f.substitute(f.step, last+1)
		floats.Add(coef, f.step)
		if floats.Norm(f.step, math.Inf(1)) < stepTolerance {
			information := f.system.At(last, last)
			return solution{coef: coef[last], covariates: coef[:last], information: information, logLik: best}, true
		}
	}
	return solution{}, false
}

// eliminate makes the system upper triangular, with a row of zeros for a term that adds nothing to those before it.
func (f *fitter) eliminate() {
	for i := range f.step {
		pivot := f.system.RawRowView(i)
		if pivot[i] <= f.negligible() {
			clear(pivot)
			continue
		}
		for j := i + 1; j < len(f.step); j++ {
			floats.AddScaled(f.system.RawRowView(j)[j:], -pivot[j]/pivot[i], pivot[j:])
		}
	}
}

// substitute solves the first len(solved) rows of the triangular system, with one of its columns on the right.
func (f *fitter) substitute(solved []float64, column int) {
	for i := len(solved) - 1; i >= 0; i-- {
		row := f.system.RawRowView(i)
		solved[i] = 0
		if row[i] > 0 {
			solved[i] = (row[column] - dot(solved[i+1:], row[i+1:])) / row[i]
		}
	}
}

// removeCovariates regresses them out of x at the maximum, which leaves the direction of the efficient score.
func (f *fitter) removeCovariates(x []float64) {
	if len(f.covariates) == 0 {
		return
	}
	slopes := f.step[:len(f.covariates)]
	f.substitute(slopes, len(slopes))
	for j, z := range f.covariates {
		linalg.Axpy(-slopes[j], z, x)
	}
	f.sumFeature(x)
}

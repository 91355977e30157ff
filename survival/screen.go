package survival

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// Marginal is the Cox model of one feature on its own: the log hazard ratio,
// its standard error and the Wald p-value.
type Marginal struct{ Coef, SE, P float64 }

// screenBlock is how many columns are gathered at once: enough to use whole
// cache lines of each row.
const screenBlock = 32

// Screen fits one stratified Cox model to each column of the n×p matrix x, in
// parallel. A feature that is constant to within 1e-12, or whose coefficient is
// infinite, has Coef 0, SE NaN and P 1, so that it passes no threshold.
func Screen(y Outcomes, x *mat.Dense, ties Ties) ([]Marginal, error) {
	line, err := modelTimeline(y, ties, x)
	if err != nil {
		return nil, err
	}
	n, p := x.Dims()
	sets := line.riskSets(ties)
	fits := make([]Marginal, p)
	// A piece of work is several blocks, which share their scratch space.
	piece := screenBlock * min(8, 1+p/1024)
	err = parallel.Try((p+piece-1)/piece, func(k int) error {
		model := marginalModel{timeline: line, sets: sets, sums: make([]prefixSums, n+len(line.strata)), weights: make([]float64, n)}
		block := make([]float64, n*min(p, screenBlock))
		for first := k * piece; first < min(p, (k+1)*piece); first += screenBlock {
			width := min(screenBlock, p-first)
			line.gatherColumns(block, x, first, width)
			for j := range width {
				column := block[j*n : (j+1)*n]
				if at := slices.IndexFunc(column, notFinite); at >= 0 {
					return fmt.Errorf("patient %d: feature %d is %v (expected a finite number)", line.patients[at]+1, first+j+1, column[at])
				}
				fits[first+j] = model.fit(column)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return fits, nil
}

// gatherColumns lays width columns of x end to end in block, in timeline order.
func (line *timeline) gatherColumns(block []float64, x *mat.Dense, first, width int) {
	n := len(line.patients)
	for at, patient := range line.patients {
		for j, v := range x.RawRowView(patient)[first : first+width] {
			block[j*n+at] = v
		}
	}
}

// prefixSums holds Σw, Σw·x and Σw·x² from the start of a stratum. Each stratum
// has one more of them than patients, the first being zero.
type prefixSums struct{ weight, first, second float64 }

// A riskSet is the denominator of one event: a share departed of the way from
// the prefix sums of all at risk to those of the survivors.
type riskSet struct {
	event          int // a position in the timeline
	all, survivors int
	departed       float64
}

func (line *timeline) riskSets(ties Ties) []riskSet {
	sets := make([]riskSet, 0, line.events)
	for offset, s := range line.strata {
		for _, m := range s.moments {
			for k := range m.events() {
				sets = append(sets, riskSet{m.firstEvent + k, m.end + offset, m.firstEvent + offset, ties.departed(k, m.events())})
			}
		}
	}
	return sets
}

// marginalModel is FitCox cut down to one covariate, with no allocation.
type marginalModel struct {
	*timeline
	sets    []riskSet
	sums    []prefixSums
	weights []float64
	largest float64 // of the feature's magnitudes
}

// fit overwrites x, which is in timeline order.
func (m *marginalModel) fit(x []float64) Marginal {
	undefined := Marginal{SE: math.NaN(), P: 1}
	if !m.varies(x, constantTolerance*max(1, math.Abs(x[0]))) || m.separates(x, 1) || m.separates(x, -1) {
		return undefined
	}
	for _, s := range m.strata {
		centre(x[s.start:s.end])
	}
	m.largest = linalg.MaxAbs(mat.NewDense(1, len(x), x))
	coef, search := 0.0, newStepper()
	logLik, score, information := m.evaluate(x, coef)
	for range maxIterations {
		next := coef + search.share*score/information
		nextLogLik, nextScore, nextInformation := m.evaluate(x, next)
		accept, level := search.judge(logLik, nextLogLik)
		if level {
			se := 1 / math.Sqrt(nextInformation)
			return Marginal{next, se, NormalP(next / se)}
		}
		if accept {
			coef, logLik, score, information = next, nextLogLik, nextScore, nextInformation
		}
	}
	return undefined
}

// separates reports whether sign·x is at every event the largest in the risk
// set, which is exactly when the likelihood rises for ever in that direction.
func (line *timeline) separates(x []float64, sign float64) bool {
	for _, s := range line.strata {
		largest := math.Inf(-1)
		for _, m := range s.moments {
			for _, v := range x[m.start:m.end] {
				largest = max(largest, sign*v)
			}
			for _, v := range x[m.firstEvent:m.end] {
				if sign*v < largest {
					return false
				}
			}
		}
	}
	return true
}

// evaluate returns the log likelihood, or −∞ out of range, and its derivatives.
func (m *marginalModel) evaluate(x []float64, coef float64) (logLik, score, information float64) {
	linalg.Exp(coef, x, m.weights, m.largest)
	for offset, s := range m.strata {
		accumulate(m.sums[s.start+offset+1:], x[s.start:s.end], m.weights[s.start:s.end])
	}
	// Multiplying the denominators saves nearly all of their logarithms.
	product, sums := 1.0, m.sums
	for _, set := range m.sets {
		at := sums[set.all]
		if set.departed > 0 {
			survivors, stayed := &sums[set.survivors], 1-set.departed
			at.weight = stayed*at.weight + set.departed*survivors.weight
			at.first = stayed*at.first + set.departed*survivors.first
			at.second = stayed*at.second + set.departed*survivors.second
		}
		inverse := 1 / at.weight
		mean := at.first * inverse
		score += x[set.event] - mean
		information += at.second*inverse - mean*mean
		logLik += coef * x[set.event]
		if next := product * at.weight; next > 1e-250 && next < 1e250 {
			product = next
		} else {
			logLik -= math.Log(product)
			product = at.weight
		}
	}
	if !finite(information) || information <= 0 {
		return math.Inf(-1), 0, 0
	}
	return logLik - math.Log(product), score, information
}

func accumulate(sums []prefixSums, x, weights []float64) {
	sums, weights = sums[:len(x)], weights[:len(x)]
	var sum prefixSums
	for i, v := range x {
		weight := weights[i]
		sum.weight += weight
		sum.first += weight * v
		sum.second += weight * v * v
		sums[i] = sum
	}
}

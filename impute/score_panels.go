package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

func panelsOf(a *mat.Dense) panels {
	return func(from, to int) *mat.Dense { return linalg.Columns(a, from, to) }
}

// A scorer judges imputed blocks against one measured block. If that is very
// wide it holds only products between the samples, summed over panels of targets.
type scorer struct {
	measured         panels
	samples, targets int
	largest          float64 // magnitude among the measured values

	whole *mat.Dense // nil if wide
	pairs leadingPairs
	sums  sampleSums
}

// sampleSums are A·Aᵀ and A's row sums, which are enough for its leading singular vectors.
type sampleSums struct {
	kernel *mat.Dense
	rows   []float64
}

func newSampleSums(samples int) sampleSums {
	return sampleSums{mat.NewDense(samples, samples, nil), make([]float64, samples)}
}

func (s sampleSums) add(panel *mat.Dense) {
	linalg.AddGram(s.kernel, panel.T())
	for i := range s.rows {
		s.rows[i] += floats.Sum(panel.RawRowView(i))
	}
}

func newScorer(measured panels, samples, targets int) (s *scorer, err error) {
	s = &scorer{measured: measured, samples: samples, targets: targets}
	if targets <= max(2*panelWidth, samples) {
		s.whole = measured(0, targets)
		s.largest = linalg.MaxAbs(s.whole)
		s.pairs, err = newLeadingPairs(s.whole)
		return s, err
	}
	s.sums = newSampleSums(samples)
	eachPanel(targets, panelWidth, func(from, to int) {
		panel := measured(from, to)
		s.sums.add(panel)
		s.largest = max(s.largest, linalg.MaxAbs(panel))
	})
	s.pairs, err = s.sums.leftPairs()
	return s, err
}

func (s *scorer) judge(imputed panels) (j Judgement, err error) {
	j = newJudgement(s.targets)
	if s.whole != nil {
		all := imputed(0, s.targets)
		if err := checkValues("the imputed block", all, 0); err != nil {
			return j, err
		}
		j.scoreFeatures(0, s.whole, all, s.largest)
		j.Accuracy, err = accuracy(s.whole, s.pairs, all)
		return j, err
	}
	sums, cross, missed := newSampleSums(s.samples), mat.NewDense(s.samples, s.samples, nil), 0.0
	eachPanel(s.targets, panelWidth, func(from, to int) {
		truth, guess := s.measured(from, to), imputed(from, to)
		missed += j.scoreFeatures(from, truth, guess, s.largest)
		if linalg.MaxAbs(guess) != 0 {
			sums.add(guess)
			linalg.MulAdd(cross, 1, truth, guess.T())
		}
	})
	j.Accuracy, err = s.wideAccuracy(sums, cross, missed)
	return j, err
}

// leftPairs leaves out the right vectors.
func (s sampleSums) leftPairs() (pairs leadingPairs, err error) {
	squares, vectors, err := linalg.Eigen(s.kernel)
	if err != nil {
		return pairs, err
	}
	for k := range min(len(pairs.left), linalg.CountAbove(squares, 1e-13)) {
		pairs.values[k], pairs.left[k] = math.Sqrt(squares[k]), mat.Col(nil, k, vectors)
	}
	return pairs, nil
}

// wideAccuracy is accuracy from the sums of Â, the product A·Âᵀ and ‖Â − A‖².
func (s *scorer) wideAccuracy(sums sampleSums, cross *mat.Dense, missed float64) (Accuracy, error) {
	pairs, err := sums.leftPairs()
	if err != nil {
		return Accuracy{}, err
	}
	total, spectral := mat.Trace(s.sums.kernel), s.pairs.values[0]
	if pairs.values[0] == 0 {
		missed = total
	} else {
		var miss mat.Dense
		miss.Add(s.sums.kernel, sums.kernel)
		miss.Sub(&miss, cross)
		miss.Sub(&miss, cross.T())
		spectral = math.Sqrt(max(0, linalg.LargestEigenvalue(&miss)))
	}
	score := s.pairs.compare(pairs, ratioOrNaN(missed, total), spectral)
	for k, truth := range s.pairs.left {
		if guess := pairs.left[k]; truth != nil && guess != nil {
			// A right vector is Aᵀ·u/σ, of unit length; its mean times the root of its length is this.
			root := math.Sqrt(float64(s.targets))
			a, b := linalg.Dot(truth, s.sums.rows)/s.pairs.values[k]/root, linalg.Dot(guess, sums.rows)/pairs.values[k]/root
			product := mat.Inner(mat.NewVecDense(s.samples, truth), cross, mat.NewVecDense(s.samples, guess)) / s.pairs.values[k] / pairs.values[k]
			if max(a*a, b*b) < 1-1e-12 {
				score.Right[k] = min(1, math.Abs(product-a*b)/math.Sqrt((1-a*a)*(1-b*b)))
			}
		}
	}
	return score, nil
}

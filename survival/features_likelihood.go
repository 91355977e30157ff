package survival

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/linalg"
)

// evaluate returns the log likelihood at the coefficients, the feature's last, and fills the upper triangle of the
// system. Out of the range of float64 it returns NaN.
func (f *fitter) evaluate(x, coef []float64) (logLik float64) {
	last := len(f.covariates)
	risk, scale := x, coef[last]
	if last > 0 {
		risk, scale = floats.ScaleTo(f.scratch, coef[last], x), 1
		for j, z := range f.covariates {
			linalg.Axpy(coef[j], z, risk)
		}
	}
	linalg.Exp(scale, risk, f.weights, math.Sqrt(linalg.Dot(risk, risk)))
	logLik = scale*linalg.Dot(risk, f.died) - f.sumFeature(x)
	total := f.total()
	if !finite(total.information) {
		return math.NaN()
	}
	f.system.Set(last, last, total.information)
	f.system.Set(last, last+1, total.score)
	if last > 0 {
		f.sumCovariates(x)
	}
	return logLik
}

// total gives the derivatives by the feature's coefficient, as last summed.
func (f *fitter) total() (sum derivatives) {
	for _, own := range f.byStratum {
		sum.score += own.score
		sum.information += own.information
	}
	return sum
}

// sumFeature sets the hazards, the means and each stratum's derivatives from the weights. It returns the sum of the
// logs of the risk sets' weights.
func (f *fitter) sumFeature(x []float64) (logWeights float64) {
	for k, s := range f.strata {
		own := x[s.start:s.end]
		accumulate(f.sums[s.start+k+1:], own, f.weights[s.start:s.end])
		first, end := f.firstSets[k], f.firstSets[k+1]
		hazards, means := f.hazards[first:end], f.means[first:end]
		sum := derivatives{score: linalg.Dot(own, f.died[s.start:s.end])}
		// Multiplying the weights saves nearly all of their logarithms.
		product := 1.0
		for e, set := range f.sets[first:end] {
			at := f.sums[set.all]
			if set.departed > 0 {
				survivors, stayed := &f.sums[set.survivors], 1-set.departed
				at.weight = stayed*at.weight + set.departed*survivors.weight
				at.first = stayed*at.first + set.departed*survivors.first
				at.second = stayed*at.second + set.departed*survivors.second
			}
			hazard := 1 / at.weight
			mean := at.first * hazard
			hazards[e] = hazard
			means[e] = mean
			sum.score -= mean
			sum.information += at.second*hazard - mean*mean
			if next := product * at.weight; next > 1e-250 && next < 1e250 {
				product = next
			} else {
				logWeights += math.Log(product)
				product = at.weight
			}
		}
		logWeights += math.Log(product)
		f.byStratum[k] = sum
	}
	return logWeights
}

func accumulate(sums []runningSums, x, weights []float64) {
	sums, weights = sums[:len(x)], weights[:len(x)]
	var sum runningSums
	for i, v := range x {
		weight := weights[i]
		sum.weight += weight
		sum.first += weight * v
		sum.second += weight * v * v
		sums[i] = sum
	}
}

// sumCovariates fills their rows of the system. With e the events that each patient expects, and ā the mean of a in
// a risk set, the information of two terms is Σ e·a·b over the patients less Σ ā·b̄ over the events.
func (f *fitter) sumCovariates(x []float64) {
	last := len(f.covariates)
	f.shareOut(f.expected, f.hazards)
	for j, z := range f.covariates {
		f.average(f.covariateMeans[j], z)
	}
	for j, z := range f.covariates {
		row, means := f.system.RawRowView(j), f.covariateMeans[j]
		weighted := floats.MulTo(f.scratch, z, f.expected)
		for k := j; k < last; k++ {
			row[k] = linalg.Dot(weighted, f.covariates[k]) - linalg.Dot(means, f.covariateMeans[k])
		}
		row[last] = linalg.Dot(weighted, x) - linalg.Dot(means, f.means)
		row[last+1] = linalg.Dot(z, f.died) - linalg.Dot(z, f.expected)
	}
}

// average sets the weighted mean of z in each risk set.
func (f *fitter) average(means, z []float64) {
	for k, s := range f.strata {
		running, weights := f.running[s.start+k+1:s.end+k+1], f.weights[s.start:s.end]
		f.running[s.start+k] = 0
		sum := 0.0
		for i, value := range z[s.start:s.end] {
			sum += weights[i] * value
			running[i] = sum
		}
	}
	for e, set := range f.sets {
		means[e] = ((1-set.departed)*f.running[set.all] + set.departed*f.running[set.survivors]) * f.hazards[e]
	}
}

// shareOut gives each patient their weight times the sum of an amount over the risk sets that they are in.
func (f *fitter) shareOut(byPatient, bySet []float64) {
	clear(f.running)
	for e, set := range f.sets {
		f.running[set.all] += (1 - set.departed) * bySet[e]
		f.running[set.survivors] += set.departed * bySet[e]
	}
	for k, s := range f.strata {
		sum := 0.0
		for at := s.end - 1; at >= s.start; at-- {
			sum += f.running[at+k+1]
			byPatient[at] = f.weights[at] * sum
		}
	}
}

// scoreResiduals replaces x, as last summed, with each patient's part of its score, ∫(x − x̄)dM. It spoils the means.
func (f *fitter) scoreResiduals(x []float64) {
	f.shareOut(f.expected, f.hazards)
	for at := range x {
		x[at] *= f.died[at] - f.expected[at]
	}
	means := f.means
	for _, s := range f.strata {
		for _, m := range s.moments {
			if tied := m.events(); tied > 0 {
				floats.AddConst(-floats.Sum(means[:tied])/float64(tied), x[m.firstEvent:m.end])
				means = means[tied:]
			}
		}
	}
	floats.Mul(f.means, f.hazards)
	f.shareOut(f.scratch, f.means)
	floats.Add(x, f.scratch)
}

package survival

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

const (
	// The prior of the risk's variance is log-normal about typicalVariance, at
	// which a standard deviation of risk is a hazard ratio of about 1.6.
	typicalVariance, priorWidth = 0.2, 1.0
	// The tolerances are squared distances from the maximum, in standard errors.
	roughly, precisely = 1e-3, 1e-17
	mostSteps          = 2000
)

var errNoMaximum = errors.New("the ridge model does not converge: raise the penalty, and check that any Gram matrix is X·Xᵀ")

// A penaltySearch maximises the marginal likelihood, one group at a time.
type penaltySearch struct {
	*basis
	space   space
	spreads []float64
	last    *iterate
}

// An iterate is a vector with the likelihood there.
type iterate struct {
	vector
	logLik float64
	score  []float64
}

func (s *penaltySearch) run(groups []Features) (penalties []float64, best *iterate, err error) {
	typical := make([]float64, len(groups))
	sharing := max(1, pick.Count(groups, func(group Features) bool { return !group.Minor }))
	var free []int
	for g, group := range groups {
		if typical[g] = group.Penalty; group.Penalty == 0 {
			typical[g] = max(s.spreads[g], constantTolerance) * float64(sharing) / typicalVariance
			free = append(free, g)
		}
	}
	penalties, shifts := slices.Clone(typical), make([]float64, len(groups))
	if len(free) > 1 {
		free = slices.Repeat(free, 2)
	}
	for _, g := range free {
		shifts[g] = peak(shifts[g], func(shift float64) float64 {
			penalties[g] = typical[g] * math.Exp(shift)
			return s.logMarginal(penalties) - shift*shift/(2*priorWidth*priorWidth)
		})
		penalties[g] = typical[g] * math.Exp(shifts[g])
	}
	if _, ok := s.space.penalise(penalties); !ok || !s.maximise(precisely) {
		return nil, nil, errNoMaximum
	}
	return penalties, s.last, nil
}

// logMarginal takes the curvature at equal risks, so that one factorisation serves both it and the steps.
func (s *penaltySearch) logMarginal(penalties []float64) float64 {
	logDet, ok := s.space.penalise(penalties)
	if !ok || !s.maximise(roughly) {
		return math.Inf(-1)
	}
	return s.last.logLik - (s.space.product(s.last.coef, s.last.vector)+logDet)/2
}

// peak climbs f in steps of 1, and returns the top of the parabola through the highest point and its neighbours.
func peak(x float64, f func(float64) float64) float64 {
	step, here, ahead := 1.0, f(x), f(x+1)
	behind := ahead
	if ahead > here {
		x, behind, here = x+1, here, ahead
	} else {
		step = -1
	}
	for ahead = f(x + step); ahead > here; ahead = f(x + step) {
		x, behind, here = x+step, here, ahead
	}
	if offset := (ahead - behind) / (2 * (2*here - ahead - behind)); finite(offset) {
		return x + step*offset
	}
	return x
}

// step adds the covariates' part to the features'.
func (s *penaltySearch) step(score, coef []float64) vector {
	v := s.space.step(score, coef)
	for _, q := range s.covariates {
		linalg.Axpy(linalg.Dot(q, score), q, v.image)
	}
	return v
}

// slope is the derivative of the penalised likelihood along v.
func (s *penaltySearch) slope(at *iterate, v vector) float64 {
	return linalg.Dot(at.score, v.image) - s.space.product(at.coef, v)
}

// start is the maximum of the quadratic model about the last one, or zero at first.
func (s *penaltySearch) start() *iterate {
	working := make([]float64, len(s.rows))
	if s.last != nil {
		floats.AddTo(working, s.last.image, s.last.score)
	}
	at := &iterate{vector: s.step(working, nil)}
	at.logLik, at.score = s.likelihood(at.image)
	return at
}

// maximise runs Polak and Ribière's conjugate gradients, and leaves the maximum in last.
func (s *penaltySearch) maximise(tolerance float64) bool {
	at := s.start()
	s.last = nil
	var previous, direction vector
	var previousGain float64
	for k := range mostSteps {
		step := s.step(at.score, at.coef)
		gain := s.slope(at, step)
		if gain < tolerance {
			s.last = at
			return true
		}
		carried := direction
		direction = step
		if k > 0 {
			if turned := step.plus(max(0, gain-s.slope(at, previous))/previousGain, carried); s.slope(at, turned) > 0 {
				direction = turned
			}
		}
		previous, previousGain = step, gain
		if at = s.along(at, direction); at == nil {
			break
		}
	}
	return false
}

// along finds where the slope along v has nearly vanished. It goes by slopes, which keep their precision
// near the maximum, where the likelihood's changes are lost in rounding.
func (s *penaltySearch) along(from *iterate, v vector) *iterate {
	initial := s.slope(from, v)
	low, lowSlope, high, highSlope := 0.0, initial, math.Inf(1), math.NaN()
	length := 1.0
	for range maxIterations {
		to := &iterate{vector: from.plus(length, v)}
		to.logLik, to.score = s.likelihood(to.image)
		slope := s.slope(to, v)
		switch {
		case math.Abs(slope) <= initial/10:
			return to
		case slope > 0 && math.IsInf(high, 1):
			low, lowSlope, length = length, slope, length*initial/max(initial-slope, initial/10)
			continue
		case slope > 0:
			low, lowSlope = length, slope
		default:
			high, highSlope = length, slope
		}
		share := 0.5
		if finite(highSlope) {
			share = min(max(lowSlope/(lowSlope-highSlope), 0.1), 0.9)
		}
		length = low + share*(high-low)
	}
	return nil
}

func (v vector) plus(times float64, u vector) vector {
	add := func(x, y []float64) []float64 { return floats.AddScaledTo(make([]float64, len(x)), x, times, y) }
	return vector{add(v.coef, u.coef), add(v.image, u.image)}
}

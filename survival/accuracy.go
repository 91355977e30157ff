package survival

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
)

// Brier returns the mean squared error of the predicted probabilities S of
// outliving the horizon h, weighted by the inverse probability of censoring:
//
//	1/n · ( Σ over events at t ≤ h of S²/G(t−)  +  Σ over t > h of (1 − S)²/G(h) )
//
// G is estimated in each stratum. If it is 0 at h in any, the error is ErrHorizon.
func Brier(y Outcomes, predictedSurvival []float64, horizon float64) (float64, error) {
	if err := checkPredictions(y, predictedSurvival, horizon); err != nil {
		return 0, err
	}
	line, err := newTimeline(y)
	if err != nil {
		return 0, err
	}
	predicted := pick.At(predictedSurvival, line.patients)
	var sum float64
	for _, s := range line.strata {
		before, atHorizon := s.uncensored()
		for k, m := range s.moments {
			if m.time > horizon {
				atHorizon = before[k]
			}
		}
		if atHorizon == 0 {
			return 0, beyondFollowUp(s.moments[0].time, horizon)
		}
		for k, m := range s.moments {
			if m.time > horizon {
				sum += squaredError(predicted[m.start:m.end], 1) / atHorizon
			} else {
				sum += squaredError(predicted[m.firstEvent:m.end], 0) / before[k]
			}
		}
	}
	return sum / float64(len(predicted)), nil
}

func squaredError(predicted []float64, truth float64) (sum float64) {
	for _, p := range predicted {
		sum += (p - truth) * (p - truth)
	}
	return sum
}

// CalibrationBin compares predicted and observed survival in a group of patients.
type CalibrationBin struct {
	N         int
	Predicted float64 // the group's mean
	Observed  float64 // its Kaplan-Meier estimate at the horizon
	SE        float64 // of Observed
}

// Calibrate splits the patients into groups of nearly equal size, from the lowest
// predicted survival to the highest, ignoring strata. It returns fewer than bins
// groups where that is needed to keep equal predictions together or to have each
// group followed up to the horizon, and ErrHorizon if not even one is.
func Calibrate(y Outcomes, predictedSurvival []float64, horizon float64, bins int) ([]CalibrationBin, error) {
	if err := checkPredictions(y, predictedSurvival, horizon); err != nil {
		return nil, err
	}
	if bins < 1 {
		return nil, fmt.Errorf("%d calibration bins (expected 1 or more)", bins)
	}
	order := ascending(predictedSurvival)
	sorted := Outcomes{Time: pick.At(y.Time, order), Event: pick.At(y.Event, order)}
	predicted := pick.At(predictedSurvival, order)
	for bins = min(bins, len(order)); ; bins-- {
		if groups, err := calibrateSorted(sorted, predicted, horizon, bins); err == nil || bins == 1 {
			return groups, err
		}
	}
}

func calibrateSorted(y Outcomes, predicted []float64, horizon float64, bins int) ([]CalibrationBin, error) {
	var groups []CalibrationBin
	n, start := len(predicted), 0
	for bin := 1; bin <= bins; bin++ {
		end := bin * n / bins
		if end <= start {
			continue
		}
		for end < n && predicted[end] == predicted[end-1] {
			end++
		}
		curve, err := KaplanMeier(Outcomes{Time: y.Time[start:end], Event: y.Event[start:end]})
		if err != nil {
			return nil, err
		}
		observed, se := curve.At(horizon)
		if observed > 0 && curve.AtRiskAt(horizon) == 0 {
			return nil, beyondFollowUp(slices.Max(curve.Time), horizon)
		}
		groups = append(groups, CalibrationBin{end - start, stat.Mean(predicted[start:end], nil), observed, se})
		start = end
	}
	return groups, nil
}

func beyondFollowUp(end, horizon float64) error {
	return fmt.Errorf("%w: the last patient is censored at %g and the horizon is %g", ErrHorizon, end, horizon)
}

func checkPredictions(y Outcomes, predicted []float64, horizon float64) error {
	if err := y.check(); err != nil {
		return err
	}
	if err := y.checkValues("predicted survival", predicted); err != nil {
		return err
	}
	if i := slices.IndexFunc(predicted, func(p float64) bool { return p < 0 || p > 1 }); i >= 0 {
		return fmt.Errorf("patient %d: predicted survival is %v (expected a probability)", i+1, predicted[i])
	}
	if !finite(horizon) || horizon < 0 {
		return fmt.Errorf("the horizon is %v (expected a finite time, 0 or more)", horizon)
	}
	return nil
}

package survival

import (
	"fmt"
	"math"
)

// Recipient is a cohort that has only predictions of the features.
type Recipient struct {
	// Estimates come from [FeatureCox.Fit] of its predictions, one for each feature; NaN where it has none.
	Estimates []Estimate
	// Predictor says which of the donors' matrices of predictions was made in the same way, counting from 0.
	Predictor int
	// SameStudy says that its patients were drawn as the donors were, so that a difference takes more evidence.
	SameStudy bool
}

// Association is a feature's log hazard ratio for one standard deviation, from donors and recipients together.
// Its figures are NaN where the donors' are.
type Association struct {
	Estimate
	P float64
	// Predicted is the donors' estimate from their predictions, g; NaN if no recipient corrects it.
	Predicted Estimate
	// I2 is the percentage of the variation between the donors' strata and the recipients that is beyond
	// chance, and PAgree the p-value of Cochran's Q. Both are NaN for one cohort.
	I2, PAgree float64
}

// Correct improves the donors' estimates by how the features' predictions go
// with survival in other patients, and stays valid however poor the predictions
// are. The method is Chen and Chen's (JRSS B 62, 2000), now also called
// prediction-powered inference. With b the donors' estimate from measured
// values, g theirs from predictions and h the recipients',
//
//	β = b + w·(h − g)        w = cov(b, g) / (var g + var h + τ²)
//	var β = var b − w·cov(b, g) + w²·τ²
//
// The covariance is ρ·se(b)·se(g), with ρ the correlation of the two fits' score
// residuals. A feature with ρ ≤ 0 keeps b. The last term of the variance counts
// τ² a second time, since it is itself only an estimate.
//
// β is the effect in patients like the donors. Recipients may differ from them,
// and τ² allows for that. For each feature it is
//
//	τ² = max(α + κ·m², d²/4 − v)        d = h − g,  v = var g + var h
//
// where v is taken 1.5 times for a cohort of the same study, and m is the
// precision-weighted mean of g and h, which is independent of d. α and κ come
// from the non-negative regression of d² − v on m² across the features: α for
// effects of the cohort's own, and κ for effects that are all weaker or stronger
// there. The second term discounts a feature that alone differs by over two
// standard errors. So pass all the features of an assay together; the intervals
// then hold on average over them.
//
// Several recipients are averaged with weights cov(b, g)/(var h + τ²), each with
// its own τ². A further τ² of their mean allows for differences that they share.
// Where they have different predictors, the errors of the g's are taken to be
// perfectly correlated, which can only widen the intervals.
//
// trust has each recipient's mean of var h/(var h + τ²): the share of its
// patients that would count as much if they were just like the donors. It is NaN
// for one that corrects nothing.
func Correct(donors []FeatureFit, recipients ...Recipient) (associations []Association, trust []float64, err error) {
	sums := make([]contrastSum, len(donors))
	for k, r := range recipients {
		contrasts, err := contrastsOf(donors, r)
		if err != nil {
			return nil, nil, fmt.Errorf("recipient %d: %w", k+1, err)
		}
		allowForDifferences(contrasts)
		trust = append(trust, meanTrust(contrasts))
		for _, c := range contrasts {
			sums[c.feature].add(c)
		}
	}
	var pooled []contrast
	associations = make([]Association, len(donors))
	for j, fit := range donors {
		associations[j] = Association{Estimate: fit.Estimate, P: fit.P, Predicted: noEstimate}
		associations[j].I2, associations[j].PAgree = agreement(fit, sums[j])
		if sums[j].cohorts > 0 {
			pooled = append(pooled, sums[j].mean(j))
		}
	}
	allowForDifferences(pooled)
	for _, c := range pooled {
		b, a := donors[c.feature], &associations[c.feature]
		covariance := c.correlation * b.SE * c.donors.SE
		weight := covariance / (c.variance() + c.extra)
		a.Value = b.Value + weight*c.difference
		a.SE = math.Sqrt(b.SE*b.SE - weight*covariance + weight*weight*(c.extra+c.ownExtra))
		a.P = NormalP(b.deflation * a.Value / a.SE)
		a.Predicted = c.donors
	}
	return associations, trust, nil
}

// A contrast sets a feature's predictions in recipients against those in the donors.
type contrast struct {
	feature     int
	donors      Estimate // g
	correlation float64  // ρ
	difference  float64  // h − g
	own         float64  // var h
	extra       float64  // τ²
	ownExtra    float64  // for a mean of recipients, the part of var h that is their own τ²
	leeway      float64  // the multiple of the variance that is put down to chance
}

func (c contrast) variance() float64 { return c.donors.SE*c.donors.SE + c.own }

// size is m², the square of the effect if donors and recipients share it.
func (c contrast) size() float64 {
	mean := c.donors.Value + c.difference*c.donors.SE*c.donors.SE/c.variance()
	return mean * mean
}

// contrastsOf lists the features that a recipient can correct.
func contrastsOf(donors []FeatureFit, r Recipient) (contrasts []contrast, err error) {
	if len(r.Estimates) != len(donors) {
		return nil, fmt.Errorf("%d estimates but %d features", len(r.Estimates), len(donors))
	}
	leeway := 1.0
	if r.SameStudy {
		leeway = sameStudyLeeway
	}
	for j, h := range r.Estimates {
		controls := donors[j].controls
		if !finite(donors[j].Value) || !finite(h.Value) {
			continue
		}
		if !finite(h.SE) || h.SE <= 0 {
			return nil, fmt.Errorf("feature %d has standard error %v (expected a positive number)", j+1, h.SE)
		}
		if r.Predictor < 0 || r.Predictor >= len(controls) {
			return nil, fmt.Errorf("its predictor is %d, but feature %d was fitted with %d matrices of predictions",
				r.Predictor, j+1, len(controls))
		}
		if g := controls[r.Predictor]; g.correlation > 0 {
			contrasts = append(contrasts, contrast{
				feature: j, donors: g.Estimate, correlation: g.correlation,
				difference: h.Value - g.Value, own: h.SE * h.SE, leeway: leeway,
			})
		}
	}
	return contrasts, nil
}

const (
	// loneDifference is the number of standard errors past which a feature's own difference discounts a recipient.
	// Where cohorts are alike, 2 costs 3% of the gain.
	loneDifference = 2.0
	// If correlated features are worth ten independent ones, their mean d²/v passes sameStudyLeeway in about one
	// random split of a study in eight.
	sameStudyLeeway = 1.5
)

// allowForDifferences sets each contrast's τ². The regression weights a feature by ρ², as the gain is.
func allowForDifferences(contrasts []contrast) {
	var total, sizes, squares, excesses, products float64
	for _, c := range contrasts {
		weight := c.correlation * c.correlation / (c.variance() * c.variance())
		size, excess := c.size(), c.difference*c.difference-c.leeway*c.variance()
		total += weight
		sizes += weight * size
		squares += weight * size * size
		excesses += weight * excess
		products += weight * size * excess
	}
	slope := 0.0
	if spread := squares - sizes*sizes/total; spread > constantTolerance*squares {
		slope = max(0, (products-sizes*excesses/total)/spread)
	}
	intercept := (excesses - slope*sizes) / total
	if intercept < 0 && slope > 0 {
		slope = max(0, products/squares)
	}
	intercept = max(0, intercept)
	for i, c := range contrasts {
		lone := c.difference*c.difference/(loneDifference*loneDifference) - c.leeway*c.variance()
		contrasts[i].extra = max(intercept+slope*c.size(), lone)
	}
}

// meanTrust weights the features by ρ².
func meanTrust(contrasts []contrast) float64 {
	var sum, total float64
	for _, c := range contrasts {
		weight := c.correlation * c.correlation
		sum += weight * c.own / (c.own + c.extra)
		total += weight
	}
	return sum / total
}

// A contrastSum gathers one feature's contrasts over the recipients.
type contrastSum struct {
	cohorts int
	// These are weighted by cov(b, g)/(var h + τ²), less the factor se(b) that all share.
	weight, value, se, covariance, difference, leeway float64
	// These are weighted by the square of that.
	own, ownExtra float64
	// These are Σd², Σd·se(g) and Σse(g)², each term over var h, for Cochran's Q.
	squares, products, shared float64
}

func (s *contrastSum) add(c contrast) {
	covariance := c.correlation * c.donors.SE
	weight := covariance / (c.own + c.extra)
	s.cohorts++
	s.weight += weight
	s.value += weight * c.donors.Value
	s.se += weight * c.donors.SE
	s.covariance += weight * covariance
	s.difference += weight * c.difference
	s.leeway += weight * c.leeway
	s.own += weight * weight * (c.own + c.extra)
	s.ownExtra += weight * weight * c.extra

	s.squares += c.difference * c.difference / c.own
	s.products += c.difference * c.donors.SE / c.own
	s.shared += c.donors.SE * c.donors.SE / c.own
}

func (s contrastSum) mean(feature int) contrast {
	return contrast{
		feature:     feature,
		donors:      Estimate{Value: s.value / s.weight, SE: s.se / s.weight},
		correlation: s.covariance / s.se,
		difference:  s.difference / s.weight,
		own:         s.own / (s.weight * s.weight),
		ownExtra:    s.ownExtra / (s.weight * s.weight),
		leeway:      s.leeway / s.weight,
	}
}

// agreement adds Cochran's Q of the donors' strata to that of g and the recipients' h.
func agreement(fit FeatureFit, recipients contrastSum) (i2, p float64) {
	q := recipients.squares - recipients.products*recipients.products/(1+recipients.shared)
	freedom := recipients.cohorts - 1
	for _, own := range fit.Strata {
		if z := (own.Value - fit.Value) / own.SE; finite(z) {
			q += z * z
			freedom++
		}
	}
	if freedom < 1 {
		return math.NaN(), math.NaN()
	}
	return 100 * max(0, 1-float64(freedom)/q), newTest(q, freedom).P
}

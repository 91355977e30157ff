package report

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// madeUp describes an invented run. The first study gives the donors and the holdout.
type madeUp struct {
	studies, assays   []string
	samples, features int // per cohort and per assay
}

const markup = `<img src=x onerror="console.error(1)"></script></svg>&amp;`

var (
	ordinary = madeUp{[]string{"North", "South", "East"}, []string{"mirna"}, 120, 300}
	crowded  = func() madeUp {
		m := madeUp{[]string{markup}, []string{"mirna", "../" + markup, "miRNA"}, 40, 50}
		for i := range 12 {
			m.studies = append(m.studies, fmt.Sprintf("International Ovarian Cancer Genomics Consortium, wave %d", i+1))
		}
		return m
	}()
)

func around(value, se float64) results.Interval {
	return results.Interval{Value: value, SE: se, Low: value - 1.96*se, High: value + 1.96*se, P: math.Erfc(math.Abs(value) / se / math.Sqrt2)}
}

func (m madeUp) run() *results.Run {
	random := rand.New(rand.NewPCG(1, 2))
	run := &results.Run{
		Answer: []string{"The first sentence.", "The second, about " + m.studies[0] + "."}, Warnings: []string{"a warning"}, Cautions: []string{"A caution."},
		Version: "1.2.3", Main: "mrna", Anchors: 342, Inputs: []results.Input{{Path: m.studies[0] + "/mrna.tsv", SHA256: strings.Repeat("5e", 32)}},
		Config: &config.Config{Seed: 7, Anchor: "mrna", Impute: config.DefaultImpute(),
			Survival: &config.Survival{ScreenP: 0.05, Components: 2, Ties: "efron"}},
		Exclusions: []results.Exclusion{{Study: m.studies[0], Source: "mrna", Kind: "sample", ID: markup, Reason: "a normal tissue"}},
	}
	addCohort := func(name, study string, role plan.Role) {
		cohort := results.Cohort{Name: name, Study: study, Samples: m.samples, Roles: map[string]plan.Role{}}
		for _, assay := range m.assays {
			cohort.Roles[assay] = role
		}
		run.Cohorts = append(run.Cohorts, cohort)
		dx, dy := 5*random.NormFloat64(), 5*random.NormFloat64()
		for range m.samples {
			x, y := random.NormFloat64(), random.NormFloat64()
			run.Before.Points = append(run.Before.Points, results.Point{Cohort: name, X: x + dx, Y: y + dy})
			run.After.Points = append(run.After.Points, results.Point{Cohort: name, X: x, Y: y})
		}
	}
	addCohort(m.studies[0], m.studies[0], plan.Donor)
	addCohort(m.studies[0]+"-holdout", m.studies[0], plan.Holdout)
	for i, name := range m.studies {
		run.Studies = append(run.Studies, results.Study{Name: name, Samples: m.samples, Outcomes: m.samples, Events: m.samples / 2, FollowUp: 1461,
			Files: []results.File{{Assay: "mrna", Layout: "plain", Transform: "log2p1", Samples: m.samples, Features: 400}}})
		if i > 0 {
			addCohort(name, name, plan.Recipient)
		}
	}
	for _, assay := range append([]string{"mrna"}, m.assays...) {
		run.Mosaic = append(run.Mosaic, results.Strip{Assay: assay, Features: m.features, Tiles: pick.Each(run.Cohorts, func(c results.Cohort) results.Tile {
			return results.Tile{Cohort: c.Name, Role: cmp.Or(c.Roles[assay], plan.Measured), To: 1}
		})})
	}
	recipients := pick.Each(run.Cohorts[1:], func(c results.Cohort) string { return c.Name })
	for _, name := range m.assays {
		run.Assays = append(run.Assays, m.assay(name, recipients, random))
	}
	run.Survival = m.survival(recipients, random)
	run.Compared = []results.Compared{{Method: "ridge", Assays: run.Assays, Survival: m.survival(recipients, random)}}
	return run
}

// assay's feature i has R² falling from 0.6 and a correlation rising from 0.1.
func (m madeUp) assay(name string, recipients []string, random *rand.Rand) results.Assay {
	holdout := recipients[0]
	a := results.Assay{Name: name, Donors: m.samples, Recipients: m.samples * len(recipients), Anchors: 342, Inputs: []string{"mrna"}, Targets: m.features, Method: "smc", Rank: 2,
		Scan: &results.Scan{SingularValues: []float64{90, 50, 20, 9, 1e-3}, Ranks: []int{1, 2, 3, 4, 5}, Norms: []float64{1.7, 2.2, 6, 40, math.Inf(1)}, Threshold: 3.9, Rank: 2},
		Scoreboard: []results.Accuracy{
			{Cohort: holdout, Evidence: results.SameStudy, Method: "smc", Samples: m.samples, Accuracy: impute.Accuracy{R2: -0.1234, Frobenius: 1.06, Spectral: 1.1}},
			{Cohort: holdout, Evidence: results.SameStudy, Method: "ridge", Samples: m.samples, Accuracy: impute.Accuracy{R2: 0.3, Frobenius: 0.84, Spectral: 0.9}},
			{Cohort: holdout, Evidence: results.SameStudy, Method: "knn", Samples: m.samples, Accuracy: impute.Accuracy{R2: math.NaN()}, Failure: "too few donors"},
		}}
	for i := range m.features {
		share := float64(i) / float64(m.features)
		a.Features = append(a.Features, results.FeatureAccuracy{Cohort: holdout, Feature: fmt.Sprint("miR-", i), R2: 0.6 - share, Correlation: 0.1 + 0.8*share})
	}
	a.Features[1].Feature, a.Features[2].Correlation = markup, math.NaN()
	for _, cohort := range recipients {
		a.Shifts = append(a.Shifts, results.Shift{Cohort: cohort, Outside: 0.021, Expected: 0.009, Spread: 1.1})
	}
	agreement := results.Agreement{Component: name + "_PC1", Correlation: 0.7}
	for range m.samples {
		x := random.NormFloat64()
		agreement.Points = append(agreement.Points, results.Point{Cohort: holdout, X: x, Y: (x + random.NormFloat64()) / 2})
	}
	a.Agreement = []results.Agreement{agreement}
	return a
}

func (m madeUp) survival(recipients []string, random *rand.Rand) *results.Survival {
	s := &results.Survival{Score: "The score has 9 genes.", OutOfSample: results.CrossStudy, References: []string{"stage: I"},
		Screens:   []results.Screen{{Assay: m.assays[0], Features: make([]learn.ScreenedFeature, 40), Selected: 9, Components: []string{"PC1", "PC2"}}},
		Bootstrap: &results.Bootstrap{Replicates: 50, Failed: 2, Quantities: []results.Resampled{{Quantity: "gain harrell cross-study", Estimate: 0.04, SE: 0.02, High: 0.08, Replicates: 48}}}}
	s.Saved, s.Scoreboard = risk.Paper, results.Scoreboard{Lead: risk.Combined, Informative: true}
	for i, model := range []risk.Kind{risk.Clinical, risk.Paper, risk.Genes, risk.Imputed, risk.Combined} {
		for _, cohort := range append(slices.Clone(recipients), results.Pooled) {
			s.Scoreboard.Rows = append(s.Scoreboard.Rows, results.Prediction{Judged: results.Judged{Model: model, Cohort: cohort, Fit: results.CrossStudy},
				Patients: m.samples, Events: m.samples / 2, C: around(0.6+0.01*float64(i), 0.02), Gain: around(0.01*float64(i-2), 0.01)})
		}
		s.Scoreboard.Weights = append(s.Scoreboard.Weights, results.Weight{Source: "imputed", Assay: m.assays[0], Feature: markup, Value: 0.1 / float64(1+i), R2: 0.3})
		pooled := results.Judged{Model: model, Cohort: results.Pooled}
		s.AUC = append(s.AUC, results.AUC{Judged: pooled, Horizon: 365.25, AUC: around(0.65, 0.03)})
		s.ROC = append(s.ROC, results.ROC{Model: model, Horizon: 365.25, FalsePositiveRate: []float64{0, 0.3, 1}, Sensitivity: []float64{0, 0.6, 1}})
		s.Slopes = append(s.Slopes, results.Slope{Judged: pooled, Slope: around(0.9, 0.2)})
		s.RiskGroups = append(s.RiskGroups, results.RiskGroup{Judged: pooled, Group: "high", Reference: "low", LogHR: around(0.7, 0.2)})
	}
	s.Signature = &results.Signature{Assay: "mrna", Features: []results.SignatureFeature{{Name: markup, Weight: -0.1, Stability: 0.5}}}
	s.Published = []results.Published{{Published: learn.Published{Name: markup, Genes: 9, Found: 4}, C: around(0.55, 0.02)}}
	addModel := func(kind, cohort string, se float64) {
		model := results.Model{Kind: kind, Cohort: cohort, Samples: m.samples, Events: m.samples / 2, Tests: []results.Test{{Name: "wald", Test: survival.Test{ChiSquare: 9, DF: 3, P: 0.03}}}}
		for i, name := range []string{"score", "PC1", "PC2", "stage=IV"} {
			scale := math.Pow(2.5, float64(i)) * se
			model.Terms = append(model.Terms, results.Term{Name: name, LogHR: around(0.1+scale*random.NormFloat64(), scale), RobustSE: scale, Proportional: 0.4})
		}
		s.Models = append(s.Models, model)
	}
	addModel(results.Integrated, results.All, 0.04)
	addModel(results.Observed, recipients[0], 0.1)
	for _, cohort := range recipients {
		addModel(results.Imputed, cohort, 0.1)
	}
	for _, fit := range []string{results.Apparent, results.CrossStudy} {
		for _, cohort := range append(slices.Clone(recipients), results.Pooled) {
			gain := around(0.04+0.03*random.NormFloat64(), 0.03)
			if cohort == results.Pooled {
				gain = around(map[string]float64{results.Apparent: 0.0777, results.CrossStudy: 0.0333}[fit], 0.01)
			}
			s.Concordance = append(s.Concordance, results.Concordance{Cohort: cohort, Statistic: results.Harrell, Fit: fit, Base: 0.55, Full: 0.55 + gain.Value, BaseSE: 0.02, FullSE: 0.02, Gain: gain})
		}
		s.Pooling = append(s.Pooling, results.Pooling{Quantity: "gain", Statistic: results.Harrell, Fit: fit, Cohorts: len(recipients), Fixed: around(0.04, 0.01), Random: around(0.04, 0.02), I2: 37})
		s.Brier = append(s.Brier, results.Brier{Cohort: results.All, Fit: fit, Horizon: 1095, Null: 0.24, Base: 0.23, Full: 0.22})
		curves := results.Curves{Fit: fit, LogRank: results.Test{Test: survival.Test{P: 0.004}}}
		for i, group := range results.RiskGroups {
			curves.Groups = append(curves.Groups, madeUpCurve(group, m.samples, 4000/float64(i+2)))
			predicted := 0.3 + 0.2*float64(i)
			s.Calibration = append(s.Calibration, results.Calibration{Fit: fit, Horizon: 1095, CalibrationBin: survival.CalibrationBin{Predicted: predicted + 0.03*random.NormFloat64(), Observed: predicted, SE: 0.04}})
		}
		s.Curves = append(s.Curves, curves)
	}
	return s
}

// madeUpCurve has times at an exponential's quantiles, and every third patient censored.
func madeUpCurve(group string, n int, mean float64) results.Curve {
	curve, survival := results.Curve{Group: group, Samples: n}, 1.0
	for i := range n {
		events := min(i%3, 1)
		survival *= 1 - float64(events)/float64(n-i)
		curve.Time = append(curve.Time, -mean/3*math.Log(1-float64(i+1)/float64(n+1)))
		curve.Survival, curve.SE = append(curve.Survival, survival), append(curve.SE, math.Sqrt(survival*(1-survival)/float64(n)))
		curve.AtRisk, curve.Events = append(curve.AtRisk, n-i), append(curve.Events, events)
	}
	return curve
}

func madeUpCollection() *results.Collection {
	c := &results.Collection{Answer: []string{"Auto does better."}, Version: "1.2.3"}
	for g, label := range []string{"impute.method=smc", "impute.method=auto", markup} {
		group := results.Group{Label: label, Runs: make([]results.CollectedRun, 5)}
		for i, measure := range []string{results.MeasureR2, results.MeasureGain, results.MeasureBase, results.MeasureFull} {
			x := 0.2*float64(i) + 0.05*float64(g)
			group.Spreads = append(group.Spreads, results.Spread{Quantity: results.Quantity{Measure: measure}, Label: "The " + measure, Leading: true,
				Values: []float64{x - 0.02, x, math.NaN(), x + 0.01, x + 0.03}, Defined: 4, Positive: 3,
				Mean: x + 0.005, SD: 0.021, Min: x - 0.02, Q1: x - 0.005, Median: x + 0.005, Q3: x + 0.015, Max: x + 0.03})
		}
		c.Groups = append(c.Groups, group)
	}
	return c
}

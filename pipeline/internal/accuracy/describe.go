package accuracy

import (
	"cmp"
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Describe gives each target assay's figures under the i-th kept method, whose model is m.
// With ownInputs it also says what each recipient can expect.
func (c *Comparison) Describe(i int, m *model.Model, ownInputs bool) (assays []results.Assay) {
	for _, assay := range c.design.Targets() {
		assays = append(assays, c.describeAssay(assay, i, m, ownInputs))
	}
	return assays
}

func (c *Comparison) describeAssay(assay string, kept int, m *model.Model, ownInputs bool) results.Assay {
	d := c.design
	largest := slices.MaxFunc(d.LinksTo(c.headlineRecipient(assay), assay), func(a, b int) int {
		return len(d.Links[a].Targets.Columns) - len(d.Links[b].Targets.Columns)
	})
	a := results.Assay{
		Name:        assay,
		Donors:      d.Donors(assay).Rows(),
		Recipients:  d.Recipients(assay).Rows(),
		Targets:     len(d.Imputed(assay).Columns),
		Method:      c.Kept[kept].Name(),
		Rank:        m.Rank(assay),
		Explanation: m.Maps[largest].Imputer.Explanation,
		Scan:        c.fits[largest].Scan,
		References:  c.references(largest, kept),
	}
	a.Inputs, a.Anchors = c.inputs(d.LinksOf(assay))
	methods := c.methods()
	if a.Donors == 0 {
		methods = methods[:1]
	}
	for _, set := range c.comparedOn(assay) {
		// The references have a row each on the scoreboard, and one mean for each feature.
		isMean := set[0].Evidence == results.LeftOutReference && set[0].On == results.AllReferences
		if isMean || set[0].Evidence != results.LeftOutReference {
			a.Features = append(a.Features, c.byFeature(set, kept)...)
		}
		for method := range methods {
			if !isMean {
				a.Scoreboard = append(a.Scoreboard, c.combine(set, set[0].On, method))
			}
		}
	}
	for r, recipient := range d.Cohorts {
		links := d.LinksTo(r, assay)
		if ownInputs && d.Role(r, assay) == plan.Recipient {
			a.ByRecipient = append(a.ByRecipient, c.combine(c.strongestEvidence(links), recipient.Name, kept))
		}
		for _, k := range links {
			adapted := m.Maps[k].Adapted[recipient.Name]
			a.Uncertainty = append(a.Uncertainty, c.uncertainty(k, kept, recipient.Name, adapted))
		}
	}
	return a
}

// inputs gives the assays that some links read, and how many features of them.
func (c *Comparison) inputs(links []int) (assays []string, features int) {
	all := pick.Flat(links, func(k int) []cohort.Selection { return c.design.Links[k].Inputs })
	for _, sameAssay := range pick.Groups(all, func(s cohort.Selection) string { return s.Assay }) {
		assays = append(assays, sameAssay[0].Assay)
		features += len(pick.Union(pick.Each(sameAssay, func(s cohort.Selection) []int { return s.Columns })...))
	}
	return assays, features
}

// A testSet is one group of samples, with the evaluation on them of each of a recipient's links.
type testSet []linkEvaluation

type linkEvaluation struct {
	evaluation
	link int
}

// testSets groups the evaluations of some links by the samples that they were made on.
func (c *Comparison) testSets(links []int) []testSet {
	var all testSet
	for _, k := range links {
		for _, e := range c.fits[k].Evaluations {
			all = append(all, linkEvaluation{evaluation: e, link: k})
		}
	}
	return pick.Groups(all, func(e linkEvaluation) string { return e.On + "\n" + string(e.Evidence) })
}

// comparedOn lists the test sets on which all methods were judged: each holdout with its own inputs, and the donors
// with those of the headline.
func (c *Comparison) comparedOn(assay string) (sets []testSet) {
	d := c.design
	donorsHoldOut := false
	for i, holdout := range d.Cohorts {
		for _, set := range c.testSets(d.LinksTo(i, assay)) {
			isHoldout := set[0].Evidence == results.SameStudy || set[0].Evidence == results.OtherStudy
			if isHoldout && set[0].On == holdout.Name {
				sets = append(sets, set)
				donorsHoldOut = donorsHoldOut || set[0].Evidence == results.SameStudy
			}
		}
	}
	for _, set := range c.testSets(d.LinksTo(c.headlineRecipient(assay), assay)) {
		if set[0].Evidence.IsLeftOut() || set[0].Evidence == results.AmongDonors && !donorsHoldOut {
			sets = append(sets, set)
		}
	}
	return sets
}

// strongestEvidence gives the best test set that covers all of a recipient's links. Cross-validation always does.
func (c *Comparison) strongestEvidence(links []int) testSet {
	byStrength := []results.Evidence{
		results.LeftOutReference, results.LeftOutStudy, results.AmongDonors, results.SameStudy, results.OtherStudy,
	}
	complete := pick.Where(c.testSets(links), func(set testSet) bool { return len(set) == len(links) })
	return slices.MaxFunc(complete, func(a, b testSet) int {
		stronger := slices.Index(byStrength, a[0].Evidence) - slices.Index(byStrength, b[0].Evidence)
		return cmp.Or(stronger, a[0].Samples-b[0].Samples)
	})
}

// combine gives one method's row. Over several links the squared errors add up, but no spectral figure does.
func (c *Comparison) combine(set testSet, cohort string, method int) results.Accuracy {
	row := results.Accuracy{
		Accuracy: set[0].scoreOf(method).Accuracy,
		Cohort:   cohort,
		Method:   c.methods()[method].Name(),
		JudgedOn: set[0].On,
		Evidence: set[0].Evidence,
	}
	_, row.Inputs = c.inputs(pick.Each(set, func(e linkEvaluation) int { return e.link }))
	var lost, total float64
	for _, e := range set {
		row.Samples = max(row.Samples, e.Samples)
		row.Targets += len(e.Columns)
		if e.Variance > 0 || len(set) == 1 {
			s := e.scoreOf(method)
			lost += (1 - s.Accuracy.R2) * e.Variance
			total += e.Variance
			row.Failure = cmp.Or(row.Failure, s.Failure)
		}
	}
	if len(set) > 1 {
		row.Accuracy = undefined
		row.R2 = 1 - lost/total
		row.Frobenius = math.Sqrt(lost / total)
	}
	return row
}

func (c *Comparison) byFeature(set testSet, method int) (rows []results.FeatureAccuracy) {
	for _, e := range set {
		names := c.design.Features[c.design.Links[e.link].Targets.Assay]
		s := e.scoreOf(method)
		for j := range s.R2 {
			rows = append(rows, results.FeatureAccuracy{
				Cohort: e.On, Feature: names[e.Columns[j]], R2: s.R2[j], Correlation: s.Correlation[j],
			})
		}
	}
	return rows
}

func (c *Comparison) uncertainty(k, method int, cohort string, adapted *impute.Model) results.Uncertainty {
	targets := c.design.Links[k].Targets
	u := results.Uncertainty{Cohort: cohort, Features: pick.At(c.design.Features[targets.Assay], targets.Columns)}
	if amongDonors := c.fits[k].crossValidation().scoreOf(method); amongDonors.R2 != nil {
		u.R2, u.HalfWidth90 = adapted.Uncertainty(amongDonors.Judgement)
	}
	return u
}

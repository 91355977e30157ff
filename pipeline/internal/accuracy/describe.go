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
func (c *Contest) Describe(i int, m *model.Model, ownInputs bool) []results.Assay {
	return pick.Each(c.design.Targets(), func(assay string) results.Assay {
		d, leading := c.design, c.design.LinksTo(c.leader(assay), assay)
		largest := slices.MaxFunc(leading, func(a, b int) int { return len(d.Links[a].Targets.Columns) - len(d.Links[b].Targets.Columns) })
		a := results.Assay{
			Name: assay, Donors: d.Donors(assay).Rows(), Recipients: d.Recipients(assay).Rows(), Targets: len(d.Imputed(assay).Columns),
			Method: c.Kept[i].Name(), Rank: m.Rank(assay), Explanation: m.Maps[largest].Imputer.Explanation, Scan: c.trials[largest].Scan,
		}
		a.Inputs, a.Anchors = c.inputs(d.LinksOf(assay))
		for _, board := range c.boards(assay) {
			for method := range c.methods() {
				a.Scoreboard = append(a.Scoreboard, c.combine(board, board[0].On, method))
			}
			a.Features = append(a.Features, c.byFeature(board, i)...)
		}
		for r, recipient := range d.Cohorts {
			links := d.LinksTo(r, assay)
			if ownInputs && d.Role(r, assay) == plan.Recipient {
				a.ByRecipient = append(a.ByRecipient, c.combine(c.bestJudge(links), recipient.Name, i))
			}
			for _, k := range links {
				a.Uncertainty = append(a.Uncertainty, c.uncertainty(k, i, recipient.Name, m.Maps[k].Adapted[recipient.Name]))
			}
		}
		return a
	})
}

// inputs gives the assays that some links read, and how many features of them.
func (c *Contest) inputs(links []int) (assays []string, features int) {
	all := pick.Flat(links, func(k int) []cohort.Selection { return c.design.Links[k].Inputs })
	for _, alike := range pick.Groups(all, func(s cohort.Selection) string { return s.Assay }) {
		assays = append(assays, alike[0].Assay)
		features += len(pick.Union(pick.Each(alike, func(s cohort.Selection) []int { return s.Columns })...))
	}
	return assays, features
}

// linkTest is a test of the link at k. A board is those of one cohort's links on the same samples.
type linkTest struct {
	test
	k int
}

// testsOf groups the tests of some links by the samples that they were taken on.
func (c *Contest) testsOf(links []int) [][]linkTest {
	var all []linkTest
	for _, k := range links {
		all = append(all, pick.Each(c.trials[k].Tests, func(t test) linkTest { return linkTest{t, k} })...)
	}
	return pick.Groups(all, func(t linkTest) string { return t.On + "\n" + string(t.Evidence) })
}

// boards are the tests in which all methods competed: each holdout on its own inputs, and the donors on the leader's.
func (c *Contest) boards(assay string) (boards [][]linkTest) {
	d := c.design
	for i, holdout := range d.Cohorts {
		boards = append(boards, pick.Where(c.testsOf(d.LinksTo(i, assay)), func(board []linkTest) bool {
			return board[0].On == holdout.Name && board[0].Evidence != results.LeftOutStudy
		})...)
	}
	heldOut := slices.ContainsFunc(boards, func(board []linkTest) bool { return board[0].Evidence == results.SameStudy })
	return append(boards, pick.Where(c.testsOf(d.LinksTo(c.leader(assay), assay)), func(board []linkTest) bool {
		return board[0].Evidence == results.LeftOutStudy || board[0].Evidence == results.AmongDonors && !heldOut
	})...)
}

// bestJudge gives the strongest evidence that covers all of a recipient's links. Cross-validation always does.
func (c *Contest) bestJudge(links []int) []linkTest {
	strength := []results.Evidence{results.LeftOutStudy, results.AmongDonors, results.SameStudy, results.OtherStudy}
	return slices.MaxFunc(pick.Where(c.testsOf(links), func(board []linkTest) bool { return len(board) == len(links) }), func(a, b []linkTest) int {
		return cmp.Or(slices.Index(strength, a[0].Evidence)-slices.Index(strength, b[0].Evidence), a[0].Samples-b[0].Samples)
	})
}

func (t test) mark(method int) mark {
	if method < len(t.Marks) {
		return t.Marks[method]
	}
	return mark{Judgement: impute.Judgement{Accuracy: undefined}, Failure: "it was not tried on these inputs"}
}

var undefined = impute.Accuracy{R2: math.NaN(), Frobenius: math.NaN(), Spectral: math.NaN(), Left: [2]float64{math.NaN(), math.NaN()}, Right: [2]float64{math.NaN(), math.NaN()}}

// combine gives one method's row. Over several links the squared errors add up, but no spectral figure does.
func (c *Contest) combine(board []linkTest, cohort string, method int) results.Accuracy {
	row := results.Accuracy{Cohort: cohort, Method: c.methods()[method].Name(), JudgedOn: board[0].On, Evidence: board[0].Evidence}
	_, row.Inputs = c.inputs(pick.Each(board, func(t linkTest) int { return t.k }))
	lost, total := 0.0, 0.0
	for _, t := range board {
		row.Samples, row.Targets = max(row.Samples, t.Samples), row.Targets+len(t.Columns)
		if m := t.mark(method); t.Variance > 0 || len(board) == 1 {
			lost, total, row.Failure = lost+(1-m.Accuracy.R2)*t.Variance, total+t.Variance, cmp.Or(row.Failure, m.Failure)
		}
	}
	if row.Accuracy = board[0].mark(method).Accuracy; len(board) > 1 {
		row.Accuracy = undefined
		row.R2, row.Frobenius = 1-lost/total, math.Sqrt(lost/total)
	}
	return row
}

func (c *Contest) byFeature(board []linkTest, method int) (rows []results.FeatureAccuracy) {
	for _, t := range board {
		names, m := c.design.Features[c.design.Links[t.k].Targets.Assay], t.mark(method)
		for j := range m.R2 {
			rows = append(rows, results.FeatureAccuracy{Cohort: t.On, Feature: names[t.Columns[j]], R2: m.R2[j], Correlation: m.Correlation[j]})
		}
	}
	return rows
}

func (c *Contest) uncertainty(k, method int, cohort string, adapted *impute.Model) results.Uncertainty {
	targets, tests := c.design.Links[k].Targets, c.trials[k].Tests
	u := results.Uncertainty{Cohort: cohort, Features: pick.At(c.design.Features[targets.Assay], targets.Columns)}
	if amongDonors := tests[len(tests)-1].mark(method); amongDonors.R2 != nil {
		u.R2, u.HalfWidth90 = adapted.Uncertainty(amongDonors.Judgement)
	}
	return u
}

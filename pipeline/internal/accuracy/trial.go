package accuracy

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// trial is one link's fitted imputers, and how each method fared wherever it could be judged.
type trial struct {
	Failures []string // by kept method; empty where it has a model
	Scan     *results.Scan
	Tests    []test

	models []*impute.Model // by kept method
}

// test is one set of measured values.
type test struct {
	On       string // a cohort, a study or CrossValidation
	Evidence results.Evidence
	Samples  int
	Columns  []int   // the targets that it measured
	Variance float64 // their mean sum of squares in a sample
	Marks    []mark  // for the first few methods
}

type mark struct {
	impute.Judgement
	Failure string // in place of Err, which the cache cannot keep
}

func newTest(on string, evidence results.Evidence, columns []int, measured *mat.Dense, judged []impute.Judgement) test {
	t := test{On: on, Evidence: evidence, Samples: measured.RawMatrix().Rows, Columns: columns}
	for i := range t.Samples {
		t.Variance += linalg.Dot(measured.RawRowView(i), measured.RawRowView(i)) / float64(t.Samples)
	}
	for _, j := range judged {
		m := mark{Judgement: j}
		if m.Err = nil; j.Err != nil {
			m.Failure = j.Err.Error()
		} else if math.IsNaN(j.Accuracy.R2) {
			m.Failure = "the measured values do not vary"
		}
		t.Marks = append(t.Marks, m)
	}
	return t
}

// try fits and judges the k-th link. Only the leading links, and those of holdouts, have all methods compete.
func (c *Contest) try(k int, advance func()) (*trial, error) {
	d, link := c.design, c.design.Links[k]
	problem, err := d.Problem(link)
	if err != nil {
		return nil, err
	}
	leads := slices.Contains(link.Recipients, c.leader(link.Targets.Assay))
	holdouts, methods := c.holdoutsFor(link), c.Kept
	if leads || slices.ContainsFunc(link.Recipients, func(i int) bool { return d.Role(i, link.Targets.Assay) == plan.Holdout }) {
		methods = c.methods()
	}
	// The chosen method is always cross-validated, since its intervals must not come from a holdout.
	// That comes first: it leaves a decomposition that SMC can use, and is done before the maps take their memory.
	validated := methods
	if slices.ContainsFunc(holdouts, func(h *cohort.Cohort) bool { return c.evidenceOf(h, link.Targets.Assay) == results.SameStudy }) {
		validated = methods[:1]
	} else if !leads {
		validated = c.Kept
	}
	amongDonors := newTest(results.CrossValidation, results.AmongDonors, link.Targets.Columns, problem.Blocks().A12, problem.Judge(c.Seed, validated...))
	advance()

	models, failures := make([]*impute.Model, len(methods)), make([]error, len(methods))
	parallel.For(len(methods), func(i int) {
		if i < len(c.Kept) || holdouts != nil {
			models[i], failures[i] = methods[i].Fit(problem)
		}
	})
	if failures[0] != nil {
		return nil, c.explain(failures[0], link)
	}
	t := &trial{models: models[:len(c.Kept)], Failures: make([]string, len(c.Kept))}
	for i, err := range failures[:len(c.Kept)] {
		if err != nil {
			t.Failures[i] = err.Error()
		}
	}
	if smc, found := pick.First(t.models, func(m *impute.Model) bool { return m != nil && m.Scan != nil }); found && leads {
		t.Scan = describeScan(smc)
	}
	if err := t.judgeOnHoldouts(c, link, holdouts, models, failures); err != nil {
		return nil, err
	}
	if leads {
		if err := t.leaveStudiesOut(d, link, problem, methods); err != nil {
			return nil, err
		}
	}
	t.Tests = append(t.Tests, amongDonors)
	return t, nil
}

// holdoutsFor lists the cohorts that have all of a link's inputs, and hold out some of its targets.
func (c *Contest) holdoutsFor(link plan.Link) cohort.Cohorts {
	return pick.Where(c.design.Cohorts, func(h *cohort.Cohort) bool {
		b := h.Block(link.Targets.Assay)
		return b != nil && b.HeldOut && len(pick.Common(b.Columns, link.Targets.Columns)) > 0 && h.Has(link.Inputs...) == cohort.Count(link.Inputs)
	})
}

func (t *trial) judgeOnHoldouts(c *Contest, link plan.Link, holdouts cohort.Cohorts, models []*impute.Model, failures []error) error {
	for _, h := range holdouts {
		b := h.Block(link.Targets.Assay)
		inputs, err := h.Take(link.Inputs...)
		if err != nil {
			return err
		}
		holdout, columns := impute.Holdout{Anchors: inputs}, pick.Common(b.Columns, link.Targets.Columns)
		if holdout.Measured, err = b.Values(); err != nil {
			return err
		}
		if !slices.Equal(b.Columns, link.Targets.Columns) {
			holdout.Measured, holdout.Targets = linalg.TakeColumns(holdout.Measured, pick.Among(columns, b.Columns)), pick.Among(columns, link.Targets.Columns)
		}
		judged := holdout.Judge(models...)
		for i, err := range failures {
			judged[i].Err = cmp.Or(err, judged[i].Err)
		}
		t.Tests = append(t.Tests, newTest(h.Name, c.evidenceOf(h, b.Assay), columns, holdout.Measured, judged))
	}
	return nil
}

// leaveStudiesOut imputes each donor study from the others, if there are others.
func (t *trial) leaveStudiesOut(d *plan.Design, link plan.Link, problem *impute.Problem, methods []impute.Method) error {
	donors := d.At(link.Donors)
	studyOf := pick.Flat(donors, func(c *cohort.Cohort) []string { return slices.Repeat([]string{c.Study}, len(c.Samples)) })
	for _, left := range pick.Groups(donors, func(donor *cohort.Cohort) string { return donor.Study }) {
		others := pick.Where(pick.All(len(studyOf)), func(row int) bool { return studyOf[row] != left[0].Study })
		if len(others) < cohort.FewestToCentre || left.Rows() < cohort.FewestToCentre {
			continue
		}
		inputs, inputsErr := left.Stack(link.Inputs...)
		targets, targetsErr := left.Stack(link.Targets)
		if err := cmp.Or(inputsErr, targetsErr); err != nil {
			return err
		}
		without, err := problem.Subset(others, impute.InMemory(inputs))
		if err != nil {
			return err
		}
		judged := make([]impute.Judgement, len(methods))
		parallel.For(len(methods), func(i int) {
			m, err := methods[i].Fit(without)
			judged[i] = impute.Holdout{Anchors: inputs, Measured: targets}.Judge(m)[0]
			judged[i].Err = cmp.Or(err, judged[i].Err)
		})
		t.Tests = append(t.Tests, newTest(left[0].Study, results.LeftOutStudy, link.Targets.Columns, targets, judged))
	}
	return nil
}

// describeScan takes exact norms at few ranks, since each costs a solve: the
// smallest, those around the chosen one, and a geometric series of the rest.
func describeScan(smc *impute.Model) *results.Scan {
	largest := smc.Scan.MaxRank
	ranks := []int{smc.Rank - 1, smc.Rank, smc.Rank + 1, smc.Rank + 2}
	for rank := 1; rank <= largest; rank += 1 + rank/4 {
		ranks = append(ranks, rank)
	}
	ranks = pick.Where(pick.Union(ranks), func(rank int) bool { return rank >= 1 && rank <= largest })
	return &results.Scan{SingularValues: smc.Scan.SingularValues, Ranks: ranks, Norms: smc.Scan.Norms(ranks), Threshold: smc.Scan.Threshold, Rank: smc.Rank}
}

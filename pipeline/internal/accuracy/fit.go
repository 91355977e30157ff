package accuracy

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// A linkFit is one link's fitted imputers, and how each method fared wherever it could be judged.
type linkFit struct {
	Failures    []string // by kept method; empty where it has a model
	Scan        *results.Scan
	Trust       []float64    // that auto put in each cohort of the link's lesson
	Evaluations []evaluation // the cross-validation, or without donors the mean of the references, comes last

	models  []*impute.Model // by kept method
	spooled cache.Floats    // the chosen method's out-of-fold values, one target after another
}

func (f *linkFit) crossValidation() evaluation { return f.Evaluations[len(f.Evaluations)-1] }

// A lazyProblem gathers a link's blocks only if the cache lacks something that needs them.
type lazyProblem func() (*impute.Problem, error)

func (c *Comparison) isHeadline(link plan.Link) bool {
	return slices.Contains(link.Recipients, c.headlineRecipient(link.Targets.Assay))
}

// validateLink gives the k-th link's last evaluations, and spools the out-of-fold values.
func (c *Comparison) validateLink(k int, lazy lazyProblem, outOfFold *cache.Spool) (*linkFit, error) {
	link := c.design.Links[k]
	if !link.HasDonors() {
		return leaveReferencesOut(link)
	}
	problem, err := lazy()
	if err != nil {
		return nil, err
	}
	judged := problem.JudgeAndVisit(c.Seed, func(panel *mat.Dense) {
		outOfFold.Append(linalg.Copy(panel.T()).RawMatrix().Data)
	}, c.crossValidated(link)...)
	measured := problem.Blocks().A12
	amongDonors := newEvaluation(results.CrossValidation, results.AmongDonors, link.Targets.Columns, measured, judged)
	return &linkFit{Evaluations: []evaluation{amongDonors}}, nil
}

// fitLink fits the k-th link, and judges it on holdouts and left-out studies.
// All methods are compared only on the links of holdouts and of the headline.
func (c *Comparison) fitLink(k int, lazy lazyProblem) (*linkFit, error) {
	link := c.design.Links[k]
	if !link.HasDonors() {
		return c.fitDonorless(link)
	}
	problem, err := lazy()
	if err != nil {
		return nil, err
	}
	isHeadline := c.isHeadline(link)
	holdouts := c.holdoutsFor(link)
	methods := c.Kept
	if isHeadline || c.servesHoldout(link) {
		methods = c.methods()
	}
	needed := methods
	if holdouts == nil {
		needed = c.Kept
	}
	models, failures := fitEach(needed, problem)
	if failures[0] != nil {
		return nil, c.explain(failures[0], link)
	}
	fit := new(linkFit)
	fit.keep(models[:len(c.Kept)], failures)
	if isHeadline {
		fit.Scan = describeScan(fit.models)
	}
	for _, holdout := range holdouts {
		onHoldout, err := c.judgeOnHoldout(link, holdout, models, failures)
		if err != nil {
			return nil, err
		}
		fit.Evaluations = append(fit.Evaluations, onHoldout)
	}
	if isHeadline {
		leftOut, err := c.leaveStudiesOut(link, problem, methods)
		if err != nil {
			return nil, err
		}
		fit.Evaluations = append(fit.Evaluations, leftOut...)
	}
	return fit, nil
}

// crossValidated lists the methods to cross-validate on a link. The chosen one always is, since its intervals must not
// come from a holdout. The others need not be where the donors' own holdout compares them.
func (c *Comparison) crossValidated(link plan.Link) []impute.Method {
	for _, holdout := range c.holdoutsFor(link) {
		if c.evidenceOf(holdout, link.Targets.Assay) == results.SameStudy {
			return c.Kept[:1]
		}
	}
	if c.isHeadline(link) {
		return c.methods()
	}
	return c.Kept
}

func fitEach(methods []impute.Method, problem *impute.Problem) (models []*impute.Model, failures []error) {
	models = make([]*impute.Model, len(methods))
	failures = make([]error, len(methods))
	parallel.For(len(methods), func(i int) { models[i], failures[i] = methods[i].Fit(problem) })
	return models, failures
}

func (f *linkFit) keep(models []*impute.Model, failures []error) {
	f.models = slices.Clone(models)
	f.Failures = make([]string, len(models))
	for i := range models {
		if failures[i] != nil {
			f.Failures[i] = failures[i].Error()
		} else if models[i].Trust != nil {
			f.Trust = models[i].Trust
		}
	}
}

func (c *Comparison) servesHoldout(link plan.Link) bool {
	return slices.ContainsFunc(link.Recipients, func(i int) bool {
		return c.design.Role(i, link.Targets.Assay) == plan.Holdout
	})
}

// holdoutsFor lists the cohorts that have all of a link's inputs, and hold out some of its targets.
func (c *Comparison) holdoutsFor(link plan.Link) cohort.Cohorts {
	return pick.Where(c.design.Cohorts, func(h *cohort.Cohort) bool {
		b := h.Block(link.Targets.Assay)
		holdsOutTargets := b != nil && b.HeldOut && len(pick.Common(b.Columns, link.Targets.Columns)) > 0
		return holdsOutTargets && h.Has(link.Inputs...) == cohort.Count(link.Inputs)
	})
}

func (c *Comparison) judgeOnHoldout(
	link plan.Link, h *cohort.Cohort, models []*impute.Model, failures []error,
) (evaluation, error) {
	block := h.Block(link.Targets.Assay)
	inputs, inputsErr := h.Take(link.Inputs...)
	measured, measuredErr := block.Values()
	if err := cmp.Or(inputsErr, measuredErr); err != nil {
		return evaluation{}, err
	}
	holdout := impute.Holdout{Anchors: inputs, Measured: measured}
	columns := pick.Common(block.Columns, link.Targets.Columns)
	if !slices.Equal(block.Columns, link.Targets.Columns) {
		holdout.Measured = linalg.TakeColumns(measured, pick.Among(columns, block.Columns))
		holdout.Targets = pick.Among(columns, link.Targets.Columns)
	}
	judged := judgeFitted(holdout, models, failures)
	return newEvaluation(h.Name, c.evidenceOf(h, block.Assay), columns, holdout.Measured, judged), nil
}

// judgeFitted judges each model on a holdout. A method that gave none keeps its own reason.
func judgeFitted(holdout impute.Holdout, models []*impute.Model, failures []error) []impute.Judgement {
	judged := holdout.Judge(models...)
	for i, err := range failures {
		judged[i].Err = cmp.Or(err, judged[i].Err)
	}
	return judged
}

// leftOutCells bounds the memory of the studies that are left out side by side, since each copies the other donors.
const leftOutCells = 1 << 24

// leaveStudiesOut imputes each donor study from the others, if there are others.
func (c *Comparison) leaveStudiesOut(
	link plan.Link, problem *impute.Problem, methods []impute.Method,
) ([]evaluation, error) {
	donors := c.design.At(link.Donors)
	var studyOf []string // by donor
	for _, donor := range donors {
		studyOf = append(studyOf, slices.Repeat([]string{donor.Study}, len(donor.Samples))...)
	}
	studies := pick.Groups(donors, func(donor *cohort.Cohort) string { return donor.Study })
	studies = pick.Where(studies, func(leftOut cohort.Cohorts) bool {
		return min(leftOut.Rows(), donors.Rows()-leftOut.Rows()) >= cohort.FewestToCentre
	})
	evaluations := make([]evaluation, len(studies))
	cells := donors.Rows() * (cohort.Count(link.Inputs) + len(link.Targets.Columns))
	err := parallel.TryFew(len(studies), max(1, leftOutCells/cells), func(i int) error {
		study := studies[i][0].Study
		targets, err := studies[i].Stack(link.Targets)
		if err != nil {
			return err
		}
		own := pick.Where(pick.All(len(studyOf)), func(row int) bool { return studyOf[row] == study })
		judged := problem.JudgeLeftOut(own, methods...)
		evaluations[i] = newEvaluation(study, results.LeftOutStudy, link.Targets.Columns, targets, judged)
		return nil
	})
	return evaluations, err
}

// describeScan is nil unless SMC fitted one of the models. It takes exact norms at few ranks, since each costs a solve:
// the smallest, those around the chosen one, and a geometric series of the rest.
func describeScan(models []*impute.Model) *results.Scan {
	smc, found := pick.First(models, func(m *impute.Model) bool { return m != nil && m.Scan != nil })
	if !found {
		return nil
	}
	largest := smc.Scan.MaxRank
	ranks := []int{smc.Rank - 1, smc.Rank, smc.Rank + 1, smc.Rank + 2}
	for rank := 1; rank <= largest; rank += 1 + rank/4 {
		ranks = append(ranks, rank)
	}
	ranks = pick.Where(pick.Union(ranks), func(rank int) bool { return rank >= 1 && rank <= largest })
	return &results.Scan{
		SingularValues: smc.Scan.SingularValues,
		Ranks:          ranks,
		Norms:          smc.Scan.Norms(ranks),
		Threshold:      smc.Scan.Threshold,
		Rank:           smc.Rank,
	}
}

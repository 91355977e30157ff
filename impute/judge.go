package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A Judgement is how well one method imputed values that were measured.
type Judgement struct {
	Err      error // why the method could not be judged; Accuracy is then NaN
	Accuracy Accuracy
	// R2 and Correlation are by target, as [ScoreFeatures] gives them.
	R2, Correlation []float64
	// HalfWidth90 is by target: imputed ± this would hold 90% of further values like those measured.
	HalfWidth90 []float64
}

func failedJudgement(err error) Judgement {
	nan := math.NaN()
	return Judgement{Err: err, Accuracy: Accuracy{nan, nan, nan, [2]float64{nan, nan}, [2]float64{nan, nan}}}
}

func failedJudgements(err error, count int) []Judgement {
	return slices.Repeat([]Judgement{failedJudgement(err)}, count)
}

// Judge judges each method by cross-validation among the donors, in the folds
// of [CrossValidate]. Many targets are taken a panel at a time.
func (p *Problem) Judge(seed uint64, methods ...Method) []Judgement {
	return p.JudgeAndVisit(seed, func(*mat.Dense) {}, methods...)
}

// JudgeAndVisit is [Problem.Judge], and also shows visit the out-of-fold values of the first method: panels of
// donors × some targets, from the first target to the last. They are complete only if that method is judged without
// an error. Visit must not change them.
func (p *Problem) JudgeAndVisit(seed uint64, visit func(panel *mat.Dense), methods ...Method) []Judgement {
	v, err := newValidation(p, seed)
	if err != nil {
		return failedJudgements(err, len(methods))
	}
	return judgeEach(len(methods), p.gramCells(), v.measured, p.donors, p.targets, func(i int) (panels, error) {
		imputed, err := v.impute(methods[i])
		if i > 0 {
			return imputed, err
		}
		// A scorer asks for each panel once, and in order.
		return func(from, to int) *mat.Dense {
			panel := imputed(from, to)
			visit(panel)
			return panel
		}, err
	})
}

// JudgeLeftOut judges each method on the donors in the given rows, as a [Holdout] of the [Problem.Subset] of the others.
// The rows must ascend, and be whole cohorts if the donors are centred. With many donors, [Auto] shares what
// [CrossValidate] says that it does.
func (p *Problem) JudgeLeftOut(rows []int, methods ...Method) []Judgement {
	others, err := p.cohortsWithout(rows)
	if err != nil {
		return failedJudgements(err, len(methods))
	}
	h := Holdout{Anchors: linalg.TakeRows(p.a11, rows), Measured: linalg.TakeRows(p.a12, rows)}
	without, err := p.Subset(slices.Concat(others...), InMemory(h.Anchors))
	if err != nil {
		return failedJudgements(err, len(methods))
	}
	if p.centred() {
		without.sameSamples = p
		without.autoFit = sync.OnceValues(func() (*learner, error) { return learnToJudge(p, others) })
	}
	measured := panelsOf(h.Measured)
	return judgeEach(len(methods), p.gramCells(), measured, len(rows), p.targets, func(i int) (panels, error) {
		model, err := fitToJudge(methods[i], without)
		if err != nil {
			return nil, err
		}
		return h.impute(model)
	})
}

// cohortsWithout lists the other donors by cohort.
func (p *Problem) cohortsWithout(rows []int) ([][]int, error) {
	others := pick.Without(pick.All(p.donors), rows)
	if len(rows) == 0 || len(rows)+len(others) != p.donors {
		return nil, fmt.Errorf("the rows to leave out must be at least one, and ascend from 0 to %d", p.donors-1)
	}
	cohorts := p.byCohort(others)
	for c, size := range p.cohortSizes() {
		if kept := len(cohorts[c]); p.centred() && 0 < kept && kept < size {
			return nil, fmt.Errorf("the rows to leave out hold %d of the %d donors of cohort %d: give all or none",
				size-kept, size, c+1)
		}
	}
	return cohorts, nil
}

// fitToJudge is Fit for a model of which only the predictions are read.
func fitToJudge(method Method, p *Problem) (*Model, error) {
	switch method := method.(type) {
	case SMC:
		return method.fitBelowCeiling(p)
	case Ridge:
		if model := method.fitFromGram(p); model != nil {
			return model, nil
		}
	}
	return method.Fit(p)
}

// judgeEach takes as many methods at once as their size allows, which is methodCells beside their imputed values.
func judgeEach(
	count, methodCells int, measured panels, samples, targets int, impute func(i int) (panels, error),
) []Judgement {
	s, err := newScorer(measured, samples, targets)
	if err != nil {
		return failedJudgements(err, count)
	}
	judged := make([]Judgement, count)
	fewAtOnce(max(methodCells, samples*targets), count, func(i int) {
		imputed, err := impute(i)
		if err == nil {
			judged[i], err = s.judge(imputed)
		}
		if err != nil {
			judged[i] = failedJudgement(err)
		}
	})
	return judged
}

// A Holdout is a cohort that measured targets which no model has seen.
type Holdout struct {
	Anchors  *mat.Dense // samples × anchors
	Measured *mat.Dense // samples × measured targets
	// Targets gives the models' target, from 0, for each column of Measured.
	// Nil means all of them in order.
	Targets []int
}

// Judge adapts each model to the holdout and judges it there. Figures by target follow the columns of Measured.
func (h Holdout) Judge(models ...*Model) []Judgement {
	if err := h.check(); err != nil {
		return failedJudgements(err, len(models))
	}
	samples, targets := h.Measured.Dims()
	return judgeEach(len(models), samples*samples, panelsOf(h.Measured), samples, targets, func(i int) (panels, error) {
		return h.impute(models[i])
	})
}

func (h Holdout) check() error {
	if isEmpty(h.Anchors) || isEmpty(h.Measured) {
		return errors.New("the holdout is empty: there is nothing to score against")
	}
	samples, targets := h.Measured.Dims()
	if rows, _ := h.Anchors.Dims(); rows != samples {
		return fmt.Errorf("the holdout has anchors for %d samples and measured values for %d", rows, samples)
	}
	if h.Targets != nil && len(h.Targets) != targets {
		return fmt.Errorf("the holdout names %d targets but measured %d", len(h.Targets), targets)
	}
	return checkValues("the measured block", h.Measured, 0)
}

func (h Holdout) impute(model *Model) (panels, error) {
	adapted, err := model.Adapt(h.Anchors)
	if err != nil {
		return nil, err
	}
	imputed, err := adapted.Impute(h.Anchors)
	if err != nil {
		return nil, err
	}
	if _, measured := h.Measured.Dims(); h.Targets == nil {
		if measured != imputed.targets {
			return nil, fmt.Errorf("the holdout measured %d targets but the model has %d: say which they are", measured, imputed.targets)
		}
		return imputed.Columns, nil
	}
	if slices.Min(h.Targets) < 0 || slices.Max(h.Targets) >= imputed.targets {
		return nil, fmt.Errorf("the holdout names a target that is not among the model's, which run from 0 to %d", imputed.targets-1)
	}
	return func(from, to int) *mat.Dense { return imputed.take(h.Targets[from:to]) }, nil
}

// Uncertainty returns, for each target, the R² to expect of the model and the
// half-width of a 90% interval round an imputed value, given its method's
// judgement by [Problem.Judge]. Both are nil if that failed.
//
// They are those of the donors, unless the model is adapted to a cohort with
// variation that the donors lack. R² is then lowered by the share of such variation,
// once for the anchors and once for the targets, and the interval is widened to match.
// Nothing shows how another platform measures the targets, so even these may be too hopeful.
func (m *Model) Uncertainty(amongDonors Judgement) (r2, halfWidth90 []float64) {
	r2, halfWidth90 = slices.Clone(amongDonors.R2), slices.Clone(amongDonors.HalfWidth90)
	if a, adapts := m.mapping.(autoMap); adapts && a.likeness < 1 {
		for j, within := range r2 {
			if within > 0 {
				r2[j] = a.likeness * a.likeness * within
				halfWidth90[j] *= math.Sqrt((1 - r2[j]) / max(1-within, 1e-16))
			}
		}
	}
	return r2, halfWidth90
}

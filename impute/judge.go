package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// A Judgement is how well one method imputed values that were measured.
type Judgement struct {
	Err      error // why the method could not be judged; Accuracy is then NaN
	Accuracy Accuracy
	// R2 and Correlation are by target, as [ScoreFeatures] gives them.
	R2, Correlation []float64
	// HalfWidth90 is by target: imputed ± this held 90% of the measured values.
	HalfWidth90 []float64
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
	judged := make([]Judgement, len(models))
	for i, model := range models {
		imputed, err := h.impute(model)
		judged[i] = judge(h.Measured, imputed, err)
	}
	return judged
}

func (h Holdout) impute(model *Model) (*mat.Dense, error) {
	if model == nil {
		return nil, errors.New("the model is not fitted")
	}
	adapted, err := model.Adapt(h.Anchors)
	if err != nil {
		return nil, err
	}
	imputed, err := adapted.Predict(h.Anchors)
	if err != nil || h.Targets == nil {
		return imputed, err
	}
	return linalg.Copy(linalg.TakeRows(linalg.Copy(imputed.T()), h.Targets).T()), nil
}

// Judge judges each method by cross-validation among the donors, in the folds of [CrossValidate].
func (p *Problem) Judge(seed uint64, methods ...Method) []Judgement {
	measured, imputed, failures := CrossValidate(p, methods, seed)
	judged := make([]Judgement, len(methods))
	for i := range methods {
		judged[i] = judge(measured, imputed[i], failures[i])
	}
	return judged
}

func judge(measured, imputed *mat.Dense, err error) Judgement {
	var scores []Accuracy
	if err == nil {
		scores, err = Score(measured, imputed)
	}
	if nan := math.NaN(); err != nil {
		return Judgement{Err: err, Accuracy: Accuracy{nan, nan, nan, [2]float64{nan, nan}, [2]float64{nan, nan}}}
	}
	j := Judgement{Accuracy: scores[0]}
	j.R2, j.Correlation = ScoreFeatures(measured, imputed)
	misses := make([]float64, measured.RawMatrix().Rows)
	for target := range j.R2 {
		for i := range misses {
			misses[i] = math.Abs(measured.At(i, target) - imputed.At(i, target))
		}
		slices.Sort(misses)
		j.HalfWidth90 = append(j.HalfWidth90, misses[min(len(misses), (9*(len(misses)+1)+9)/10)-1])
	}
	return j
}

// Uncertainty returns, for each target, the R² to expect of the model and the
// half-width of a 90% interval round an imputed value, given its method's
// judgement by [Problem.Judge]. Both are nil if that failed.
func (m *Model) Uncertainty(amongDonors Judgement) (r2, halfWidth90 []float64) {
	return amongDonors.R2, amongDonors.HalfWidth90
}

// Subset returns the problem of the donors in the given rows, which must ascend,
// with each cohort centred again. Nil recipients means those of p.
func (p *Problem) Subset(donors []int, recipients Recipients) (*Problem, error) {
	for i, row := range donors {
		if row < 0 || row >= p.donors || i > 0 && row <= donors[i-1] {
			return nil, fmt.Errorf("donor %d of the subset is row %d: rows must ascend, from 0 to %d", i+1, row, p.donors-1)
		}
	}
	if len(donors) == 0 {
		return nil, errors.New("the subset has no donors")
	}
	if recipients == nil {
		recipients = p.a21
	}
	b := Blocks{A11: linalg.TakeRows(p.a11, donors), A12: linalg.TakeRows(p.a12, donors), A21: recipients}
	end, from := 0, 0
	for _, size := range p.donorCohorts {
		end += size
		if to, _ := slices.BinarySearch(donors, end); to > from {
			for _, part := range []*mat.Dense{linalg.Rows(b.A11, from, to), linalg.Rows(b.A12, from, to)} {
				subtractFromRows(part, columnMeans(part))
			}
			b.DonorCohorts, from = append(b.DonorCohorts, to-from), to
		}
	}
	return NewProblem(b)
}

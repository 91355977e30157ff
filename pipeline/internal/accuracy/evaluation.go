package accuracy

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// An evaluation is how well the methods imputed one set of measured values.
type evaluation struct {
	On       string // a cohort, a study or results.CrossValidation
	Evidence results.Evidence
	Samples  int
	Columns  []int   // the targets that were measured
	Variance float64 // their mean sum of squares in a sample
	Scores   []score // of the first few of the comparison's methods
}

// A score is one method's part of an evaluation.
type score struct {
	impute.Judgement
	Failure string // in place of Err, which the cache cannot keep
}

func newEvaluation(
	on string, evidence results.Evidence, columns []int, measured *mat.Dense, judged []impute.Judgement,
) evaluation {
	e := evaluation{On: on, Evidence: evidence, Samples: measured.RawMatrix().Rows, Columns: columns}
	for i := range e.Samples {
		e.Variance += linalg.Dot(measured.RawRowView(i), measured.RawRowView(i)) / float64(e.Samples)
	}
	for _, judgement := range judged {
		e.Scores = append(e.Scores, newScore(judgement))
	}
	return e
}

func newScore(judgement impute.Judgement) score {
	s := score{Judgement: judgement}
	switch {
	case judgement.Err != nil:
		s.Failure = judgement.Err.Error()
		s.Err = nil
	case math.IsNaN(judgement.Accuracy.R2):
		s.Failure = "the measured values do not vary"
	}
	return s
}

// scoreOf gives that of a method, which is a failure if the method was not judged here.
func (e evaluation) scoreOf(method int) score {
	if method < len(e.Scores) {
		return e.Scores[method]
	}
	return score{Judgement: impute.Judgement{Accuracy: undefined}, Failure: "it was not tried on these inputs"}
}

var undefined = impute.Accuracy{
	R2:        math.NaN(),
	Frobenius: math.NaN(),
	Spectral:  math.NaN(),
	Left:      [2]float64{math.NaN(), math.NaN()},
	Right:     [2]float64{math.NaN(), math.NaN()},
}

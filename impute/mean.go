package impute

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Mean gives every sample the donors' mean of each target, which is exactly 0
// when the donors are centred. It is the baseline that any method must beat.
type Mean struct{}

// Name returns "mean".
func (Mean) Name() string { return "mean" }

// Fit returns the model that ignores the anchors.
func (m Mean) Fit(p *Problem) (*Model, error) {
	means := mat.NewDense(1, p.targets, nil)
	if !p.centred() {
		means.SetRow(0, linalg.ColumnMeans(p.a12))
	}
	model := &Model{
		Method:      m.Name(),
		Explanation: "Every sample is given the donors' mean of each target.",
		mapping:     constantMap{means, p.anchors},
	}
	if linalg.MaxAbs(means) > 0 {
		model.Rank = 1
	}
	return model, nil
}

// centred reports whether each cohort of donors sums to zero.
func (p *Problem) centred() bool { return len(p.donorCohorts) > 0 }

const constantKind = "constant"

func init() { restorers[constantKind] = restoreConstant }

// constantMap predicts the same row for every sample.
type constantMap struct {
	means *mat.Dense // 1 × targets
	width int        // the number of anchors
}

func (c constantMap) anchors() int { return c.width }

func (c constantMap) targets() int { return c.means.RawMatrix().Cols }

func (c constantMap) prepare(anchors *mat.Dense) (block, error) {
	samples, _ := anchors.Dims()
	return factored{mat.NewDense(samples, 1, ones(samples)), c.means}, nil
}

func (c constantMap) state() State {
	return State{
		Kind:     constantKind,
		Numbers:  map[string]float64{"anchors": float64(c.width)},
		Matrices: map[string]*mat.Dense{"means": c.means},
	}
}

func restoreConstant(s State) (mapping, error) {
	means, err := s.matrix("means")
	if err != nil {
		return nil, err
	}
	if rows, _ := means.Dims(); rows != 1 {
		return nil, fmt.Errorf("the model's matrix \"means\" has %d rows: it must have one", rows)
	}
	width, err := s.count("anchors", math.MaxInt32)
	return constantMap{means, width}, err
}

// count returns a whole number from 1 to most that the state's kind requires.
func (s State) count(name string, most int) (int, error) {
	value, present := s.Numbers[name]
	if !present {
		return 0, fmt.Errorf("the model lacks the number %q, which kind %q needs", name, s.Kind)
	}
	if !isCount(value, most) {
		return 0, fmt.Errorf("the model's number %q is %v: it must be a whole number from 1 to %d", name, value, most)
	}
	return int(value), nil
}

func isCount(value float64, most int) bool {
	return 1 <= value && value <= float64(most) && value == math.Trunc(value)
}

package impute

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Blocks returns the problem's blocks, for a [Method] to read. They must not be modified.
func (p *Problem) Blocks() Blocks {
	return Blocks{
		A11: p.a11, A12: p.a12, A21: checkedRecipients{p},
		DonorCohorts: slices.Clone(p.donorCohorts), SamePatient: slices.Clone(p.patients), Prior: p.prior,
	}
}

// checkedRecipients take turns with the problem's own visits.
type checkedRecipients struct{ p *Problem }

func (c checkedRecipients) Rows() int { return c.p.recipients }

func (c checkedRecipients) Each(visit func(batch *mat.Dense) error) error {
	return c.p.eachBatch(func(batch *mat.Dense, _ int) error { return visit(batch) })
}

// NewLinearModel returns the model anchors·left·right, for a [Method] to return. It can be
// saved like any other. A nil right means that left is the whole map, anchors × targets.
// The model keeps both matrices, which must not change afterwards.
func NewLinearModel(method string, left, right *mat.Dense) (*Model, error) {
	if isEmpty(left) {
		return nil, errors.New("the map is empty: give a matrix with a row for each anchor")
	}
	rows, columns := left.Dims()
	switch {
	case right != nil:
	case rows < columns:
		left, right = identity(rows, rows), left
	default:
		right = identity(columns, columns)
	}
	rank := min(rows, left.RawMatrix().Cols, right.RawMatrix().Cols)
	return Restore(State{Method: method, Rank: rank, Kind: linearKind, Matrices: map[string]*mat.Dense{"left": left, "right": right}})
}

// NewModel returns a model that calls predict, for a [Method] that is not linear. Given samples × anchors,
// predict must return a new matrix of samples × targets, each row from that sample alone, and be
// safe for concurrent use. The model cannot be saved: its [State] has no Kind.
func NewModel(method string, anchors, targets int, predict func(anchors *mat.Dense) (*mat.Dense, error)) *Model {
	return &Model{Method: method, Rank: targets, mapping: functionMap{anchors, targets, predict}}
}

type functionMap struct {
	inputs, outputs int
	predict         func(anchors *mat.Dense) (*mat.Dense, error)
}

func (f functionMap) anchors() int { return f.inputs }
func (f functionMap) targets() int { return f.outputs }
func (functionMap) state() State   { return State{} }

func (f functionMap) prepare(anchors *mat.Dense) (block, error) {
	predicted, err := f.predict(anchors)
	if err != nil {
		return nil, err
	}
	if isEmpty(predicted) {
		return nil, errors.New("the model's function predicted nothing")
	}
	samples, _ := anchors.Dims()
	if rows, columns := predicted.Dims(); rows != samples || columns != f.outputs {
		return nil, fmt.Errorf("the model's function predicted %d × %d values for %d samples and %d targets", rows, columns, samples, f.outputs)
	}
	return formed{predicted}, checkFinite("the model's predictions", predicted, 0)
}

// formed is a block that is held whole.
type formed struct{ values *mat.Dense }

func (f formed) columns(from, to int) *mat.Dense {
	return linalg.Copy(linalg.Columns(f.values, from, to))
}
func (f formed) times(weights *mat.Dense) *mat.Dense { return linalg.Mul(f.values, weights) }

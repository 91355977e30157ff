package impute

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Imputed is the samples × targets block that a model predicts, with the work
// on the anchors done and the block itself not formed. It is safe for concurrent use.
type Imputed struct {
	block            block
	samples, targets int
}

// Impute is [Model.Predict] for a block too wide to hold. The anchors must not
// change while the result is in use.
func (m *Model) Impute(anchors *mat.Dense) (*Imputed, error) {
	if err := m.checkAnchors(anchors); err != nil {
		return nil, err
	}
	return &Imputed{m.mapping.prepare(anchors), anchors.RawMatrix().Rows, m.mapping.targets()}, nil
}

// Dims returns the numbers of samples and of targets.
func (i *Imputed) Dims() (samples, targets int) { return i.samples, i.targets }

// Columns returns targets [from, to) in a new matrix: exactly those columns of
// Predict's. Like a slice expression, it panics if they are out of range.
func (i *Imputed) Columns(from, to int) *mat.Dense { return i.block.columns(from, to) }

// Times returns the block times weights, which must be targets × k.
func (i *Imputed) Times(weights *mat.Dense) *mat.Dense { return i.block.times(weights) }

// A block is a samples × targets matrix in whichever form is smallest.
type block interface {
	columns(from, to int) *mat.Dense
	times(weights *mat.Dense) *mat.Dense
}

// factored is the block scores·right.
type factored struct{ scores, right *mat.Dense }

func (f factored) columns(from, to int) *mat.Dense {
	return linalg.Mul(f.scores, linalg.Columns(f.right, from, to))
}

func (f factored) times(weights *mat.Dense) *mat.Dense {
	return linalg.Mul(f.scores, linalg.Mul(f.right, weights))
}

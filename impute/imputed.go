package impute

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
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
	prepared, err := m.mapping.prepare(anchors)
	if err != nil {
		return nil, err
	}
	return &Imputed{prepared, anchors.RawMatrix().Rows, m.mapping.targets()}, nil
}

// Dims returns the numbers of samples and of targets.
func (i *Imputed) Dims() (samples, targets int) { return i.samples, i.targets }

// Columns returns targets [from, to) in a new matrix: exactly those columns of
// Predict's. Like a slice expression, it panics if they are out of range.
func (i *Imputed) Columns(from, to int) *mat.Dense { return i.block.columns(from, to) }

// Times returns the block times weights, which must be targets × k.
func (i *Imputed) Times(weights *mat.Dense) *mat.Dense { return i.block.times(weights) }

// take returns the listed targets, forming only the panels that hold one.
func (i *Imputed) take(targets []int) *mat.Dense {
	taken := mat.NewDense(i.samples, len(targets), nil)
	for _, group := range pick.Groups(pick.All(len(targets)), func(j int) int { return targets[j] / panelWidth }) {
		wanted := pick.At(targets, group)
		from := slices.Min(wanted)
		panel := i.Columns(from, slices.Max(wanted)+1)
		for row := range i.samples {
			for _, j := range group {
				taken.Set(row, j, panel.At(row, targets[j]-from))
			}
		}
	}
	return taken
}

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

// throughFactors is the block samples·left·right. Its product with a few
// weights is taken from the right, and so never needs samples·left.
type throughFactors struct {
	linearMap
	samples inputs
	scores  func() *mat.Dense
}

func (t throughFactors) columns(from, to int) *mat.Dense {
	return factored{t.scores(), t.right}.columns(from, to)
}

func (t throughFactors) times(weights *mat.Dense) *mat.Dense {
	return t.samples.times(linalg.Mul(t.left, linalg.Mul(t.right, weights)))
}

package impute

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// inputs are some samples' anchors, as a linear map reads them.
type inputs interface {
	times(weights *mat.Dense) *mat.Dense
	take(anchors []int) *mat.Dense
}

type plainAnchors struct{ given *mat.Dense }

func (p plainAnchors) times(weights *mat.Dense) *mat.Dense { return linalg.Mul(p.given, weights) }
func (p plainAnchors) take(anchors []int) *mat.Dense       { return linalg.TakeColumns(p.given, anchors) }

// scaledAnchors are scaled as they are used, which spares a copy of them all.
type scaledAnchors struct {
	scaling scaling
	given   *mat.Dense
}

func (s scaledAnchors) times(weights *mat.Dense) *mat.Dense {
	const panelCells = 1 << 19
	samples, anchors := s.given.Dims()
	width := min(anchors, 256*max(1, panelCells/256/samples))
	product, panel := mat.NewDense(samples, weights.RawMatrix().Cols, nil), mat.NewDense(samples, width, nil)
	eachPanel(anchors, width, func(from, to int) {
		z := linalg.Columns(panel, 0, to-from)
		scaling{linalg.Columns(s.scaling.table, from, to)}.applyTo(z, linalg.Columns(s.given, from, to))
		linalg.MulAdd(product, 1, z, linalg.Rows(weights, from, to))
	})
	return product
}

func (s scaledAnchors) take(anchors []int) *mat.Dense {
	return scaling{linalg.TakeColumns(s.scaling.table, anchors)}.apply(linalg.TakeColumns(s.given, anchors))
}

// dampedAnchors are others less removed·directionsᵀ.
type dampedAnchors struct {
	inputs
	removed, directions *mat.Dense
}

func (d dampedAnchors) times(weights *mat.Dense) *mat.Dense {
	product := d.inputs.times(weights)
	linalg.MulAdd(product, -1, d.removed, linalg.Mul(d.directions.T(), weights))
	return product
}

func (d dampedAnchors) take(anchors []int) *mat.Dense {
	taken := d.inputs.take(anchors)
	linalg.MulAdd(taken, -1, d.removed, linalg.TakeRows(d.directions, anchors).T())
	return taken
}

package impute

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

const directKind = "linear+direct"

func init() { restorers[directKind] = restoreDirect }

// directMap is a linear map in factors and a few single coefficients beside it.
type directMap struct {
	linearMap
	effects []directEffect
}

func (d directMap) prepare(anchors *mat.Dense) block {
	return withEffects{d.linearMap.prepare(anchors), anchors, d.effects}
}

// withEffects is a block with direct effects added.
type withEffects struct {
	block
	anchors *mat.Dense
	effects []directEffect
}

func (w withEffects) columns(from, to int) *mat.Dense {
	panel := w.block.columns(from, to)
	for _, effect := range w.effects {
		for i := 0; from <= effect.target && effect.target < to && i < w.anchors.RawMatrix().Rows; i++ {
			panel.RawRowView(i)[effect.target-from] += effect.size * w.anchors.At(i, effect.anchor)
		}
	}
	return panel
}

func (w withEffects) times(weights *mat.Dense) *mat.Dense {
	product := w.block.times(weights)
	for i := range w.anchors.RawMatrix().Rows {
		for _, effect := range w.effects {
			linalg.Axpy(effect.size*w.anchors.At(i, effect.anchor), weights.RawRowView(effect.target), product.RawRowView(i))
		}
	}
	return product
}

// state lists the effects as rows of anchor, target and size, counting from 1 as R does.
func (d directMap) state() State {
	s, direct := d.linearMap.state(), mat.NewDense(len(d.effects), 3, nil)
	for i, effect := range d.effects {
		direct.SetRow(i, []float64{float64(effect.anchor + 1), float64(effect.target + 1), effect.size})
	}
	s.Kind, s.Matrices["direct"] = directKind, direct
	return s
}

func restoreDirect(s State) (mapping, error) {
	linear, err := restoreLinear(s)
	if err != nil {
		return nil, err
	}
	direct, err := s.matrix("direct")
	if err != nil {
		return nil, err
	}
	rows, columns := direct.Dims()
	if columns != 3 {
		return nil, fmt.Errorf("the model's matrix \"direct\" has %d columns: it must have anchor, target and size", columns)
	}
	d := directMap{linearMap: linear.(linearMap)}
	for i := range rows {
		row := direct.RawRowView(i)
		if targets := d.right.RawMatrix().Cols; !isCount(row[0], d.anchors()) || !isCount(row[1], targets) {
			return nil, fmt.Errorf("the model's matrix \"direct\": row %d joins anchor %v to target %v, but there are %d anchors and %d targets",
				i+1, row[0], row[1], d.anchors(), targets)
		}
		d.effects = append(d.effects, directEffect{anchor: int(row[0]) - 1, target: int(row[1]) - 1, size: row[2]})
	}
	return d, nil
}

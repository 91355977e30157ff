package impute

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

const directKind = "linear+direct"

func init() { restorers[directKind] = restoreDirect }

// directMap is a linear map in factors and a few single coefficients beside it.
type directMap struct {
	linearMap
	effects []directEffect
	table   *mat.Dense // the effects as they are saved; nil if there are none
}

// newDirectMap lists the effects as rows of anchor, target and size, counting from 1 as R does.
func newDirectMap(linear linearMap, effects []directEffect) directMap {
	d := directMap{linearMap: linear, effects: effects}
	if len(effects) > 0 {
		d.table = mat.NewDense(len(effects), 3, nil)
	}
	for i, effect := range effects {
		d.table.SetRow(i, []float64{float64(effect.anchor + 1), float64(effect.target + 1), effect.size})
	}
	return d
}

// A directEffect adds size × an anchor to a target.
type directEffect struct {
	anchor, target int
	size           float64
}

// rank is an upper bound on that of the map.
func (d directMap) rank() int {
	followed := pick.Distinct(pick.Each(d.effects, func(e directEffect) int { return e.anchor }))
	return min(d.left.RawMatrix().Cols+len(followed), d.anchors(), d.targets())
}

func (d directMap) prepare(anchors *mat.Dense) (block, error) {
	return d.over(plainAnchors{anchors}), nil
}

func (d directMap) over(anchors inputs) block {
	if len(d.effects) == 0 {
		return d.blockFor(anchors)
	}
	followed := pick.Union(pick.Each(d.effects, func(e directEffect) int { return e.anchor }))
	return withEffects{d.blockFor(anchors), anchors.take(followed), pick.Each(d.effects, func(e directEffect) directEffect {
		e.anchor, _ = slices.BinarySearch(followed, e.anchor)
		return e
	})}
}

// withEffects is a block with direct effects added.
type withEffects struct {
	block
	anchors *mat.Dense // only those that the effects follow, which number them anew
	effects []directEffect
}

func (w withEffects) columns(from, to int) *mat.Dense {
	panel := w.block.columns(from, to)
	within := pick.Where(w.effects, func(e directEffect) bool { return from <= e.target && e.target < to })
	for i := range w.anchors.RawMatrix().Rows {
		anchors, targets := w.anchors.RawRowView(i), panel.RawRowView(i)
		for _, effect := range within {
			targets[effect.target-from] += effect.size * anchors[effect.anchor]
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

func (d directMap) state() State {
	s := d.linearMap.state()
	if d.table != nil {
		s.Kind, s.Matrices["direct"] = directKind, d.table
	}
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
	d := directMap{linearMap: linear.(linearMap), table: direct}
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

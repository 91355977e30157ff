package impute

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

const autoKind = "scaled+linear"

func init() { restorers[autoKind] = restoreAuto }

// autoMap scales the anchors to Z, takes Z·directions·diag(damping)·directionsᵀ
// off that, applies a direct map and adds the means.
type autoMap struct {
	directMap
	scaling scaling
	means   *mat.Dense // 1 × targets; nil if the donors are centred

	scale anchorScale
	// The donors' covariance is spread·spreadᵀ/freedom. A nil spread means the map's left factor. Freedom is 0 if the
	// values were taken as given: with their outliers in them, variances are too unsure to damp by.
	spread  *mat.Dense
	freedom float64

	directions *mat.Dense // anchors × k; nil if nothing is damped
	damping    *mat.Dense // 1 × k
	likeness   float64    // the share of the cohort's variance that is left after damping
}

func (a autoMap) prepare(anchors *mat.Dense) (block, error) {
	var z inputs = scaledAnchors{a.scaling, anchors}
	if a.directions != nil {
		removed := z.times(a.directions)
		linalg.ScaleColumns(removed, a.damping.RawRowView(0))
		z = dampedAnchors{z, removed, a.directions}
	}
	imputed := a.over(z)
	if a.means != nil {
		imputed = withMeans{imputed, a.means}
	}
	return imputed, nil
}

// withMeans is a block with one row added to all.
type withMeans struct {
	block
	means *mat.Dense
}

func (w withMeans) columns(from, to int) *mat.Dense {
	panel := w.block.columns(from, to)
	linalg.AddToRows(panel, 1, w.means.RawRowView(0)[from:to])
	return panel
}

func (w withMeans) times(weights *mat.Dense) *mat.Dense {
	product := w.block.times(weights)
	linalg.AddToRows(product, 1, linalg.Mul(w.means, weights).RawRowView(0))
	return product
}

func (a autoMap) state() State {
	s := a.directMap.state()
	s.Kind = autoKind
	s.Numbers = map[string]float64{
		"donors": float64(a.scale.samples), "coherence": a.scale.coherence,
		"freedom": a.freedom, "likeness": a.likeness,
	}
	for name, matrix := range map[string]*mat.Dense{
		"scaling": a.scaling.table, "reference": a.scale.table, "means": a.means, "spread": a.spread,
		"directions": a.directions, "damping": a.damping,
	} {
		if matrix != nil {
			s.Matrices[name] = matrix
		}
	}
	return s
}

func restoreAuto(s State) (mapping, error) {
	direct, err := restoreDirectOrLinear(s)
	if err != nil {
		return nil, err
	}
	a := autoMap{
		directMap:  direct,
		scaling:    scaling{table: s.Matrices["scaling"]},
		means:      s.Matrices["means"],
		scale:      anchorScale{table: s.Matrices["reference"], coherence: s.Numbers["coherence"]},
		spread:     s.Matrices["spread"],
		freedom:    s.Numbers["freedom"],
		directions: s.Matrices["directions"],
		damping:    s.Matrices["damping"],
		likeness:   s.Numbers["likeness"],
	}
	if err := s.checkShapes(a.shapes()); err != nil {
		return nil, err
	}
	for _, name := range []string{"coherence", "freedom", "likeness"} {
		if value, present := s.Numbers[name]; !present || value < 0 {
			return nil, fmt.Errorf("the model's number %q is missing or negative", name)
		}
	}
	a.scale.samples, err = s.count("donors", math.MaxInt32)
	return a, err
}

// shapes lists those that the map's matrices must have, beside its factors.
func (a autoMap) shapes() []namedShape {
	shapes := []namedShape{
		{name: "scaling", rows: scalingRows, columns: a.anchors()},
		{name: "reference", rows: scaleRows, columns: a.anchors()},
	}
	if a.means != nil {
		shapes = append(shapes, namedShape{name: "means", rows: 1, columns: a.targets()})
	}
	if a.spread != nil {
		shapes = append(shapes, namedShape{name: "spread", rows: a.anchors(), columns: a.spread.RawMatrix().Cols})
	}
	if either := cmp.Or(a.damping, a.directions); either != nil {
		_, count := either.Dims()
		shapes = append(shapes,
			namedShape{name: "damping", rows: 1, columns: count},
			namedShape{name: "directions", rows: a.anchors(), columns: count})
	}
	return shapes
}

func restoreDirectOrLinear(s State) (directMap, error) {
	if s.Matrices["direct"] != nil {
		direct, err := restoreDirect(s)
		if err != nil {
			return directMap{}, err
		}
		return direct.(directMap), nil
	}
	linear, err := restoreLinear(s)
	if err != nil {
		return directMap{}, err
	}
	return directMap{linearMap: linear.(linearMap)}, nil
}

type namedShape struct {
	name          string
	rows, columns int
}

func (s State) checkShapes(shapes []namedShape) error {
	for _, want := range shapes {
		found, err := s.matrix(want.name)
		if err != nil {
			return err
		}
		if rows, columns := found.Dims(); rows != want.rows || columns != want.columns {
			return fmt.Errorf("the model's matrix %q is %d × %d: it must be %d × %d",
				want.name, rows, columns, want.rows, want.columns)
		}
	}
	return nil
}

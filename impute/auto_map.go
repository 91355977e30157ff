package impute

import (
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

	reference reference
	// The donors' covariance is left·leftᵀ/freedom. It is 0 if the values were taken
	// as given: with their outliers in them, variances are too unsure to damp by.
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
	s.Kind, s.Matrices["scaling"], s.Matrices["reference"] = autoKind, a.scaling.table, a.reference.table
	s.Numbers = map[string]float64{
		"donors": float64(a.reference.donors), "coherence": a.reference.coherence, "freedom": a.freedom, "likeness": a.likeness,
	}
	if a.means != nil {
		s.Matrices["means"] = a.means
	}
	if a.directions != nil {
		s.Matrices["directions"], s.Matrices["damping"] = a.directions, a.damping
	}
	return s
}

func restoreAuto(s State) (mapping, error) {
	a := autoMap{means: s.Matrices["means"], directions: s.Matrices["directions"], damping: s.Matrices["damping"]}
	var err error
	if a.directMap, err = restoreDirectOrLinear(s); err != nil {
		return nil, err
	}
	a.scaling.table, a.reference.table = s.Matrices["scaling"], s.Matrices["reference"]
	shapes := []namedShape{{"scaling", scalingRows, a.anchors()}, {"reference", referenceRows, a.anchors()}}
	if a.means != nil {
		shapes = append(shapes, namedShape{"means", 1, a.targets()})
	}
	if a.directions != nil || a.damping != nil {
		damping, err := s.matrix("damping")
		if err != nil {
			return nil, err
		}
		_, count := damping.Dims()
		shapes = append(shapes, namedShape{"damping", 1, count}, namedShape{"directions", a.anchors(), count})
	}
	for _, shape := range shapes {
		if err := shape.check(s); err != nil {
			return nil, err
		}
	}
	for _, name := range []string{"coherence", "freedom", "likeness"} {
		if value, present := s.Numbers[name]; !present || value < 0 {
			return nil, fmt.Errorf("the model's number %q is missing or negative", name)
		}
	}
	a.reference.coherence, a.freedom, a.likeness = s.Numbers["coherence"], s.Numbers["freedom"], s.Numbers["likeness"]
	a.reference.donors, err = s.count("donors", math.MaxInt32)
	return a, err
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

func (n namedShape) check(s State) error {
	found, err := s.matrix(n.name)
	if err != nil {
		return err
	}
	if rows, columns := found.Dims(); rows != n.rows || columns != n.columns {
		return fmt.Errorf("the model's matrix %q is %d × %d: it must be %d × %d", n.name, rows, columns, n.rows, n.columns)
	}
	return nil
}

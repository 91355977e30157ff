package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A Prior is what [References] teach, for [Auto] to start from. It depends on no donor and no recipient.
//
// Each cohort k has its own map B + Dₖ from standardised anchors to targets. The common part is a ridge regression on
// all the cohorts, in which a target may also follow a few anchors closely. Dₖ is a ridge regression, within the
// cohort, of what B leaves. This is the multi-task model of Evgeniou and Pontil (KDD, 2004).
//
// With the cohorts' stacked anchors X = U·diag(d)·Vᵀ, every map but the direct effects is V times a small matrix.
type Prior struct {
	anchors, targets []int // of a problem: those that the references have

	basis        *mat.Dense // V: anchors × rank
	coefficients *mat.Dense // rank × targets: B is V·coefficients, plus the effects
	effects      []directEffect
	// uncertainty is λ/(d² + λ): the share of the coefficients' variance in each direction that the references leave.
	uncertainty []float64

	// Dₖ is V·loadingsᵀ·corrections, over cohort k's rows of both.
	loadings    *mat.Dense // rows × rank
	corrections *mat.Dense // rows × targets
	sizes       []int      // each cohort's number of rows; 0 if its anchors do not predict its targets

	// These stand for the donors' scale and covariance where there are no donors.
	scale  anchorScale
	spread *mat.Dense // anchors × k: the covariance is spread·spreadᵀ/scale.samples
}

// isEmpty reports whether the references teach nothing.
func (p *Prior) isEmpty() bool { return p.basis == nil }

// tissueExcess is how many times the references' variance a cohort may have in a direction before that is damped.
// Any one tissue varies more along its own leading components than a pool of tissues does.
const tissueExcess = 2

// Model returns the common map B, for a study without donors. It reads only the anchors that the references have, and
// predicts only their targets. Adapt it to each cohort, since it otherwise takes samples to be on their scale.
func (p *Prior) Model() *Model {
	name := Auto{}.Name()
	if p.isEmpty() {
		return &Model{
			Method:      name,
			Explanation: "In no reference do the anchors predict the targets better than chance, so all get the mean.",
			mapping:     constantMap{means: mat.NewDense(1, len(p.targets), nil), width: len(p.anchors)},
		}
	}
	common := joinMaps(len(p.targets), []partialMap{
		{linearMap: linearMap{left: p.basis, right: p.coefficients}, targets: pick.All(len(p.targets))},
	})
	m := autoMap{
		directMap: newDirectMap(common, p.effects),
		scaling:   p.scale.scalingForCentred(),
		scale:     p.scale,
		spread:    p.spread,
		freedom:   float64(p.scale.samples) / tissueExcess,
		likeness:  1,
	}
	followers := pick.Distinct(pick.Each(p.effects, func(e directEffect) int { return e.target }))
	explanation := fmt.Sprintf("There are no donors, so this is ridge on %d patients of the references alone, "+
		"in whom %d of the %d targets also follow single anchors.", p.scale.samples, len(followers), len(p.targets))
	return &Model{Method: name, Rank: m.rank(), Explanation: explanation, mapping: m}
}

// checkFits holds a prior to the blocks that it is given with.
func (p *Prior) checkFits(b Blocks) error {
	switch {
	case len(b.DonorCohorts) == 0:
		return errors.New("a prior is for centred donors: centre them, and give DonorCohorts")
	case slices.Max(p.anchors) >= b.A11.RawMatrix().Cols || slices.Max(p.targets) >= b.A12.RawMatrix().Cols:
		return errors.New("the prior names an anchor or a target that the blocks do not have")
	}
	return nil
}

const priorKind = "prior"

// State returns the prior as plain data, for [RestorePrior] of the same release. The matrices must not be modified.
func (p *Prior) State() State {
	s := State{Kind: priorKind, Matrices: map[string]*mat.Dense{
		"anchors": countsAsRow(p.anchors), "targets": countsAsRow(p.targets), "sizes": countsAsRow(p.sizes),
	}}
	if p.isEmpty() {
		return s
	}
	s.Numbers = map[string]float64{"samples": float64(p.scale.samples), "coherence": p.scale.coherence}
	s.Matrices["left"] = p.basis
	s.Matrices["right"] = p.coefficients
	s.Matrices["uncertainty"] = mat.NewDense(1, len(p.uncertainty), p.uncertainty)
	s.Matrices["loadings"] = p.loadings
	s.Matrices["corrections"] = p.corrections
	s.Matrices["scale"] = p.scale.table
	s.Matrices["spread"] = p.spread
	if len(p.effects) > 0 {
		s.Matrices["direct"] = newDirectMap(linearMap{}, p.effects).table
	}
	return s
}

// RestorePrior returns the prior that s describes, after checking its shapes.
func RestorePrior(s State) (*Prior, error) {
	if s.Kind != priorKind {
		return nil, fmt.Errorf("the state is of kind %q, and not a prior's", s.Kind)
	}
	anchors, anchorsErr := s.counts("anchors")
	targets, targetsErr := s.counts("targets")
	sizes, sizesErr := s.counts("sizes")
	if err := errors.Join(anchorsErr, targetsErr, sizesErr); err != nil {
		return nil, err
	}
	p := &Prior{anchors: anchors, targets: targets, sizes: sizes}
	rows := pick.Sum(sizes, func(size int) int { return size })
	if rows == 0 {
		return p, nil
	}
	common, commonErr := restoreDirectOrLinear(s)
	spread, spreadErr := s.matrix("spread")
	samples, samplesErr := s.count("samples", math.MaxInt32)
	if err := errors.Join(commonErr, spreadErr, samplesErr); err != nil {
		return nil, err
	}
	rank := common.left.RawMatrix().Cols
	if err := s.checkShapes([]namedShape{
		{name: "left", rows: len(anchors), columns: rank},
		{name: "right", rows: rank, columns: len(targets)},
		{name: "uncertainty", rows: 1, columns: rank},
		{name: "loadings", rows: rows, columns: rank},
		{name: "corrections", rows: rows, columns: len(targets)},
		{name: "scale", rows: scaleRows, columns: len(anchors)},
		{name: "spread", rows: len(anchors), columns: spread.RawMatrix().Cols},
	}); err != nil {
		return nil, err
	}
	p.basis = common.left
	p.coefficients = common.right
	p.effects = common.effects
	p.uncertainty = s.Matrices["uncertainty"].RawRowView(0)
	p.loadings = s.Matrices["loadings"]
	p.corrections = s.Matrices["corrections"]
	p.scale = anchorScale{table: s.Matrices["scale"], samples: samples, coherence: s.Numbers["coherence"]}
	p.spread = spread
	return p, nil
}

func countsAsRow(counts []int) *mat.Dense {
	return mat.NewDense(1, len(counts), pick.Each(counts, func(count int) float64 { return float64(count) }))
}

// counts returns a row of whole numbers from 0 up that the state's kind requires.
func (s State) counts(name string) ([]int, error) {
	row, err := s.matrix(name)
	if err != nil {
		return nil, err
	}
	isOther := func(x float64) bool { return !isCount(x+1, math.MaxInt32) }
	if isEmpty(row) || slices.ContainsFunc(row.RawRowView(0), isOther) {
		return nil, fmt.Errorf("the matrix %q must hold whole numbers, none below 0", name)
	}
	return pick.Each(row.RawRowView(0), func(x float64) int { return int(x) }), nil
}

// A partialMap predicts some of a problem's targets.
type partialMap struct {
	linearMap
	targets []int
}

// joinMaps adds up maps of the same anchors. The sum stays in factors unless their product is smaller.
func joinMaps(targets int, parts []partialMap) linearMap {
	anchors := parts[0].anchors()
	rank := pick.Sum(parts, func(part partialMap) int { return part.left.RawMatrix().Cols })
	if rank >= targets {
		sum := mat.NewDense(anchors, targets, nil)
		for _, part := range parts {
			linalg.MulAdd(sum, 1, part.left, part.rightOver(targets))
		}
		return linearMap{left: sum, right: identity(targets, targets)}
	}
	joined := linearMap{left: mat.NewDense(anchors, rank, nil), right: mat.NewDense(rank, targets, nil)}
	first := 0
	for _, part := range parts {
		last := first + part.left.RawMatrix().Cols
		linalg.Columns(joined.left, first, last).Copy(part.left)
		linalg.Rows(joined.right, first, last).Copy(part.rightOver(targets))
		first = last
	}
	return joined
}

// rightOver gives the right factor with a column for every target.
func (m partialMap) rightOver(targets int) *mat.Dense {
	return linalg.TakeColumns(m.right, pick.Among(pick.All(targets), m.targets))
}

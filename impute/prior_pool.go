package impute

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// These were chosen by imputing each of eight TCGA cancers from the others. Halving or doubling one costs little.
const (
	// commonShare is the variance of the common map over that of a cohort's own part, when the cohorts are pooled.
	commonShare = 8.0
	// ownPenalty multiplies the typical penalty within a cohort, since the common map leaves it less to find.
	ownPenalty = 4.0
	// transferPenalty multiplies the likeliest penalty, since a new cohort is further away than a new patient.
	transferPenalty = 1.5
	// directPenalty shrinks the direct effects, which were picked for their size. It is a share of their precision.
	directPenalty = 0.3
)

// mostDirectEffects is for one target of the common map.
const mostDirectEffects = 20

// pooledRows are the summaries one below the other, each row weighted for generalised least squares. A cohort's own
// map adds variance in proportion to d² to a row, so its weight is (1 + d²/(commonShare·λ))^(−1/2), where λ is the
// typical penalty within a cohort. No cohort's leading components can then decide for all.
type pooledRows struct {
	anchors, targets *mat.Dense
	parts            []summary
	weights          []float64
	withinPenalty    float64
}

func newPooledRows(parts []summary) pooledRows {
	p := pooledRows{
		anchors:       stackRows(pick.Each(parts, func(part summary) *mat.Dense { return part.anchors })),
		targets:       stackRows(pick.Each(parts, func(part summary) *mat.Dense { return part.targets })),
		parts:         parts,
		withinPenalty: stats.Median(pick.Each(parts, func(part summary) float64 { return part.penalty })),
	}
	for i, square := range pick.Flat(parts, func(part summary) []float64 { return part.squares }) {
		weight := 1 / math.Sqrt(1+square/(commonShare*p.withinPenalty))
		floats.Scale(weight, p.anchors.RawRowView(i))
		floats.Scale(weight, p.targets.RawRowView(i))
		p.weights = append(p.weights, weight)
	}
	return p
}

func (p pooledRows) decompose() (*thinSVD, error) {
	if rows, anchors := p.anchors.Dims(); rows >= anchors {
		return decomposeTall(p.anchors)
	}
	transposed, err := decomposeTall(p.anchors.T())
	if err != nil {
		return nil, err
	}
	return &thinSVD{u: transposed.v, values: transposed.values, v: transposed.u}, nil
}

func stackRows(blocks []*mat.Dense) *mat.Dense {
	rows := pick.Sum(blocks, func(block *mat.Dense) int { return block.RawMatrix().Rows })
	stacked := mat.NewDense(rows, blocks[0].RawMatrix().Cols, nil)
	first := 0
	for _, block := range blocks {
		linalg.Rows(stacked, first, rows).Copy(block)
		first += block.RawMatrix().Rows
	}
	return stacked
}

// pool fits the common map to some summaries, and then each cohort's own.
func (r References) pool(parts []summary) (*Prior, error) {
	prior := &Prior{anchors: r.Anchors, targets: r.Targets, sizes: make([]int, len(r.Cohorts))}
	if len(parts) == 0 {
		return prior, nil
	}
	rows := newPooledRows(parts)
	svd, err := rows.decompose()
	if err != nil {
		return nil, err
	}
	s, err := svd.regression(flat, len(rows.weights))
	if err != nil {
		return nil, err
	}
	prior.basis = s.v
	prior.loadings = scaledCopy(s.u(), svd.values[:len(s.squares)])
	prior.fitCommon(newEvidence(s, ridgePower), rows.inflatedTargets())
	prior.fitCorrections(rows)
	prior.describeAnchors(parts)
	return prior, nil
}

// inflatedTargets makes up for the cohorts that lack a target, whose zeros would shrink its map.
func (p pooledRows) inflatedTargets() *mat.Dense {
	measuredRows := make([]float64, p.targets.RawMatrix().Cols)
	for _, part := range p.parts {
		for j, measured := range part.measured {
			if measured {
				measuredRows[j] += float64(len(part.squares))
			}
		}
	}
	return scaledCopy(p.targets, pick.Each(measuredRows, func(rows float64) float64 {
		return float64(len(p.weights)) / max(rows, 1)
	}))
}

// fitCommon sets the coefficients to diag(d/(d² + λ))·Uᵀ·targets, and then moves part of them into direct effects.
func (p *Prior) fitCommon(e evidence, targets *mat.Dense) {
	projected := e.projection(targets)
	penalty := transferPenalty * e.grid[e.likeliest(projected)]
	p.uncertainty = e.unfitted(penalty)
	noise := weightedRowSquares(linalg.Copy(projected.inside.T()), p.uncertainty) // σ² = R(λ)/n
	floats.Add(noise, projected.outside)
	floats.Scale(1/e.dimension(), noise)

	p.coefficients = projected.inside
	shrinkage := pick.Each(e.squares, func(square float64) float64 { return math.Sqrt(square) / (square + penalty) })
	scaleRowsBy(p.coefficients, shrinkage)
	search := newDirectSearch(p, penalty)
	const targetsAtOnce = 240
	found := make([][]directEffect, len(noise))
	parallel.Ranges(len(noise), targetsAtOnce, func(from, to int) {
		coefficients := linalg.Columns(p.coefficients, from, to)
		byTarget := linalg.Copy(coefficients.T())
		maps := linalg.Mul(byTarget, p.basis.T())
		for j := from; j < to; j++ {
			found[j] = search.fit(j, maps.RawRowView(j-from), noise[j], byTarget.RawRowView(j-from))
		}
		linalg.CopyTo(coefficients, byTarget.T())
	})
	p.effects = slices.Concat(found...)
}

// A directSearch finds the anchors that a target follows more closely than ridge allows, by generalised least squares
// with the ridge fit as the background. With W = λ·(X·Xᵀ + λ·I)⁻¹ and the target's ridge coefficients b,
//
//	Xᵀ·W·y = λ·b   and   Xᵀ·W·X = λ·V·diag(d²/(d² + λ))·Vᵀ.
//
// References are large enough to show several such anchors for one target, where donors show one.
type directSearch struct {
	basis      *mat.Dense
	penalty    float64
	fitted     []float64 // d²/(d² + λ)
	precisions []float64 // the diagonal of Xᵀ·W·X
	// leastChiSquare is 2·log(2·anchors), just above the largest of so many squared normal values.
	leastChiSquare float64
}

func newDirectSearch(p *Prior, penalty float64) directSearch {
	s := directSearch{basis: p.basis, penalty: penalty, leastChiSquare: 2 * math.Log(2*float64(len(p.anchors)))}
	s.fitted = pick.Each(p.uncertainty, func(unfitted float64) float64 { return 1 - unfitted })
	s.precisions = weightedRowSquares(p.basis, s.fitted)
	floats.Scale(penalty, s.precisions)
	return s
}

// fit estimates one target's effects together, and takes from its coefficients what they explain.
func (s directSearch) fit(target int, ridge []float64, noise float64, coefficients []float64) (effects []directEffect) {
	anchors := s.strongest(ridge, noise)
	if len(anchors) == 0 {
		return nil
	}
	directions := linalg.TakeRows(s.basis, anchors)
	explained := scaledCopy(directions, s.fitted)
	system := linalg.Mul(explained, directions.T())
	for i := range anchors {
		system.Set(i, i, (1+directPenalty)*system.At(i, i))
	}
	upper, ok := linalg.Cholesky(system)
	if !ok {
		return nil
	}
	sizes := mat.NewDense(len(anchors), 1, pick.At(ridge, anchors))
	linalg.SolveUpperTransposed(upper, sizes)
	linalg.SolveUpper(upper, sizes)
	for i, anchor := range anchors {
		effects = append(effects, directEffect{anchor: anchor, target: target, size: sizes.At(i, 0)})
		linalg.Axpy(-sizes.At(i, 0), explained.RawRowView(i), coefficients)
	}
	return effects
}

func (s directSearch) strongest(ridge []float64, noise float64) (anchors []int) {
	chiSquares := make([]float64, len(ridge))
	least := flat * floats.Max(s.precisions) // an anchor below this does not vary
	for i, b := range ridge {
		if s.precisions[i] > least && noise > 0 {
			chiSquares[i] = s.penalty * b * s.penalty * b / (s.precisions[i] * noise)
		}
		if chiSquares[i] > s.leastChiSquare {
			anchors = append(anchors, i)
		}
	}
	slices.SortStableFunc(anchors, func(a, b int) int { return cmp.Compare(chiSquares[b], chiSquares[a]) })
	return anchors[:min(len(anchors), mostDirectEffects)]
}

// fitCorrections regresses what the common map leaves on each cohort's own anchors. The rows of a part are orthogonal,
// so ridge only divides each by d² + λ. The parts of one cohort are averaged.
func (p *Prior) fitCorrections(rows pooledRows) {
	p.corrections = rows.targets
	linalg.MulAdd(p.corrections, -1, p.loadings, p.coefficients)
	addEffects(p.corrections, -1, rows.anchors, p.effects)
	row := 0
	for _, part := range rows.parts {
		siblings := pick.Count(rows.parts, func(other summary) bool { return other.cohort == part.cohort })
		for _, square := range part.squares {
			weight := rows.weights[row] // which both the loadings and the residuals carry
			divisor := weight * weight * (square + ownPenalty*rows.withinPenalty) * float64(siblings)
			residuals := p.corrections.RawRowView(row)
			for j, measured := range part.measured {
				if measured {
					residuals[j] /= divisor
				} else {
					residuals[j] = 0
				}
			}
			row++
		}
		p.sizes[part.cohort] += len(part.squares)
	}
}

// addEffects adds a multiple of the direct effects to samples × targets, given the samples' anchors.
func addEffects(targets *mat.Dense, factor float64, anchors *mat.Dense, effects []directEffect) {
	for i := range targets.RawMatrix().Rows {
		x, y := anchors.RawRowView(i), targets.RawRowView(i)
		for _, effect := range effects {
			y[effect.target] += factor * effect.size * x[effect.anchor]
		}
	}
}

// describeAnchors sets the scale and the spread. An anchor's variance is pooled over the cohorts in which it varies.
func (p *Prior) describeAnchors(parts []summary) {
	variances := make([]float64, len(p.anchors))
	varying := make([]float64, len(p.anchors)) // samples
	for _, part := range parts {
		for j, variance := range part.variances {
			if variance > 0 {
				variances[j] += float64(part.samples) * variance
				varying[j] += float64(part.samples)
			}
		}
	}
	for j, samples := range varying {
		variances[j] /= max(samples, 1)
	}
	p.scale = newAnchorScale(variances, pick.Sum(parts, func(part summary) int { return part.samples }))
	p.scale.coherence = stats.Median(pick.Each(parts, func(part summary) float64 { return part.coherence }))
	p.spread = linalg.Copy(stackRows(pick.Each(parts, func(part summary) *mat.Dense { return part.sketch })).T())
}

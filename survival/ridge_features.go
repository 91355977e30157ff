package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// featureSpace has the coefficients β themselves. It reads the features in place.
type featureSpace struct {
	*basis
	factor
	groups    []Features
	gram      *mat.Dense // AᵀA
	penalties []float64  // for each feature
}

func newFeatureSpace(b *basis, groups []Features, features int) (s *featureSpace, spreads []float64) {
	s = &featureSpace{basis: b, groups: groups, gram: mat.NewDense(features, features, nil), penalties: make([]float64, features)}
	const chunk = 1024
	buffer := mat.NewDense(min(chunk, len(b.rows)), features, nil)
	filled := 0
	for _, stratum := range b.strata {
		rows, root := b.rows[stratum.start:stratum.end], b.root[stratum.start:stratum.end]
		weights := floats.MulTo(make([]float64, len(root)), root, root)
		if total := floats.Sum(weights); total > 0 {
			floats.Scale(1/total, weights)
		}
		mean := s.transposed(rows, weights)
		for i, row := range rows {
			to := buffer.RawRowView(filled)
			for g, part := range s.split(to) {
				copy(part, groups[g].X.RawRowView(row))
			}
			floats.Sub(to, mean)
			floats.Scale(root[i], to)
			if filled++; filled == chunk || stratum.start+i+1 == len(b.rows) {
				linalg.AddGram(s.gram, linalg.Rows(buffer, 0, filled))
				filled = 0
			}
		}
	}
	for _, q := range b.covariates {
		explained := mat.NewDense(1, features, s.transposed(b.rows, floats.MulTo(make([]float64, len(q)), q, b.root)))
		linalg.MulAdd(s.gram, -1, explained.T(), explained)
	}
	diagonal := make([]float64, features)
	for j := range diagonal {
		diagonal[j] = s.gram.At(j, j)
	}
	for _, part := range s.split(diagonal) {
		spreads = append(spreads, floats.Sum(part)/linalg.Dot(b.root, b.root))
	}
	return s, spreads
}

// split gives each group's part of v.
func (s *featureSpace) split(v []float64) [][]float64 {
	parts := make([][]float64, len(s.groups))
	for g, group := range s.groups {
		width := group.X.RawMatrix().Cols
		parts[g], v = v[:width:width], v[width:]
	}
	return parts
}

func (s *featureSpace) transposed(rows []int, weights []float64) []float64 {
	sum := make([]float64, len(s.penalties))
	for g, part := range s.split(sum) {
		addTransposed(part, s.groups[g].X, rows, weights)
	}
	return sum
}

func (s *featureSpace) penalise(penalties []float64) (float64, bool) {
	for g, part := range s.split(s.penalties) {
		copy(part, slices.Repeat(penalties[g:g+1], len(part)))
	}
	system, scale := linalg.Copy(s.gram), 0.0
	for j, penalty := range s.penalties {
		system.RawRowView(j)[j] += penalty
		scale += math.Log(penalty)
	}
	logDet, ok := s.factorise(system)
	return logDet - scale, ok
}

func (s *featureSpace) step(score, coef []float64) vector {
	change := s.transposed(s.rows, s.emit(score))
	for j, beta := range coef {
		change[j] -= s.penalties[j] * beta
	}
	s.solve(change)
	_, image := s.coefficients(change)
	s.admit(image)
	return vector{change, image}
}

func (s *featureSpace) product(coef []float64, v vector) (sum float64) {
	for j, beta := range coef {
		sum += s.penalties[j] * beta * v.coef[j]
	}
	return sum
}

func (s *featureSpace) residuals(maximum *iterate) []float64 { return maximum.score }

func (s *featureSpace) coefficients(coef []float64) (groups [][]float64, risk []float64) {
	groups, risk = s.split(coef), make([]float64, len(s.rows))
	for g, part := range groups {
		addProduct(risk, s.groups[g].X, s.rows, part)
	}
	return groups, risk
}

package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A space holds the coefficients of the features A, as the basis has admitted
// them, under the penalties Λ. It has a dimension for each feature or for each
// patient, whichever are fewer.
type space interface {
	// penalise sets Λ, and returns log det(I + A·Λ⁻¹·Aᵀ).
	penalise(penalties []float64) (logDet float64, ok bool)
	// step is Newton's from coef, were the likelihood's curvature the identity.
	step(score, coef []float64) vector
	// product is βᵀΛβ′ for the coefficients of the two.
	product(coef []float64, v vector) float64
	// residuals returns the martingale residuals at the maximum, in the basis.
	residuals(maximum *iterate) []float64
	// coefficients returns each group's β, and X·β at each position.
	coefficients(coef []float64) (groups [][]float64, risk []float64)
}

// A vector is coefficients in a space, with the risks that they give in the basis.
type vector struct{ coef, image []float64 }

// newSpace also returns each group's spread: the variance of x·β for β ~ N(0, 1).
func newSpace(b *basis, groups []Features) (s space, spreads []float64) {
	features := 0
	for _, group := range groups {
		if group.X == nil {
			return newPatientSpace(b, groups)
		}
		features += group.X.RawMatrix().Cols
	}
	if features > len(b.rows) {
		return newPatientSpace(b, groups)
	}
	return newFeatureSpace(b, groups, features)
}

// factor is the Cholesky factor R of a positive definite matrix.
type factor struct{ upper *mat.Dense }

// factorise overwrites sym.
func (f *factor) factorise(sym *mat.Dense) (logDet float64, ok bool) {
	if f.upper, ok = sym, linalg.CholeskyInPlace(sym); ok {
		for i := range sym.RawMatrix().Rows {
			logDet += 2 * math.Log(f.upper.At(i, i))
		}
	}
	return logDet, ok
}

// solve overwrites v with (RᵀR)⁻¹·v.
func (f *factor) solve(v []float64) {
	for i := range v {
		row := f.upper.RawRowView(i)
		v[i] /= row[i]
		linalg.Axpy(-v[i], row[i+1:], v[i+1:])
	}
	for i := range slices.Backward(v) {
		row := f.upper.RawRowView(i)
		v[i] = (v[i] - linalg.Dot(row[i+1:], v[i+1:])) / row[i]
	}
}

// addTransposed adds to coef each of the rows of x times its weight.
func addTransposed(coef []float64, x *mat.Dense, rows []int, weights []float64) {
	for at, row := range rows {
		linalg.Axpy(weights[at], x.RawRowView(row), coef)
	}
}

// addProduct adds to risk each of the rows of x times coef.
func addProduct(risk []float64, x *mat.Dense, rows []int, coef []float64) {
	for at, row := range rows {
		risk[at] += linalg.Dot(x.RawRowView(row), coef)
	}
}

// patientSpace has the coefficients α, with β = Λ⁻¹Aᵀα.
type patientSpace struct {
	*basis
	factor
	groups    []Features
	grams     []*mat.Dense // each group's A·Aᵀ
	system    *mat.Dense
	penalties []float64
}

func newPatientSpace(b *basis, groups []Features) (s *patientSpace, spreads []float64) {
	n := len(b.rows)
	s = &patientSpace{basis: b, groups: groups, system: mat.NewDense(n, n, nil)}
	for _, group := range groups {
		gram, rows := group.Gram, b.rows
		if gram == nil {
			gram, rows = linalg.Gram(linalg.TakeRows(group.X, rows).T()), pick.All(n)
		}
		for i, row := range rows {
			from, to := gram.RawRowView(row), s.system.RawRowView(i)
			for j, column := range rows {
				to[j] = from[column]
			}
			b.admit(to)
		}
		gram = linalg.Copy(s.system.T())
		for i := range n {
			b.admit(gram.RawRowView(i))
		}
		s.grams, spreads = append(s.grams, gram), append(spreads, mat.Trace(gram)/linalg.Dot(b.root, b.root))
	}
	return s, spreads
}

func (s *patientSpace) penalise(penalties []float64) (float64, bool) {
	s.penalties = penalties
	for i := range s.rows {
		row := s.system.RawRowView(i)[i:]
		clear(row)
		row[0] = 1
		for g, gram := range s.grams {
			linalg.Axpy(1/penalties[g], gram.RawRowView(i)[i:], row)
		}
	}
	return s.factorise(s.system)
}

func (s *patientSpace) step(score, coef []float64) vector {
	gap := slices.Clone(score)
	linalg.Axpy(-1, coef, gap[:len(coef)])
	s.project(gap)
	change := slices.Clone(gap)
	s.solve(change)
	floats.Sub(gap, change) // (I + K)·change = gap, so this is K·change
	return vector{change, gap}
}

func (s *patientSpace) product(coef []float64, v vector) float64 { return linalg.Dot(coef, v.image) }

// residuals gives α, which equals the score but is better known.
func (s *patientSpace) residuals(maximum *iterate) []float64 { return maximum.coef }

func (s *patientSpace) coefficients(coef []float64) (groups [][]float64, risk []float64) {
	groups, risk = make([][]float64, len(s.groups)), make([]float64, len(s.rows))
	for g, group := range s.groups {
		weights := s.emit(coef)
		floats.Scale(1/s.penalties[g], weights)
		if group.X == nil { // the Gram matrix is symmetric
			all := make([]float64, group.Gram.RawMatrix().Cols)
			addTransposed(all, group.Gram, s.rows, weights)
			floats.Add(risk, pick.At(all, s.rows))
			continue
		}
		groups[g] = make([]float64, group.X.RawMatrix().Cols)
		addTransposed(groups[g], group.X, s.rows, weights)
		addProduct(risk, group.X, s.rows, groups[g])
	}
	return groups, risk
}

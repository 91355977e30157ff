package linalg

import "math"

// secular is the equation 1/strength + Σ couplings²/(poles − λ) = 0, whose roots
// are the eigenvalues of diag(poles) + strength·couplings·couplingsᵀ. Root j
// lies between poles j and j+1, and is held as an offset from the nearer one so
// that its distance from every pole is accurate.
type secular struct {
	strength         float64
	poles, couplings []float64
	origins, offsets []float64
}

func solveSecular(modes []mode, strength float64) *secular {
	n := len(modes)
	all := newView(4, n)
	s := &secular{strength, all.row(0), all.row(1), all.row(2), all.row(3)}
	for i, m := range modes {
		s.poles[i], s.couplings[i] = m.value, m.coupling
	}
	forEach(n, n, func(j int) { s.origins[j], s.offsets[j] = s.findRoot(j) })
	return s
}

func (s *secular) root(j int) float64 { return s.origins[j] + s.offsets[j] }

// findRoot replaces the poles on either side of the root by one each, matched
// in value and slope, and solves that quadratic (Li's middle way). A bracket
// catches the steps that stray.
func (s *secular) findRoot(j int) (origin, offset float64) {
	n := len(s.poles)
	if n == 1 {
		return s.poles[0], s.strength * s.couplings[0] * s.couplings[0]
	}
	outermost, split := j == n-1, min(j+1, n-1)
	origin = s.poles[j]
	low, high := 0.0, 2*s.strength // twice the bound for couplings of unit length
	if !outermost {
		high = s.poles[j+1] - origin
	}
	offset = high / 2
	for step := range 500 {
		below, belowSlope := kernels.poles(s.poles[:split], s.couplings[:split], origin, offset)
		above, aboveSlope := kernels.poles(s.poles[split:], s.couplings[split:], origin, offset)
		value := 1/s.strength + below + above
		if step == 0 && !outermost && value < 0 {
			origin, offset, low, high = s.poles[j+1], -offset, -high, 0
		}
		if math.Abs(value) <= 4*epsilon*(1/s.strength+math.Abs(below)+math.Abs(above)) {
			break
		}
		if value < 0 {
			low = offset
		} else {
			high = offset
		}
		left, right := s.poles[split-1]-origin, s.poles[split]-origin
		toLeft, toRight := left-offset, right-offset
		next := twoPoleRoot(value-toLeft*belowSlope-toRight*aboveSlope,
			left, toLeft*toLeft*belowSlope, right, toRight*toRight*aboveSlope, outermost)
		if math.Abs(next-offset) <= 2*epsilon*math.Abs(offset) {
			break
		}
		if !(low < next && next < high) || step%8 == 7 {
			if next = (low + high) / 2; next == low || next == high {
				break
			}
		}
		offset = next
	}
	return origin, offset
}

// twoPoleRoot solves constant + leftWeight/(left − t) + rightWeight/(right − t) = 0,
// where left or right is zero, for the t between the poles or beyond them.
func twoPoleRoot(constant, left, leftWeight, right, rightWeight float64, beyond bool) float64 {
	// constant·t² − a·t + b = 0
	a := constant*(left+right) + leftWeight + rightWeight
	b := leftWeight*right + rightWeight*left
	root := math.Sqrt(math.Abs(a*a - 4*b*constant))
	if !beyond {
		root = -root
	}
	if a*root >= 0 {
		return (a + root) / (2 * constant)
	}
	return 2 * b / (a - root)
}

// exactCouplings returns the couplings for which the computed roots are exact.
// Vectors built on them are orthogonal however close the roots (Gu and Eisenstat).
func (s *secular) exactCouplings() []float64 {
	exact := make([]float64, len(s.poles))
	forEach(len(exact), len(exact), func(i int) {
		pole := s.poles[i]
		square := (pole - s.origins[i] - s.offsets[i]) / s.strength
		for j, other := range s.poles {
			if j != i {
				square *= (pole - s.origins[j] - s.offsets[j]) / (pole - other)
			}
		}
		exact[i] = math.Copysign(math.Sqrt(math.Abs(square)), s.couplings[i])
	})
	return exact
}

// secularVectors describes the unit eigenvectors of the largest roots, largest
// first: entry i of one is its scale·couplings[i]/(poles[i] − root).
type secularVectors struct {
	equation          *secular
	couplings, scales []float64
}

func (s *secular) leadingVectors(count int) secularVectors {
	v := secularVectors{s, s.exactCouplings(), make([]float64, count)}
	for row := range v.scales {
		j := len(s.poles) - 1 - row
		_, squares := kernels.poles(s.poles, v.couplings, s.origins[j], s.offsets[j])
		v.scales[row] = 1 / math.Sqrt(squares)
	}
	return v
}

// fill writes the chosen entries of each vector to the start of its row of dst.
func (v secularVectors) fill(dst view, entries []int) {
	poles, couplings := v.equation.poles, v.couplings
	forEach(dst.rows, dst.rows, func(row int) {
		j := len(poles) - 1 - row
		vector, scale, origin, offset := dst.row(row), v.scales[row], v.equation.origins[j], v.equation.offsets[j]
		for at, i := range entries {
			vector[at] = scale * couplings[i] / (poles[i] - origin - offset)
		}
	})
}

package impute

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
)

// Scan is the record of SMC's search for a rank. It is safe for concurrent use.
type Scan struct {
	Threshold      float64   // T, which ‖D‖ must not exceed
	MaxRank        int       // min(m1, m2), where the search starts
	SingularValues []float64 // of [A11; A21]: the leading MaxRank, less any that are zero

	// z11 and gram = Z21ᵀZ21 are size × size; every higher rank is singular.
	size      int
	z11, gram *mat.Dense
}

// Norms returns the spectral norm of D at each of the ranks: +Inf where Z11 is
// singular or the rank is not from 1 to MaxRank. Rank s costs O(s³).
func (s *Scan) Norms(ranks []int) []float64 {
	norms := make([]float64, len(ranks))
	parallel.For(len(ranks), func(i int) {
		norms[i] = math.Inf(1)
		if ranks[i] < 1 || ranks[i] > s.size {
			return
		}
		if c := s.corner(ranks[i]); !c.singular() {
			norms[i] = c.norm()
		}
	})
	return norms
}

// largestPassing is the loop of Algorithm 2, in O(size³) for all ranks together.
// Passing is not monotone in the rank, so none can be skipped.
func (s *Scan) largestPassing() int {
	if s.size == 0 {
		return 0
	}
	for c := s.corner(s.size); c.size > 0; c.shrink() {
		if c.passes(s.Threshold) {
			return c.size
		}
	}
	return 0
}

// lowestRanks is how many ranks are searched first for the least ‖D‖.
const lowestRanks = 8

// smallestNorm returns the least ‖D‖ over all ranks, and its rank. The lowest
// ranks usually hold it, and their bound dismisses most others in O(s²) each.
func (s *Scan) smallestNorm() (smallest float64, rank int) {
	smallest = math.Inf(1)
	lowest := between(1, lowestRanks+1)
	for i, norm := range s.Norms(lowest) {
		if norm < smallest {
			smallest, rank = norm, lowest[i]
		}
	}
	if s.size <= len(lowest) {
		return smallest, rank
	}
	for c := s.corner(s.size); c.size > len(lowest); c.shrink() {
		if c.passes(smallest) {
			smallest, rank = c.norm(), c.size
		}
	}
	return smallest, rank
}

package impute

import (
	"fmt"
	"math"

	"github.com/integrate/integrate/internal/linalg"
)

// Threshold says which norm Algorithm 2 bounds when it chooses the rank.
type Threshold int

const (
	// Row bounds ‖Z21·Z11⁻¹‖ by c·sqrt(p1/m1). It suits donors drawn at random from the samples.
	Row Threshold = iota
	// Column bounds ‖Z11⁻¹·Z12‖ by c·sqrt(p2/m2). It suits anchors drawn at random from the features.
	Column
)

// String returns "row" or "column".
func (t Threshold) String() string {
	switch t {
	case Row:
		return "row"
	case Column:
		return "column"
	}
	return fmt.Sprintf("Threshold(%d)", int(t))
}

const defaultC = 2

// SMC is structured matrix completion (Cai, Cai and Zhang, 2016). With M the r
// leading left singular vectors of [A11 A12] and N the r leading right
// singular vectors of [A11; A21],
//
//	Â22 = A21·N·(Mᵀ·A11·N)⁻¹·Mᵀ·A12.
//
// The zero value is the paper's Algorithm 2 with row thresholding and c = 2:
// r is the largest rank at which Z11 = Mᵀ·A11·N is not singular and the
// spectral norm of D = A21·N·Z11⁻¹ is within the threshold.
type SMC struct {
	Threshold Threshold
	C         float64 // the threshold's constant; 0 means 2
	Rank      int     // if positive, the rank to use without a search (Algorithm 1)
}

// Name returns "smc".
func (SMC) Name() string { return "smc" }

// Fit returns the fitted model, or a [*NoRankError] if no rank passes the threshold.
func (s SMC) Fit(p *Problem) (*Model, error) {
	if s.C == 0 {
		s.C = defaultC
	}
	if err := s.check(p); err != nil {
		return nil, err
	}
	rotated, err := rotate(p)
	if err != nil {
		return nil, err
	}
	return s.fitRotated(rotated)
}

func (s SMC) fitRotated(rotated *rotation) (*Model, error) {
	scan, err := rotated.scan(s.Threshold)
	if err != nil {
		return nil, err
	}
	scan.Threshold = s.C * s.Threshold.unit(rotated.p)
	rank, explanation, err := s.chooseRank(scan)
	if err != nil {
		return nil, err
	}
	left, right := rotated.factors(rank)
	model := newLinearModel(s.Name(), rank, explanation, left, right)
	model.Scan = scan
	return model, nil
}

// unit is the threshold at c = 1.
func (t Threshold) unit(p *Problem) float64 {
	if t == Column {
		return math.Sqrt(float64(p.anchors+p.targets) / float64(p.anchors))
	}
	return math.Sqrt(float64(p.donors+p.recipients) / float64(p.donors))
}

func (s SMC) check(p *Problem) error {
	switch most := min(p.donors, p.anchors); {
	case s.Threshold != Row && s.Threshold != Column:
		return fmt.Errorf("%v is not a thresholding rule (expected row or column)", s.Threshold)
	case !(s.C > 0) || math.IsInf(s.C, 0):
		return fmt.Errorf("c is %v: it must be a positive number (the paper uses %d)", s.C, defaultC)
	case s.Rank < 0 || s.Rank > most:
		return fmt.Errorf("rank %d is out of range: %d donors and %d anchors allow a rank from 1 to %d", s.Rank, p.donors, p.anchors, most)
	}
	return nil
}

func (s SMC) chooseRank(scan *Scan) (rank int, explanation string, err error) {
	if s.Rank > 0 {
		return s.Rank, fmt.Sprintf("Rank %d was given, so no threshold was applied (Algorithm 1).", s.Rank), scan.checkRegular(s.Rank)
	}
	if rank = scan.largestPassing(); rank == 0 {
		norm, at := scan.smallestNorm()
		return 0, "", &NoRankError{SmallestNorm: norm, AtRank: at, Threshold: scan.Threshold, C: s.C * (norm / scan.Threshold)}
	}
	return rank, fmt.Sprintf("Rank %d is the largest of %d at which the norm ‖D‖ is within the %v threshold of %.3g (c = %g).",
		rank, scan.MaxRank, s.Threshold, scan.Threshold, s.C), nil
}

// checkRegular explains why Algorithm 1 cannot use a rank, if it cannot.
func (s *Scan) checkRegular(rank int) error {
	usable := min(rank, s.size)
	if usable > 0 {
		for c := s.corner(usable); usable > 0 && c.singular(); usable-- {
			c.shrink()
		}
	}
	switch usable {
	case rank:
		return nil
	case 0:
		return fmt.Errorf("the donors' anchors are singular at rank %d and at every rank below: check that they vary", rank)
	}
	return fmt.Errorf("the donors' anchors are singular at rank %d: give a rank of %d or less, or leave it to be chosen", rank, usable)
}

// NoRankError reports that Algorithm 2 found no rank within its threshold. The
// paper's estimate is then a block of zeros, which SMC refuses to return.
type NoRankError struct {
	SmallestNorm float64 // of D over all ranks; +Inf if every rank is singular
	AtRank       int     // where it is smallest; 0 if every rank is singular
	Threshold    float64
	C            float64 // the smallest c that would pass
}

func (e *NoRankError) Error() string {
	if e.AtRank == 0 {
		return "SMC found no rank: the donors' anchors are singular at every rank; check that they vary between donors"
	}
	return fmt.Sprintf("SMC found no rank: the smallest norm ‖D‖ is %.4g, at rank %d, above the threshold %.4g; "+
		"use method ridge or auto, raise c to %.3g or more, or give a rank", e.SmallestNorm, e.AtRank, e.Threshold, roundUp(e.C))
}

// roundUp returns the next number of three significant digits above x, so that the advice works as printed.
func roundUp(x float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(x))-2)
	return (math.Floor(x/step*(1+1e-9)) + 1) * step
}

// usableRank counts the singular values that are not zero.
func usableRank(values []float64) int { return linalg.CountAbove(values, linalg.Negligible) }

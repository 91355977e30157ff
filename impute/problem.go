package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Recipients is A21 in batches of rows, so that it need not be in memory at once.
type Recipients interface {
	// Rows is the number of rows in all batches together.
	Rows() int
	// Each calls visit on every batch in order and stops at the first error.
	// It may be called repeatedly, and must give the same rows each time.
	// Batches are only read. With fewer samples than anchors they are kept
	// rather than copied, so a batch's memory must not be reused for the next.
	Each(visit func(batch *mat.Dense) error) error
}

// InMemory returns the recipients whose rows are those of the batches, in order.
func InMemory(batches ...*mat.Dense) Recipients {
	var held heldBatches
	for _, batch := range batches {
		if !isEmpty(batch) {
			held = append(held, batch)
		}
	}
	return held
}

type heldBatches []*mat.Dense

func (h heldBatches) Rows() int {
	rows := 0
	for _, batch := range h {
		rows += batch.RawMatrix().Rows
	}
	return rows
}

func (h heldBatches) Each(visit func(batch *mat.Dense) error) error {
	for _, batch := range h {
		if err := visit(batch); err != nil {
			return err
		}
	}
	return nil
}

// Blocks are the observed parts of the matrix.
type Blocks struct {
	A11 *mat.Dense // donors × anchors
	A12 *mat.Dense // donors × targets
	A21 Recipients // recipients × anchors

	// DonorCohorts are the sizes of consecutive groups of donor rows, each
	// centred on itself. Nil means that the donors are not centred.
	DonorCohorts []int

	// SamePatient is nil, or has a label for each donor: rows with the same positive label are
	// one patient's, and 0 is a patient's only row. Cross-validation holds a patient's rows
	// out together, and [Auto] learns from their mean, lest one predict another.
	SamePatient []int

	// Prior is nil, or what references teach. Only [Auto] reads it, and the donors must then be centred.
	Prior *Prior
}

// A Problem is a checked set of blocks, with the decompositions that methods
// share. It is safe for concurrent use. The blocks must not change under it.
type Problem struct {
	a11, a12     *mat.Dense
	a21          Recipients
	donorCohorts []int
	patients     []int
	prior        *Prior

	donors, recipients, anchors, targets int

	// held is all of A21 when the problem is wide, else nil.
	held heldBatches
	// streaming lets one visit of a21 run at a time, which bounds the memory.
	streaming sync.Mutex

	shared
}

// NewProblem checks that the blocks fit together and hold only finite numbers.
// It visits the recipients once.
func NewProblem(b Blocks) (*Problem, error) {
	if err := b.checkShapes(); err != nil {
		return nil, err
	}
	p := &Problem{
		a11: b.A11, a12: b.A12, a21: b.A21, recipients: b.A21.Rows(),
		donorCohorts: b.DonorCohorts, patients: b.SamePatient, prior: b.Prior,
	}
	p.donors, p.anchors = b.A11.Dims()
	_, p.targets = b.A12.Dims()
	if err := checkValues("A11", b.A11, 0); err != nil {
		return nil, err
	}
	if err := checkValues("A12", b.A12, 0); err != nil {
		return nil, err
	}
	var held heldBatches
	err := p.eachBatch(func(batch *mat.Dense, firstRow int) error {
		if p.wide() {
			held = append(held, batch)
		}
		return checkValues("A21", batch, firstRow)
	})
	if err != nil {
		return nil, err
	}
	if p.wide() {
		p.held, p.a21 = held, held
	}
	p.share()
	return p, nil
}

// wide reports whether there are fewer samples than anchors.
func (p *Problem) wide() bool { return p.donors+p.recipients < p.anchors }

// eachBatch visits A21 and holds it to its declared shape. Visits do not nest.
func (p *Problem) eachBatch(visit func(batch *mat.Dense, firstRow int) error) error {
	p.streaming.Lock()
	defer p.streaming.Unlock()
	seen := 0
	err := p.a21.Each(func(batch *mat.Dense) error {
		if isEmpty(batch) {
			return nil
		}
		rows, columns := batch.Dims()
		if columns != p.anchors {
			return fmt.Errorf("A21 has %d columns from row %d on and A11 has %d: give both the same anchors", columns, seen+1, p.anchors)
		}
		if seen += rows; seen > p.recipients {
			return nil
		}
		return visit(batch, seen-rows)
	})
	if err == nil && seen != p.recipients {
		return fmt.Errorf("the batches of A21 hold %d rows but its Rows method says %d", seen, p.recipients)
	}
	return err
}

func (b Blocks) checkShapes() error {
	switch {
	case isEmpty(b.A11):
		return errors.New("A11 is empty: imputation needs at least one donor and one anchor")
	case isEmpty(b.A12):
		return errors.New("A12 is empty: imputation needs at least one target")
	case b.A21 == nil || b.A21.Rows() <= 0:
		return errors.New("A21 is empty: imputation needs at least one recipient")
	}
	donors, _ := b.A11.Dims()
	if rows, _ := b.A12.Dims(); rows != donors {
		return fmt.Errorf("A11 has %d rows and A12 has %d: give both the same donors", donors, rows)
	}
	if b.SamePatient != nil && (len(b.SamePatient) != donors || slices.Min(b.SamePatient) < 0) {
		return fmt.Errorf("SamePatient has %d labels for %d donors: give each donor one, and none below 0", len(b.SamePatient), donors)
	}
	total := 0
	for i, size := range b.DonorCohorts {
		if size <= 0 {
			return fmt.Errorf("donor cohort %d has size %d: sizes must be positive", i+1, size)
		}
		total += size
	}
	if len(b.DonorCohorts) > 0 && total != donors {
		return fmt.Errorf("the donor cohorts add up to %d rows but A11 has %d", total, donors)
	}
	if b.Prior != nil {
		return b.Prior.checkFits(b)
	}
	return nil
}

func isEmpty(a *mat.Dense) bool { return a == nil || a.IsEmpty() }

// Within these magnitudes, sums of squares neither overflow nor underflow.
const (
	largestScale  = 1e120
	smallestScale = 1e-120
)

// checkValues refuses a block that is not finite, or whose squares would not be.
func checkValues(name string, block *mat.Dense, firstRow int) error {
	largest := linalg.MaxAbs(block)
	if largest == 0 || smallestScale <= largest && largest <= largestScale {
		return nil
	}
	if err := checkFinite(name, block, firstRow); err != nil {
		return err
	}
	return fmt.Errorf("the largest magnitude in %s is %.3g: rescale the data to between %g and %g", name, largest, smallestScale, largestScale)
}

// checkFinite names the first entry that is NaN or infinite, counting from 1.
func checkFinite(name string, block *mat.Dense, firstRow int) error {
	if sumOfSquares(block) <= math.MaxFloat64 {
		return nil
	}
	for i := range block.RawMatrix().Rows {
		for j, value := range block.RawRowView(i) {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return fmt.Errorf("%s: row %d, column %d is %v: every entry must be a finite number", name, firstRow+i+1, j+1, value)
			}
		}
	}
	return nil
}

package impute

import (
	"errors"
	"fmt"
	"sync"
)

// Subset returns the problem of the donors in the given rows, which must ascend,
// with each cohort centred again. Nil recipients means those of p.
//
// Where every cohort keeps a third of its donors or none, as in a bootstrap or with a study left out, [Auto]
// fits it far faster than a new problem: it keeps p's scaling, limits, donors' weights and Gram matrix,
// and on large data looks for direct effects only among p's candidates.
func (p *Problem) Subset(donors []int, recipients Recipients) (*Problem, error) {
	for i, row := range donors {
		if row < 0 || row >= p.donors || i > 0 && row <= donors[i-1] {
			return nil, fmt.Errorf("donor %d of the subset is row %d: rows must ascend, from 0 to %d", i+1, row, p.donors-1)
		}
	}
	if len(donors) == 0 {
		return nil, errors.New("the subset has no donors")
	}
	kept := fold{centred: p.centred(), training: p.byCohort(donors)}
	alike := true
	for c, size := range p.cohortSizes() {
		count := len(kept.training[c])
		alike = alike && (count == 0 || 3*count >= size)
	}
	if recipients == nil {
		recipients = p.a21
	}
	blocks := kept.trainingBlocks(p.a11, p.a12, p.patients)
	blocks.A21 = recipients
	blocks.Prior = p.prior
	subset, err := NewProblem(blocks)
	if err != nil {
		return nil, err
	}
	subset.subtractFrom(p, kept)
	if alike {
		subset.autoFit = sync.OnceValues(func() (*learner, error) { return learnFromPart(p, kept.training) })
		subset.borrowedFit = sync.OnceValues(func() (*borrower, error) { return borrowFromPart(p, kept.training) })
	}
	return subset, nil
}

package impute

import (
	"errors"
	"fmt"
	"slices"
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
	kept := fold{centred: p.centred()}
	end, from := 0, 0
	alike := true
	for _, size := range p.cohortSizes() {
		end += size
		to, _ := slices.BinarySearch(donors, end)
		kept.training = append(kept.training, slices.Clone(donors[from:to]))
		alike = alike && (to == from || 3*(to-from) >= size)
		from = to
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

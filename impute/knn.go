package impute

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

const defaultNeighbours = 10

// KNN gives each sample the mean targets of the K donors nearest to it, by
// Euclidean distance over the anchors. Of equally near donors it takes the first.
type KNN struct {
	K int // 0 means 10; all the donors are used if there are fewer
}

// Name returns "knn".
func (KNN) Name() string { return "knn" }

// Fit returns a model that holds the donors' blocks.
func (k KNN) Fit(p *Problem) (*Model, error) {
	if k.K < 0 {
		return nil, fmt.Errorf("k is %d: give a positive number of neighbours", k.K)
	}
	neighbours := min(cmp.Or(k.K, defaultNeighbours), p.donors)
	return &Model{
		Method:      k.Name(),
		Rank:        min(p.donors, p.targets),
		Explanation: fmt.Sprintf("Every sample is given the mean targets of the nearest %d of the %d donors.", neighbours, p.donors),
		mapping:     neighbourMap{p.a11, p.a12, neighbours},
	}, nil
}

const neighboursKind = "neighbours"

func init() { restorers[neighboursKind] = restoreNeighbours }

type neighbourMap struct {
	a11, a12 *mat.Dense
	k        int
}

func (n neighbourMap) anchors() int { return n.a11.RawMatrix().Cols }

func (n neighbourMap) targets() int { return n.a12.RawMatrix().Cols }

func (n neighbourMap) prepare(anchors *mat.Dense) (block, error) {
	const chunk = 256 // samples whose distances are held at once
	samples, _ := anchors.Dims()
	found, lengths := neighbours{make([][]int, samples), n.a12}, rowSquares(n.a11)
	for from := 0; from < samples; from += chunk {
		to := min(from+chunk, samples)
		products := linalg.Mul(linalg.Rows(anchors, from, to), n.a11.T())
		parallel.For(to-from, func(i int) {
			// The sample's own squared length is left out: it is the same for every donor.
			distances := products.RawRowView(i)
			floats.AddScaledTo(distances, lengths, -2, distances)
			found.nearest[from+i] = smallestPositions(distances, n.k)
		})
	}
	return found, nil
}

// neighbours is the block whose rows are means of the donors' rows.
type neighbours struct {
	nearest [][]int // the donors, by sample
	a12     *mat.Dense
}

func (n neighbours) columns(from, to int) *mat.Dense {
	return n.average(linalg.Columns(n.a12, from, to))
}

func (n neighbours) times(weights *mat.Dense) *mat.Dense {
	return n.average(linalg.Mul(n.a12, weights))
}

func (n neighbours) average(values *mat.Dense) *mat.Dense {
	means := mat.NewDense(len(n.nearest), values.RawMatrix().Cols, nil)
	parallel.For(len(n.nearest), func(i int) {
		row := means.RawRowView(i)
		for _, donor := range n.nearest[i] {
			linalg.Axpy(1, values.RawRowView(donor), row)
		}
		floats.Scale(1/float64(len(n.nearest[i])), row)
	})
	return means
}

// smallestPositions returns where the k smallest values are, the first of equals first.
func smallestPositions(values []float64, k int) []int {
	best := make([]int, 0, k+1)
	for i, value := range values {
		at := len(best)
		for at > 0 && values[best[at-1]] > value {
			at--
		}
		if at < k {
			best = slices.Insert(best, at, i)
			best = best[:min(len(best), k)]
		}
	}
	return best
}

func (n neighbourMap) state() State {
	return State{
		Kind:     neighboursKind,
		Numbers:  map[string]float64{"k": float64(n.k)},
		Matrices: map[string]*mat.Dense{"donor_anchors": n.a11, "donor_targets": n.a12},
	}
}

func restoreNeighbours(s State) (mapping, error) {
	a11, err := s.matrix("donor_anchors")
	if err != nil {
		return nil, err
	}
	a12, err := s.matrix("donor_targets")
	if err != nil {
		return nil, err
	}
	donors, _ := a11.Dims()
	if rows, _ := a12.Dims(); rows != donors {
		return nil, fmt.Errorf("the model has anchors for %d donors and targets for %d", donors, rows)
	}
	k, err := s.count("k", donors)
	return neighbourMap{a11, a12, k}, err
}

package risk

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// A tile has about tileCells, which is 16 MiB, but no fewer columns than make a product efficient.
const (
	tileCells     = 1 << 21
	narrowestTile = 32
)

// A stack is a block with the cohorts' standardised samples one below the other. It is never held whole.
type stack struct {
	Block
	starts  []int   // each cohort's first row, and then the number of rows
	columns []int   // the features that any cohort has
	scales  []Scale // by cohort; the first sweep measures them

	// A wide stack is fitted by its Gram matrix, so it keeps every cohort open. Any other takes them in turn.
	wide   bool
	opened []Panels
}

func newStack(b Block, starts []int, wide bool) *stack {
	return &stack{
		Block:   b,
		starts:  starts,
		columns: b.columns(),
		scales:  make([]Scale, len(b.Values)),
		wide:    wide,
		opened:  make([]Panels, len(b.Values)),
	}
}

func (b Block) columns() []int {
	return pick.Union(pick.Each(b.Values, func(v Values) []int { return v.Columns })...)
}

// A tile is the rows from top on, in the features at columns[from:to]. A cohort that lacks one has 0.
type tile struct {
	top, from, to int
	z             *mat.Dense
}

// rowsOf gives the tile's part of a matrix that has all the stack's rows.
func (t tile) rowsOf(all *mat.Dense) *mat.Dense {
	return linalg.Rows(all, t.top, t.top+t.z.RawMatrix().Rows)
}

// sweep visits the whole stack. In a wide one, each tile has all the rows.
func (s *stack) sweep(visit func(tile)) error {
	if s.wide {
		return s.sweepCohorts(0, len(s.Values), visit)
	}
	for k := range s.Values {
		if err := s.sweepCohorts(k, k+1, visit); err != nil {
			return err
		}
		s.opened[k] = nil
	}
	return nil
}

func (s *stack) sweepCohorts(first, end int, visit func(tile)) error {
	unmeasured := pick.Each(s.scales, func(c Scale) bool { return c.SD == nil })
	if err := parallel.Try(end-first, func(i int) error { return s.open(first + i) }); err != nil {
		return err
	}
	top, samples := s.starts[first], s.starts[end]-s.starts[first]
	width := max(narrowestTile, tileCells/samples)
	buffer := make([]float64, samples*min(width, len(s.columns)))
	for from := 0; from < len(s.columns); from += width {
		columns := s.columns[from:min(from+width, len(s.columns))]
		z := mat.NewDense(samples, len(columns), buffer[:samples*len(columns)])
		parallel.For(end-first, func(i int) {
			k := first + i
			s.fill(linalg.Rows(z, s.starts[k]-top, s.starts[k+1]-top), k, columns, unmeasured[k])
		})
		visit(tile{top: top, from: from, to: from + len(columns), z: z})
	}
	return nil
}

func (s *stack) open(cohort int) (err error) {
	if s.scales[cohort].SD == nil {
		s.scales[cohort] = newScale(s.Features)
	}
	if v := s.Values[cohort]; s.opened[cohort] == nil && len(v.Columns) > 0 {
		s.opened[cohort], err = v.Open()
	}
	return err
}

// fill writes a cohort's standardised values of some features.
func (s *stack) fill(dst *mat.Dense, cohort int, columns []int, measure bool) {
	has := s.Values[cohort].Columns
	first, _ := slices.BinarySearch(has, columns[0])
	end, _ := slices.BinarySearch(has, columns[len(columns)-1]+1)
	if end-first < len(columns) {
		dst.Zero()
	}
	if own := has[first:end]; len(own) > 0 {
		panel := s.opened[cohort](first, end)
		if measure && s.Robust {
			s.scales[cohort].measureRobustly(own, panel)
		} else if measure {
			s.scales[cohort].measure(own, panel)
		}
		s.scales[cohort].standardise(dst, pick.Among(own, columns), own, panel)
	}
}

// gather gives some rows of some of the stack's features.
func (s *stack) gather(rows, features []int) (*mat.Dense, error) {
	gathered := mat.NewDense(len(rows), len(features), nil)
	return gathered, s.sweep(func(t tile) {
		columns := s.columns[t.from:t.to]
		first, _ := slices.BinarySearch(features, columns[0])
		within := pick.Among(pick.Common(features, columns), columns)
		top, _ := slices.BinarySearch(rows, t.top)
		bottom, _ := slices.BinarySearch(rows, t.top+t.z.RawMatrix().Rows)
		for i := top; i < bottom; i++ {
			from, to := t.z.RawRowView(rows[i]-t.top), gathered.RawRowView(i)[first:]
			for j, at := range within {
				to[j] = from[at]
			}
		}
	})
}

// addRisks adds Z·w to the rows × sets of risks, for each set's weights by feature of the assay.
func (s *stack) addRisks(risks *mat.Dense, weights [][]float64) error {
	return s.sweep(func(t tile) {
		own := mat.NewDense(len(weights), t.to-t.from, nil)
		for set, all := range weights {
			own.SetRow(set, pick.At(all, s.columns[t.from:t.to]))
		}
		linalg.MulAdd(t.rowsOf(risks), 1, t.z, own.T())
	})
}

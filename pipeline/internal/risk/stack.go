package risk

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

const panelCells, narrowestPanel = 1 << 21, 32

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
	return &stack{b, starts, b.columns(), make([]Scale, len(b.Values)), wide, make([]Panels, len(b.Values))}
}

func (b Block) columns() []int {
	return pick.Union(pick.Each(b.Values, func(v Values) []int { return v.Columns })...)
}

// A tile is the rows from top on, in the features at columns[from:to]. A cohort that lacks one has 0.
type tile struct {
	top, from, to int
	z             *mat.Dense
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
	width := max(narrowestPanel, panelCells/samples)
	buffer := make([]float64, samples*min(width, len(s.columns)))
	for from := 0; from < len(s.columns); from += width {
		columns := s.columns[from:min(from+width, len(s.columns))]
		z := mat.NewDense(samples, len(columns), buffer[:samples*len(columns)])
		parallel.For(end-first, func(i int) {
			k := first + i
			s.fill(linalg.Rows(z, s.starts[k]-top, s.starts[k+1]-top), k, columns, unmeasured[k])
		})
		visit(tile{top, from, from + len(columns), z})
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
		if measure {
			s.scales[cohort].measure(own, panel)
		}
		s.scales[cohort].standardise(dst, pick.Among(own, columns), own, panel)
	}
}

// mostSpread, in medians, keeps a few features on another scale from taking over.
const mostSpread = 4

// emphasis gives the prior standard deviation of each column's weight: its relative
// spread, since a feature that barely varies is mostly noise, however it is standardised.
func (s *stack) emphasis() []float64 {
	sums, samples := make([]float64, len(s.columns)), make([]float64, len(s.columns))
	for k, v := range s.Values {
		varying := pick.Where(v.Spread, func(sd float64) bool { return sd > 0 })
		if varying == nil {
			continue
		}
		median, n := stats.Median(varying), float64(s.starts[k+1]-s.starts[k])
		for j, at := range pick.Among(v.Columns, s.columns) {
			sums[at] += n * min(v.Spread[j]/median, mostSpread)
			samples[at] += n
		}
	}
	for j, n := range samples {
		if sums[j] = sums[j] / n; n == 0 {
			sums[j] = 1
		}
	}
	return sums
}

// gather gives some rows of the emphasised features, or if wide their Gram matrix.
func (s *stack) gather(rows []int) (*mat.Dense, error) {
	emphasis := s.emphasis()
	if s.wide {
		gram := mat.NewDense(len(rows), len(rows), nil)
		defer linalg.Mirror(gram)
		return gram, s.sweep(func(t tile) {
			for i, row := range rows { // they ascend, so none is overwritten before it is read
				floats.MulTo(t.z.RawRowView(i), t.z.RawRowView(row), emphasis[t.from:t.to])
			}
			linalg.AddRoughKernel(gram, linalg.Rows(t.z, 0, len(rows)))
		})
	}
	all := mat.NewDense(len(rows), len(s.columns), nil)
	return all, s.sweep(func(t tile) {
		for i, _ := slices.BinarySearch(rows, t.top); i < len(rows) && rows[i] < t.top+t.z.RawMatrix().Rows; i++ {
			floats.MulTo(all.RawRowView(i)[t.from:t.to], t.z.RawRowView(rows[i]-t.top), emphasis[t.from:t.to])
		}
	})
}

// score adds the block's share to the samples × splits of risks, and returns the last split's part.
// The coefficients are features × splits or, if wide, the samples × splits of residuals over the penalty.
func (s *stack) score(risks, coef *mat.Dense) (Part, error) {
	emphasis, final := s.emphasis(), make([]float64, s.Features)
	return Part{s.Assay, s.Imputed, final, s.scales}, s.sweep(func(t tile) {
		var weights *mat.Dense // splits × features
		if s.wide {
			weights = linalg.Mul(coef.T(), t.z)
			linalg.ScaleColumns(weights, emphasis[t.from:t.to])
		} else {
			weights = linalg.Copy(linalg.Rows(coef, t.from, t.to).T())
		}
		linalg.ScaleColumns(weights, emphasis[t.from:t.to])
		linalg.MulAdd(linalg.Rows(risks, t.top, t.top+t.z.RawMatrix().Rows), 1, t.z, weights.T())
		for j, weight := range weights.RawRowView(weights.RawMatrix().Rows - 1) {
			final[s.columns[t.from+j]] = weight
		}
	})
}

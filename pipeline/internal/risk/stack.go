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
}

func newStack(b Block, starts []int) *stack {
	return &stack{Block: b, starts: starts, columns: pick.Union(pick.Each(b.Values, func(v Values) []int { return v.Columns })...)}
}

// sweep visits the features at columns[from:to], a panel at a time. A cohort that lacks one has 0.
func (s *stack) sweep(visit func(from, to int, z *mat.Dense)) {
	unmeasured := s.scales == nil
	if unmeasured {
		s.scales = pick.Each(s.Values, func(Values) Scale { return newScale(s.Features) })
	}
	samples := s.starts[len(s.Values)]
	width := max(narrowestPanel, panelCells/samples)
	buffer := make([]float64, samples*min(width, len(s.columns)))
	for from := 0; from < len(s.columns); from += width {
		columns := s.columns[from:min(from+width, len(s.columns))]
		z := mat.NewDense(samples, len(columns), buffer[:samples*len(columns)])
		parallel.For(len(s.Values), func(k int) {
			v, rows := s.Values[k], linalg.Rows(z, s.starts[k], s.starts[k+1])
			first, _ := slices.BinarySearch(v.Columns, columns[0])
			end, _ := slices.BinarySearch(v.Columns, columns[len(columns)-1]+1)
			if end-first < len(columns) {
				rows.Zero()
			}
			if own := v.Columns[first:end]; len(own) > 0 {
				panel := v.Panel(first, end)
				if unmeasured {
					s.scales[k].measure(own, panel)
				}
				s.scales[k].standardise(rows, pick.Among(own, columns), own, panel)
			}
		})
		visit(from, from+len(columns), z)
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
func (s *stack) gather(rows []int, wide bool) *mat.Dense {
	emphasis, width := s.emphasis(), len(s.columns)
	if wide {
		width = len(rows)
	}
	all := mat.NewDense(len(rows), width, nil)
	s.sweep(func(from, to int, z *mat.Dense) {
		for i, row := range rows { // they ascend, so none is overwritten before it is read
			floats.MulTo(z.RawRowView(i), z.RawRowView(row), emphasis[from:to])
		}
		if z = linalg.Rows(z, 0, len(rows)); wide {
			linalg.AddRoughKernel(all, z)
		} else {
			linalg.Columns(all, from, to).Copy(z)
		}
	})
	if wide {
		linalg.Mirror(all)
	}
	return all
}

// score adds the block's share to the samples × splits of risks, and returns the last split's part.
// The coefficients are features × splits or, if wide, the samples × splits of residuals over the penalty.
func (s *stack) score(risks, coef *mat.Dense, wide bool) Part {
	emphasis, final := s.emphasis(), make([]float64, s.Features)
	s.sweep(func(from, to int, z *mat.Dense) {
		var weights *mat.Dense // splits × features
		if wide {
			weights = linalg.Mul(coef.T(), z)
			linalg.ScaleColumns(weights, emphasis[from:to])
		} else {
			weights = linalg.Copy(linalg.Rows(coef, from, to).T())
		}
		linalg.ScaleColumns(weights, emphasis[from:to])
		linalg.MulAdd(risks, 1, z, weights.T())
		for j, weight := range weights.RawRowView(weights.RawMatrix().Rows - 1) {
			final[s.columns[from+j]] = weight
		}
	})
	return Part{s.Assay, s.Imputed, final, s.scales}
}

package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// Values are a cohort's centred values of one assay. Imputed ones stay in
// factors until a panel is asked for, since the whole block can be very large.
type Values struct {
	Columns []int // among the assay's features, ascending

	samples int
	parts   []part
}

type part struct {
	columns []int
	block   interface {
		Columns(from, to int) *mat.Dense
		Times(weights *mat.Dense) *mat.Dense
	}
}

type measured struct{ values *mat.Dense }

func (m measured) Columns(from, to int) *mat.Dense     { return linalg.Columns(m.values, from, to) }
func (m measured) Times(weights *mat.Dense) *mat.Dense { return linalg.Mul(m.values, weights) }

// Measured gives the values of a block.
func Measured(b *cohort.Block) (*Values, error) {
	values, err := b.Values()
	if err != nil {
		return nil, err
	}
	return &Values{b.Columns, values.RawMatrix().Rows, []part{{b.Columns, measured{values}}}}, nil
}

// Imputed gives a cohort's imputed values of an assay, or nil if no map serves it.
func (m *Model) Imputed(c *cohort.Cohort, assay string) (*Values, error) {
	v := &Values{samples: len(c.Samples)}
	for _, p := range m.MapsFor(c.Name, assay) {
		imputed, err := p.Impute(c)
		if err != nil {
			return nil, err
		}
		v.Columns, v.parts = pick.Union(v.Columns, p.Targets.Columns), append(v.parts, part{p.Targets.Columns, imputed})
	}
	if v.parts == nil {
		return nil, nil
	}
	return v, nil
}

// Values gives those that a cohort measured and does not hold out, else the imputed ones, else nil.
func (m *Model) Values(c *cohort.Cohort, assay string) (*Values, error) {
	if b := c.Measured(assay); b != nil {
		return Measured(b)
	}
	return m.Imputed(c, assay)
}

// Panel gives samples × the features at Columns[from:to], for callers to read.
func (v *Values) Panel(from, to int) *mat.Dense {
	if len(v.parts) == 1 {
		return v.parts[0].block.Columns(from, to)
	}
	panel := mat.NewDense(v.samples, to-from, nil)
	for _, p := range v.parts {
		first, _ := slices.BinarySearch(p.columns, v.Columns[from])
		end, _ := slices.BinarySearch(p.columns, v.Columns[to-1]+1)
		if first < end {
			panel.Add(panel, linalg.TakeColumns(p.block.Columns(first, end), pick.Among(v.Columns[from:to], p.columns[first:end])))
		}
	}
	return panel
}

// Times multiplies by weights that have a row for each of the assay's features.
func (v *Values) Times(weights *mat.Dense) *mat.Dense {
	product := mat.NewDense(v.samples, weights.RawMatrix().Cols, nil)
	for _, p := range v.parts {
		product.Add(product, p.block.Times(linalg.TakeRows(weights, p.columns)))
	}
	return product
}

// Package cohort splits studies into cohorts and centres each, for a run and for predict alike.
package cohort

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Cohort is a group of one study's samples that is centred together.
type Cohort struct {
	Name, Study string
	Samples     []string
	Records     []study.Record
	Blocks      []*Block
}

// Selection is some features of one assay.
type Selection struct {
	Assay   string
	Columns []int // among all the assay's features, ascending
}

// Count is the number of features in all the selections.
func Count(selections []Selection) int {
	return pick.Sum(selections, func(s Selection) int { return len(s.Columns) })
}

// Block is what a cohort measured of one assay.
type Block struct {
	Selection
	HeldOut     bool // its values only judge the imputation
	Centre      Centre
	Gaps        int // cells filled with the mean
	Usual       Usual
	Treatment   study.Treatment
	Fingerprint cache.Key // changes whenever the values would

	outliers []int
	values   func(rows []int) (*mat.Dense, error) // all rows if nil
	onDisk   *onDisk                              // nil if the values are held
}

// InMemory is the block of samples × features, which it centres in place.
func InMemory(features Selection, values *mat.Dense, scale bool) *Block {
	b := &Block{Selection: features, Centre: CentreOf(values, scale), values: rowsOf(values)}
	b.Gaps = b.Centre.Apply(values)
	return b
}

func rowsOf(values *mat.Dense) func(rows []int) (*mat.Dense, error) {
	return func(rows []int) (*mat.Dense, error) {
		if rows == nil {
			return values, nil
		}
		return linalg.TakeRows(values, rows), nil
	}
}

// Values returns the centred samples × features, which callers only read.
// In a large analysis each call gathers them from disk anew.
func (b *Block) Values() (*mat.Dense, error) { return b.values(nil) }

// WithoutValues is the block as a model keeps it.
func (b *Block) WithoutValues() *Block {
	return &Block{Selection: b.Selection, Centre: b.Centre, Usual: b.Usual, Treatment: b.Treatment}
}

// Block gives the cohort's block of an assay, held out or not, or nil.
func (c *Cohort) Block(assay string) *Block {
	b, _ := pick.First(c.Blocks, func(b *Block) bool { return b.Assay == assay })
	return b
}

// Measured gives the cohort's block of an assay, or nil if it has none or holds it out.
func (c *Cohort) Measured(assay string) *Block {
	if b := c.Block(assay); b != nil && !b.HeldOut {
		return b
	}
	return nil
}

// Has counts the selected features that the cohort measured.
func (c *Cohort) Has(selections ...Selection) (features int) {
	for _, s := range selections {
		if b := c.Measured(s.Assay); b != nil {
			features += len(pick.Common(s.Columns, b.Columns))
		}
	}
	return features
}

// Take puts the selections side by side, for callers to read. A feature that
// the cohort lacks or holds out is 0, its mean.
func (c *Cohort) Take(selections ...Selection) (*mat.Dense, error) {
	if b := c.Measured(selections[0].Assay); len(selections) == 1 && b != nil && slices.Equal(b.Columns, selections[0].Columns) {
		return b.Values()
	}
	taken, first := mat.NewDense(len(c.Samples), Count(selections), nil), 0
	for _, s := range selections {
		if b := c.Measured(s.Assay); b != nil {
			values, err := b.Values()
			if err != nil {
				return nil, err
			}
			linalg.CopyColumns(linalg.Columns(taken, first, first+len(s.Columns)), values, pick.Among(s.Columns, b.Columns))
		}
		first += len(s.Columns)
	}
	return taken, nil
}

// Cohorts is a list of cohorts.
type Cohorts []*Cohort

// Rows is the number of samples.
func (cs Cohorts) Rows() int { return pick.Sum(cs, func(c *Cohort) int { return len(c.Samples) }) }

// Records lists those of all the samples.
func (cs Cohorts) Records() []study.Record {
	return pick.Flat(cs, func(c *Cohort) []study.Record { return c.Records })
}

// Stack puts what Take gives for each cohort one below the other.
func (cs Cohorts) Stack(selections ...Selection) (*mat.Dense, error) {
	if len(cs) == 1 {
		return cs[0].Take(selections...)
	}
	stacked, first := mat.NewDense(cs.Rows(), Count(selections), nil), 0
	for _, c := range cs {
		values, err := c.Take(selections...)
		if err != nil {
			return nil, err
		}
		linalg.Rows(stacked, first, first+len(c.Samples)).Copy(values)
		first += len(c.Samples)
	}
	return stacked, nil
}

// Part is some features with the cohorts that measured them.
type Part struct {
	Selection
	Cohorts Cohorts
}

// ByMeasured splits features by which of the cohorts measured them, and leaves out those that none did.
func (cs Cohorts) ByMeasured(features Selection) (parts []Part) {
	parts = []Part{{Selection: features}}
	for _, c := range pick.Where(cs, func(c *Cohort) bool { return c.Measured(features.Assay) != nil }) {
		var split []Part
		for _, p := range parts {
			with, without := p, p
			with.Columns, with.Cohorts = pick.Common(p.Columns, c.Measured(p.Assay).Columns), append(slices.Clip(p.Cohorts), c)
			without.Columns = pick.Without(p.Columns, with.Columns)
			split = append(split, with, without)
		}
		parts = pick.Where(split, func(p Part) bool { return len(p.Columns) > 0 })
	}
	return pick.Where(parts, func(p Part) bool { return p.Cohorts != nil })
}

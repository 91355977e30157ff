// Package cohort splits studies into cohorts, centres each, and lays them out in blocks.
package cohort

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Cohort is a group of one study's samples that is centred together.
type Cohort struct {
	Name    string
	Study   *study.Study
	Samples []string
	Records []study.Record

	Centre     Centre                // of the anchors
	Measured   map[string]*mat.Dense // centred targets, for the assays that it gives or holds out
	AnchorGaps int
	TargetGaps int

	rows    []int // positions among the study's samples
	assays  []string
	holdout bool
	anchors func() (*mat.Dense, error)
}

// Anchors returns the centred samples × anchors block, which callers only read.
// In a large analysis each call gathers it from disk anew.
func (c *Cohort) Anchors() (*mat.Dense, error) { return c.anchors() }

// Role says what the cohort does for a target assay.
func (c *Cohort) Role(assay string) results.Role {
	switch {
	case c.Measured[assay] == nil:
		return results.Recipient
	case c.holdout:
		return results.Holdout
	default:
		return results.Donor
	}
}

// Donates reports whether the cohort is a donor of any assay. Its outcomes then
// train the features, so it cannot also judge them.
func (c *Cohort) Donates() bool { return len(c.assays) > 0 && !c.holdout }

// Cohorts is a list of cohorts. As impute.Recipients it is their anchors, one cohort at a time.
type Cohorts []*Cohort

// Where keeps the cohorts that pass.
func (cs Cohorts) Where(pass func(*Cohort) bool) Cohorts {
	var kept Cohorts
	for _, c := range cs {
		if pass(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// With keeps the cohorts that have a role for an assay.
func (cs Cohorts) With(role results.Role, assay string) Cohorts {
	return cs.Where(func(c *Cohort) bool { return c.Role(assay) == role })
}

// Imputed keeps the cohorts in which an assay is imputed: all but its donors.
func (cs Cohorts) Imputed(assay string) Cohorts {
	return cs.Where(func(c *Cohort) bool { return c.Role(assay) != results.Donor })
}

// Modelled keeps the cohorts that donate nothing, which the survival models are for.
func (cs Cohorts) Modelled() Cohorts {
	return cs.Where(func(c *Cohort) bool { return !c.Donates() })
}

// Rows is the number of samples.
func (cs Cohorts) Rows() (total int) {
	for _, c := range cs {
		total += len(c.Samples)
	}
	return total
}

// Each visits the anchors of each cohort.
func (cs Cohorts) Each(visit func(anchors *mat.Dense) error) error {
	for _, c := range cs {
		anchors, err := c.Anchors()
		if err == nil {
			err = visit(anchors)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// StackAnchors puts the cohorts' anchors one below the other.
func (cs Cohorts) StackAnchors() (*mat.Dense, error) {
	var blocks []*mat.Dense
	if err := cs.Each(func(anchors *mat.Dense) error { blocks = append(blocks, anchors); return nil }); err != nil {
		return nil, err
	}
	return stack(blocks), nil
}

// StackMeasured puts the cohorts' measured values of an assay one below the other.
func (cs Cohorts) StackMeasured(assay string) *mat.Dense {
	blocks := make([]*mat.Dense, len(cs))
	for i, c := range cs {
		blocks[i] = c.Measured[assay]
	}
	return stack(blocks)
}

func stack(blocks []*mat.Dense) *mat.Dense {
	if len(blocks) == 1 {
		return blocks[0]
	}
	rows, columns := 0, blocks[0].RawMatrix().Cols
	for _, block := range blocks {
		rows += block.RawMatrix().Rows
	}
	data := make([]float64, 0, rows*columns)
	for _, block := range blocks {
		for i := range block.RawMatrix().Rows {
			data = append(data, block.RawRowView(i)...)
		}
	}
	return mat.NewDense(rows, columns, data)
}
